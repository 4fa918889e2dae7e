"""Requests to start from: the reference cases."""

import copy

from budgets.methods.cases import load_cases

CASES = {case.name: case for case in load_cases()}


def case(name, **data):
    """A copy of a reference case's request, with some of its data replaced."""
    request = copy.deepcopy(CASES[name].request)
    request["data"].update(data)
    return request


def certified(value, expanded, **more):
    return {"value": value, "expanded_uncertainty": expanded, "coverage_factor": 2, **more}


def glass(volume, tolerance):
    return {"volume": volume, "tolerance": tolerance}


def origin(ref):
    return {"ref": ref, "label": ref.upper()}


def intermediates(answer):
    return {item["symbol"]: item for item in answer["intermediates"]}


BALANCE = {"standard_uncertainty": 0.0001}
TENFOLD = {"pipette": glass(10, 0.02), "flask": glass(100, 0.1)}


def every_example():
    """At least one valid request for every method."""
    valid = [
        each for each in CASES.values() if each.group != "edge" and "error" not in each.content
    ]
    return {each.name: case(each.name) for each in valid}

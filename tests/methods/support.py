"""Requests to start from: the reference cases, and made-up ones for the routine methods."""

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
BURETTE = {"points": [certified(10, 0.02, error=-0.02), certified(50, 0.04, error=0.06)]}
TENFOLD = {"pipette": glass(10, 0.02), "flask": glass(100, 0.1)}
_ROUTINE = {
    "standardisation": {
        "formula": "KHC8H4O4",
        "equivalents": 1,
        "replicates": [
            {"mass": 0.4085, "volume": 20.05},
            {"mass": 0.4102, "volume": 20.1},
            {"mass": 0.4051, "volume": 19.85},
        ],
        "purity": {"value": 0.9995, "tolerance": 0.0005},
        "balance": BALANCE,
        "burette": BURETTE,
    },
    "titration": {
        "equivalent_mass": 35.45,
        "readings": [14.9, 15.0, 15.1],
        "blank": [0.2, 0.3, 0.25],
        "titrant": certified(0.0141, 0.00004),
        "burette": BURETTE,
        "pipette": glass(100, 0.08),
    },
    "solids": {
        "replicates": [
            {"tare": 48.1234, "gross": 48.1489},
            {"tare": 51.0012, "gross": 51.0262},
            {"tare": 50.8754, "gross": 50.9014},
        ],
        "balance": {
            "resolution": 0.0001,
            "points": [certified(0, 0.0002, error=0), certified(100, 0.0002, error=0.001)],
        },
        "pipette": glass(100, 0.08),
    },
    "colorimetry": {
        "points": [
            {"concentration": x, "response": y}
            for x, y in [(0.2, 0.051), (0.4, 0.099), (0.6, 0.152), (0.8, 0.198), (1, 0.251)]
        ],
        "readings": [0.120, 0.122, 0.121],
        "dilutions": [TENFOLD],
        "stock": certified(1000, 4),
    },
    "direct-reading": {
        "readings": [7.21, 7.23, 7.22],
        "meter": {
            "resolution": 0.01,
            "points": [certified(4, 0.02, error=0.01), certified(10, 0.03, error=0.04)],
        },
    },
    "solution": {
        "formula": "KNO3",
        "mass": 0.7218,
        "balance": BALANCE,
        "purity": {"value": 0.999, "tolerance": 0.001},
        "flask": glass(1000, 0.4),
    },
    "dilution": {"standard": certified(1000, 4), "dilutions": [TENFOLD]},
}


def routine(method, **data):
    return {"method": method, "data": {**copy.deepcopy(_ROUTINE[method]), **data}}


def every_example():
    """At least one valid request for every method."""
    examples = {name: case(name) for name, item in CASES.items() if item.group != "edge"}
    return {**examples, **{method: routine(method) for method in _ROUTINE}}

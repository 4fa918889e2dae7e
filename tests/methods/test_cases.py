import json
import math
from dataclasses import replace
from decimal import Decimal
from functools import partial

import pytest

from budgets.engine import comparison
from budgets.engine.montecarlo import Simulation
from budgets.methods.cases import check_case
from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS
from tests.engine.support import given, levels, model, normal, result
from tests.methods.support import CASES, every_example, intermediates

EXAMPLES = every_example()


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    comparisons = check_case(CASES[name])
    assert comparisons
    assert [each for each in comparisons if not each.passed] == []


def test_a_wrong_figure_fails_its_case():
    case = CASES["kcl-0.1"]
    wrong = {**case.content, "expected": {"standard_uncertainty": 38.03}}
    assert not check_case(replace(case, content=wrong))[0].passed


def test_every_method_has_a_reference_case():
    assert {request["method"] for request in EXAMPLES.values()} == set(METHODS)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_result_is_whole_and_is_plain_json(name):
    answer = result(EXAMPLES[name], monte_carlo={"trials": 2000})
    assert json.loads(json.dumps(answer, allow_nan=False)) == answer
    for table in (answer, *answer["intermediates"], *answer["steps"]):
        rows = table["rows"]
        assert len({row["id"] for row in rows}) == len(rows)
        assert not rows or sum(row["share"] for row in rows) == pytest.approx(1)
    symbols = [item["symbol"] for item in answer["inputs"]]
    assert len(set(symbols)) == len(symbols)
    if METHODS[answer["method"]].purpose == "calibration":
        assert {"reference", "indication"} <= {item["symbol"] for item in answer["intermediates"]}


@pytest.mark.parametrize("parse", [Decimal, str])
@pytest.mark.parametrize("name", EXAMPLES)
def test_numbers_may_be_decimals_or_text(name, parse):
    request = json.loads(json.dumps(EXAMPLES[name]), parse_float=parse, parse_int=parse)
    assert evaluate(request) == evaluate(EXAMPLES[name])


@pytest.mark.parametrize("name", EXAMPLES)
def test_monte_carlo_has_the_first_order_variance_with_each_t_widened(name):
    """A t has ν/(ν − 2) times the variance of its scale, and none at ν ≤ 2."""
    answer = result(EXAMPLES[name], monte_carlo={"trials": 100_000, "seed": 3})
    figures, uncertainty = answer["monte_carlo"], answer["standard_uncertainty"]
    drawn_as_t = [
        row
        for row in answer["rows"]
        if row["dof"]
        and row["estimate"]
        and (row["type"] == "A" or row["distribution"] == "normal")
    ]
    assert sum(figures["interval"]) / 2 == pytest.approx(answer["value"], abs=0.1 * uncertainty)
    fewest = min((row["dof"] for row in drawn_as_t), default=math.inf)
    assert (figures["standard_uncertainty"] is None) == (fewest <= 2)
    # Up to ν = 4 a sample's variance has no finite variance of its own.
    if fewest > 4 and "zero-sensitivity" not in levels(answer):
        widening = sum(row["share"] * 2 / (row["dof"] - 2) for row in drawn_as_t)
        widening += sum(row["share"] * 2 / (fewest - 2) for row in line_covariance(answer))
        expected = uncertainty * math.sqrt(1 + widening)
        assert figures["standard_uncertainty"] == pytest.approx(expected, rel=0.02)


def line_covariance(answer):
    return [row for row in answer["rows"] if row["id"] == "covariance" and answer["ensembles"]]


@pytest.mark.parametrize("name", EXAMPLES)
def test_with_each_t_drawn_as_normal_every_method_gives_its_first_order_u(name, monkeypatch):
    monkeypatch.setattr(comparison, "Simulation", partial(Simulation, student=False))
    answer = result(EXAMPLES[name], monte_carlo={"trials": 50_000, "seed": 3})
    figures = answer["monte_carlo"]
    if "zero-sensitivity" in levels(answer):
        assert figures["standard_uncertainty"] > answer["standard_uncertainty"]
    else:
        expected = answer["standard_uncertainty"]
        assert figures["standard_uncertainty"] == pytest.approx(expected, rel=0.015)


def test_the_result_has_one_u_wherever_it_is_shown():
    run = {"coverage_interval": "monte-carlo", "monte_carlo": {"trials": 50_000}}
    answer = result(EXAMPLES["ph-two-point-guide"], **run)
    for table in (intermediates(answer)["reference"], answer["steps"][-1]):
        assert table["reported"] == answer["reported"]
        assert table["coverage_interval"] == "monte-carlo"


def test_a_users_name_is_never_taken_for_one_of_ours():
    request = model(["residual_sd = x", "y = residual_sd"], given("x", 1234.567, normal(0.01)))
    assert intermediates(result(request))["residual_sd"]["reported"]["value"] == "1234.567"

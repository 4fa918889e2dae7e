import json
from dataclasses import replace
from decimal import Decimal

import pytest

from budgets.methods.cases import check_case
from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS
from tests.engine.support import result
from tests.methods.support import CASES, every_example

EXAMPLES = every_example()


@pytest.mark.parametrize("name", CASES)
def test_reference_case(name):
    comparisons = check_case(CASES[name])
    assert comparisons
    assert [comparison for comparison in comparisons if not comparison.passed] == []


def test_a_wrong_figure_fails_its_case():
    case = CASES["kcl-0.1"]
    wrong = {**case.content, "expected": {"standard_uncertainty": 38.03}}
    assert not check_case(replace(case, content=wrong))[0].passed


@pytest.mark.parametrize("name", CASES)
def test_a_published_figure_that_differs_is_explained(name):
    content = CASES[name].content
    for key, printed in content.get("published", {}).items():
        if key != "monte_carlo":
            last_digit = 10.0 ** Decimal(str(printed)).normalize().as_tuple().exponent
            differs = abs(content["expected"][key] - printed) > 0.51 * last_digit
            assert CASES[name].explanation or not differs or key == "dof", key


def test_every_method_has_an_example():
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

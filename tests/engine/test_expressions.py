import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.engine.arithmetic import FLOATS, calculate
from budgets.engine.expressions import names, parse_equation, parse_expression
from budgets.engine.problems import Refusal


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2", 1),
        ("8-4-2", 2),
        ("2*-3", -6),
        ("1 + 2×3 − 4÷2", 5),
        ("1.5e3 + .5", 1500.5),
        ("abs(-3) + sqrt(16) + log10(100) + ln(exp(2))", 11),
        ("sin(1)/cos(1) - tan(1) + 1", 1),
    ],
)
def test_arithmetic_follows_the_usual_rules(text, value):
    assert calculate(parse_expression(text), {}, FLOATS) == pytest.approx(value)


def test_every_name_is_the_users_own():
    tree = parse_equation("y = E*I + e - pi/lambda + κ*ΔT + exp + exp(N) + E").tree
    assert names(tree) == ["E", "I", "e", "pi", "lambda", "κ", "ΔT", "exp", "N"]


@pytest.mark.parametrize(
    "text",
    [
        "x",
        "y =",
        "= x",
        "y = 2x",
        "y = 1,5",
        "y = (x",
        "y = x)",
        "y = x.real",
        "y = x[0]",
        "y = log(x)",
        "y = 'a'",
        "y = x == 1",
        "y = 1e999",
        "y = ٣",
        "2y = x",
        "y = x if x else 1",
    ],
)
def test_what_is_not_arithmetic_is_refused(text):
    with pytest.raises(Refusal):
        parse_equation(text)


@pytest.mark.parametrize("nest", ["({})", "-{}", "x^{}", "sin({})"])
def test_fifty_levels_are_allowed_and_no_more(nest):
    text = "x"
    for _ in range(50):
        text = nest.format(text)
    assert math.isfinite(calculate(parse_expression(text), {"x": 1.0}, FLOATS))
    with pytest.raises(Refusal, match="50 levels"):
        parse_expression(nest.format(text))


def test_a_long_sum_is_not_a_deep_one():
    assert calculate(parse_expression("+".join("x" * 1000)), {"x": 1.0}, FLOATS) == 1000
    with pytest.raises(Refusal, match="2000 characters"):
        parse_expression("+".join("x" * 1001))


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.text() | st.text("xy=+-*/^(). 019e,sqrt"))
@pytest.mark.slow
def test_random_text_gives_a_tree_or_a_refusal(text):
    try:
        assert parse_equation(f"y = {text}").name == "y"
    except Refusal as refused:
        assert refused.problems[0].code in ("syntax", "limit")

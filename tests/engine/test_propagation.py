import math

import GTC
import numpy as np
import pytest
import uncertainties
from hypothesis import assume, settings
from hypothesis import given as for_all
from hypothesis import strategies as st
from uncertainties import umath

from budgets.methods.evaluation import SourceChanges, evaluate
from tests.engine.support import given, levels, limits, model, normal, refusal, result

SYMBOLS = "abcd"
# Each form as our text and as a function of `uncertainties`. All are defined everywhere.
FORMS = [
    ("({} + {})", lambda p, q: p + q),
    ("({} - {})", lambda p, q: p - q),
    ("({} * {})", lambda p, q: p * q),
    ("({} / (1 + {}^2))", lambda p, q: p / (1 + q**2)),
    ("(sqrt(1 + {}**2) * cos({}))", lambda p, q: umath.sqrt(1 + p**2) * umath.cos(q)),
    ("(ln(2 + sin({})) - -{})", lambda p, q: umath.log(2 + umath.sin(p)) + q),
    ("(log10(exp(sin({}))) + {})", lambda p, q: umath.log10(umath.exp(umath.sin(p))) + q),
    ("((2 + cos({}))^tan(sin({})))", lambda p, q: (2 + umath.cos(p)) ** umath.tan(umath.sin(q))),
    ("(abs(sin({}) - 2) * {})", lambda p, q: (2 - umath.sin(p)) * q),
]


def combine(parts):
    (text, function), (p_text, p), (q_text, q) = parts
    return text.format(p_text, q_text), lambda values: function(p(values), q(values))


expressions = st.recursive(
    st.sampled_from(SYMBOLS).map(lambda symbol: (symbol, lambda values: values[symbol])),
    lambda inner: st.tuples(st.sampled_from(FORMS), inner, inner).map(combine),
    max_leaves=10,
)


@settings(derandomize=True, max_examples=200, deadline=None)
@for_all(expressions, st.integers(0, 10**6), st.booleans())
def test_random_models_agree_with_the_uncertainties_package(expression, seed, is_correlated):
    text, function = expression
    random = np.random.default_rng(seed)
    values, normals, widths = random.uniform((-3, 0.01, 0.01), (3, 0.1, 0.1), (4, 3)).T
    matrix = np.corrcoef(random.normal(size=(4, 8))) if is_correlated else np.eye(4)
    spreads = np.sqrt(normals**2 + widths**2 / 3)
    numbers = uncertainties.correlated_values(values, matrix * np.outer(spreads, spreads))
    expected = function(dict(zip(SYMBOLS, numbers, strict=True)))
    assume(expected.std_dev > 1e-9)

    inputs = [
        given(s, values[i], normal(normals[i]), limits(widths[i])) for i, s in enumerate(SYMBOLS)
    ]
    pairs = [
        {"a": SYMBOLS[i], "b": SYMBOLS[j], "r": matrix[i, j]} for i in range(4) for j in range(i)
    ]
    answer = result(model(f"y = {text}", *inputs, correlations=pairs))
    assert answer["value"] == pytest.approx(expected.nominal_value, abs=1e-12)
    assert answer["standard_uncertainty"] == pytest.approx(expected.std_dev, rel=1e-8)
    assert sum(row["share"] for row in answer["rows"]) == pytest.approx(1)


def test_degrees_of_freedom_agree_with_gtc():
    a = GTC.ureal(2, 0.1, 4) + GTC.ureal(0, 0.2, 7)
    expected = a * GTC.type_a.estimate([2.9, 3.0, 3.4])
    inputs = given("a", 2, normal(0.1, dof=4), normal(0.2, dof=7)), given("b", [2.9, 3.0, 3.4])
    assert result(model("y = a*b", *inputs))["dof"] == pytest.approx(expected.df)


X, Y = [1, 2, 3, 4, 5], [2.1, 3.9, 6.2, 7.8, 10.1]


def test_a_line_and_its_response_are_one_term():
    expected = GTC.type_a.line_fit(X, Y).x_from_y([5.0, 5.2, 5.1]) * GTC.ureal(1, 0.01, 5)
    response = {"symbol": "r", "readings": [5.0, 5.2, 5.1]}
    fit = {"intercept": "a", "slope": "b", "x": X, "y": Y, "response": response}
    answer = result(model("y = f*(r - a)/b", given("f", 1, normal(0.01, dof=5)), fits=[fit]))
    figures = answer["value"], answer["standard_uncertainty"], answer["dof"]
    assert figures == pytest.approx((expected.x, expected.u, expected.df))
    assert sum(answer["line"]["residuals"]) == pytest.approx(0)


def test_a_perfect_line_is_allowed_and_a_vertical_one_is_not():
    fit = {"intercept": "a", "slope": "b", "x": [1, 2, 3], "y": [2, 4, 6]}
    request = model("y = a + b*x", given("x", 2, normal(0.1)), fits=[fit])
    assert result(request)["standard_uncertainty"] == pytest.approx(0.2)
    fit["x"] = [1, 1, 1]
    assert refusal(request) == ("data.fits.0.x", "no-line")


def test_correlated_inputs_take_the_smallest_degrees_of_freedom():
    inputs = given("a", 1, normal(1, dof=4)), given("b", 1, normal(1, dof=9))
    answer = result(model("y = a + b", *inputs, correlations=[{"a": "a", "b": "b", "r": 0.5}]))
    assert (answer["standard_uncertainty"], answer["dof"]) == pytest.approx((math.sqrt(3), 4))
    assert answer["rows"][-1]["share"] == pytest.approx(1 / 3)
    assert levels(answer) == {"correlated-dof": "note"}


def test_a_source_of_zero_still_shows_its_sensitivity():
    answer = result(model("y = 3*a + b", given("a", 1, normal(0)), given("b", 1, normal(1))))
    assert [row["sensitivity"] for row in answer["rows"]] == [3, 1]


@pytest.mark.parametrize("equation", ["y = sqrt(x)", "y = abs(x)", "y = x^0.5", "y = (-2)^x"])
def test_a_model_without_a_derivative_is_refused(equation):
    assert refusal(model(equation, given("x", 0, normal(1)))) == ("data.equations.0", "undefined")


@pytest.mark.parametrize("scale", [1e-90, 1e90])
def test_extreme_magnitudes_keep_their_degrees_of_freedom(scale):
    answer = result(model("y = x", given("x", scale, normal(scale, dof=3), normal(scale, dof=3))))
    assert answer["dof"] == pytest.approx(6)


class TestWhatIf:
    request = model("y = 2*x", given("x", [9, 10, 11], normal(3)))

    def changed(self, **changes):
        return evaluate(self.request, changes=SourceChanges(**changes))

    def test_a_source_is_switched_off(self):
        answer = self.changed(standard_uncertainties={"x:0": 0})
        assert (answer["standard_uncertainty"], answer["dof"]) == pytest.approx((2 / 3**0.5, 2))

    def test_more_replicates(self):
        answer = self.changed(standard_uncertainties={"x:0": 0}, replicates={"x:repeatability": 16})
        assert (answer["standard_uncertainty"], answer["dof"]) == pytest.approx((0.5, 15))

    @pytest.mark.parametrize(
        "changes",
        [
            {"standard_uncertainties": {"z:0": 1}},
            {"standard_uncertainties": {"x:0": -1}},
            {"replicates": {"x:0": 5}},
            {"replicates": {"x:repeatability": 0}},
        ],
    )
    def test_a_change_that_cannot_apply_is_refused(self, changes):
        assert self.changed(**changes)["errors"][0]["code"] == "change"

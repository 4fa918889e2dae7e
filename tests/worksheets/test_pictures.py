import pytest

from budgets.methods.evaluation import evaluate
from budgets.pictures.bars import shares
from budgets.pictures.drawing import element
from budgets.templatetags.budget import probability


def test_correlated_inputs_make_one_share_with_their_covariance(english):
    def given(symbol, u):
        source = {"name": "u", "distribution": "normal", "standard_uncertainty": u}
        return {"symbol": symbol, "value": 1, "sources": [source]}

    data = {
        "measurand": "y",
        "equations": ["y = a + b + c"],
        "inputs": [given("a", 3), given("b", 2), given("c", 2)],
        "correlations": [{"a": "a", "b": "b", "r": -0.5}],
    }
    (joint, alone) = shares(evaluate({"method": "model", "data": data}))

    # 9 + 4 − 2·0.5·3·2 = 7, beside 4.
    assert joint == ("Correlated: a, b", pytest.approx(7 / 11))
    assert alone[1] == pytest.approx(4 / 11)


def test_text_in_a_picture_stays_text():
    drawn = element("text", "<b>&", x=1, aria_label='"><i>')
    assert drawn == '<text x="1.0" aria-label="&quot;&gt;&lt;i&gt;">&lt;b&gt;&amp;</text>'


@pytest.mark.parametrize(
    ("value", "shown"), [(0.99996, "> 99.9"), (0.5, "= 50.0"), (0.00004, "< 0.1")]
)
def test_a_probability_is_never_rounded_to_a_certainty(english, value, shown):
    assert probability(value) == f"{shown}\u00a0%"

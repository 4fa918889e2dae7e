import json
import math
from decimal import Decimal as D

import pytest
from django.utils import translation

from laboratory.errors import Refused
from laboratory.models import Limit, Specification
from laboratory.services.conformity import find_limit, judge, outcome_label, rule_statement
from laboratory.services.specifications import save_limit, save_specification


def limit(rule="simple", factor="1", **figures):
    specification = Specification(name="Spec", rule=rule, guard_factor=D(factor))
    figures = {name: D(figure) for name, figure in figures.items()}
    return Limit(specification=specification, procedure_code="P", unit="mg/L", **figures)


def judged(limit, value, **given):
    usual = {"expanded": D("0.2"), "standard_uncertainty": 0.1, "dof": None, "reference": None}
    return judge(limit, value=D(value), **(usual | given))


# Limits 6.0 and 9.0, U = 0.2.
@pytest.mark.parametrize(
    ("value", "simple", "guarded", "four"),
    [
        ("5.7", "fail", "fail", "fail"),
        ("5.8", "fail", "fail", "conditional-fail"),
        ("6.0", "pass", "fail", "conditional-pass"),
        ("6.2", "pass", "pass", "pass"),
        ("8.8", "pass", "pass", "pass"),
        ("8.9", "pass", "fail", "conditional-pass"),
        ("9.0", "pass", "fail", "conditional-pass"),
        ("9.1", "fail", "fail", "conditional-fail"),
        ("9.2", "fail", "fail", "conditional-fail"),
        ("9.3", "fail", "fail", "fail"),
    ],
)
def test_each_rule_at_each_boundary(value, simple, guarded, four):
    limits = [limit(rule, lower=6, upper=9) for rule in ("simple", "guard-band", "four-outcome")]
    assert [judged(each, value)["outcome"] for each in limits] == [simple, guarded, four]


@pytest.mark.parametrize(("value", "outcome"), [("8.7", "pass"), ("8.71", "fail"), ("-5", "pass")])
def test_the_guard_band_is_a_multiple_of_u(value, outcome):
    assert judged(limit("guard-band", "1.5", upper=9), value)["outcome"] == outcome


def test_guard_bands_that_meet_let_nothing_pass():
    assert judged(limit("guard-band", lower="-0.1", upper="0.1"), "0")["outcome"] == "fail"


@pytest.mark.parametrize(
    ("figures", "value", "dof", "expected"),
    [
        ({"upper": "9"}, "9", None, 0.5),
        ({"upper": "9"}, "8.8", None, 0.977250),
        ({"lower": "9"}, "8.9", math.inf, 0.158655),
        ({"lower": "-0.1", "upper": "0.1"}, "0", None, 0.682689),
        # Student's t has closed forms for one and two degrees of freedom.
        ({"upper": "9"}, "8.9", 1, 0.5 + math.atan(1) / math.pi),
        ({"lower": "-0.2", "upper": "0.2"}, "0", 2, 2 / math.sqrt(6)),
    ],
)
def test_probability_of_conformity(figures, value, dof, expected):
    found = judged(limit(**figures), value, dof=dof)["probability"]
    assert found == pytest.approx(expected, abs=1e-6)


def test_no_uncertainty_leaves_no_doubt():
    found = [judged(limit(upper=9), value, standard_uncertainty=0.0) for value in ("9", "9.1")]
    assert [each["probability"] for each in found] == [1, 0]


def test_a_percentage_of_the_reference_widens_the_limits():
    alone = judged(limit(percent=1), "14.13", reference=D(1413))
    assert (alone["lower"], alone["upper"], alone["outcome"]) == ("-14.13", "14.13", "pass")
    added = judged(limit(lower="-0.2", upper="0.2", percent="0.1"), "-0.8", reference=D(-500))
    assert (added["lower"], added["upper"], added["outcome"]) == ("-0.7", "0.7", "fail")
    assert judged(limit(percent=1), "0")["outcome"] == "undecided"


# "< 1.0", with U = 0.2.
@pytest.mark.parametrize(
    ("rule", "figures", "outcome"),
    [
        ("simple", {"upper": "1.0"}, "pass"),
        ("simple", {"lower": "0", "upper": "5"}, "pass"),
        ("simple", {"upper": "0.9"}, "undecided"),
        ("simple", {"upper": "0.1"}, "undecided"),
        ("simple", {"lower": "0.2", "upper": "5"}, "undecided"),
        ("simple", {"lower": "1.0"}, "fail"),
        ("guard-band", {"upper": "1.1"}, "undecided"),
        ("guard-band", {"upper": "1.2"}, "pass"),
        ("four-outcome", {"lower": "1.1"}, "undecided"),
        ("four-outcome", {"lower": "1.2"}, "fail"),
    ],
)
def test_a_result_below_the_quantification_limit(rule, figures, outcome):
    found = judged(limit(rule, **figures), "0.4", below_limit=D("1.0"))
    assert (found["outcome"], found["probability"]) == (outcome, None)


def test_a_judgement_can_be_frozen_and_put_into_words():
    frozen = json.loads(json.dumps(judged(limit("four-outcome", "0.83", upper="9.00"), "8.9")))
    assert frozen == {
        "specification": "Spec",
        "rule": "four-outcome",
        "guard_factor": "0.83",
        "lower": None,
        "upper": "9.00",
        "unit": "mg/L",
        "outcome": "conditional-pass",
        "probability": pytest.approx(0.841345, abs=1e-6),
    }
    with translation.override("en"):
        assert outcome_label(frozen) == "Conditional pass"
        assert "w = 0.83·U" in rule_statement(frozen)
    with translation.override("pt-br"):
        assert "w = 0,83·U" in rule_statement(frozen)


def test_a_parts_own_limit_comes_before_the_procedures(manager):
    specification = save_specification(user=manager, specification=Specification(name="Spec"))
    general, own = (
        save_limit(
            user=manager,
            limit=Limit(specification=specification, procedure_code="P", part=part, upper=D(1)),
        )
        for part in ("", "mv")
    )
    assert find_limit(specification, "P", "mv") == own
    assert find_limit(specification, "P", "ph") == general
    assert find_limit(specification, "Q", "mv") is None


@pytest.mark.parametrize(
    "figures",
    [{}, {"lower": D(2), "upper": D(1)}, {"percent": D(0)}, {"upper": D(1), "percent": D(1)}],
)
def test_unsound_limits_are_refused(manager, figures):
    specification = Specification.objects.create(name="Spec")
    with pytest.raises(Refused):
        save_limit(
            user=manager, limit=Limit(specification=specification, procedure_code="P", **figures)
        )

import pytest

from budgets.engine.coverage import student_factor, whole_dof
from budgets.engine.rounding import report, round_like


@pytest.mark.parametrize(
    ("value", "expanded", "options", "texts"),
    [
        (1.2345, 0.135, {}, ("1.23", "0.14")),
        (1.235, 0.145, {}, ("1.24", "0.14")),
        (5.55, 0.96, {"significant_digits": 1}, ("6", "1")),
        (5.55, 0.105, {"significant_digits": 1}, ("5.6", "0.1")),
        (5.55, 0.106, {"significant_digits": 1}, ("5.6", "0.2")),
        (1234.5, 99.6, {}, ("1230", "100")),
        (113.6, 1.1001, {"rounding": "up"}, ("113.6", "1.2")),
        (0.1, 0.991, {"rounding": "up"}, ("0.1", "1.0")),
        (1.5e-7, 2.34e-9, {}, ("0.0000001500", "0.0000000023")),
        (-4, 250, {}, ("0", "250")),
        (1e20, 0.011, {}, ("100000000000000000000.000", "0.011")),
        (0.1 + 0.2, 0, {}, ("0.3", "0")),
    ],
)
def test_reported_figures(value, expanded, options, texts):
    reported = report(value, expanded, 2.005, **options)
    assert (reported["value"], reported["expanded_uncertainty"]) == texts
    assert reported["coverage_factor"] == "2.00"


@pytest.mark.parametrize(
    ("uncertainty", "digits", "text"),
    [("140", 2, "12890"), ("100", 1, "12900"), ("5", 2, "12892"), ("0.050", 2, "12891.700")],
)
def test_a_value_ends_where_its_uncertainty_does(uncertainty, digits, text):
    assert round_like(12891.7, uncertainty, digits) == text


def test_degrees_of_freedom_are_truncated_but_for_float_noise():
    assert [whole_dof(dof) for dof in (2.9999999999, 2.99, 1, None)] == [3, 2, 1, None]


@pytest.mark.parametrize(("dof", "k"), [(1, 13.97), (2.9, 4.53), (10, 2.28), (None, 2.00)])
def test_coverage_factors_of_gum_table_g2(dof, k):
    assert student_factor(dof, 0.9545) == pytest.approx(k, abs=0.005)

"""The studies, against their reference cases, SciPy, and at their borders."""

import copy
import json
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from quality.studies import claim, moments
from quality.studies.cases import check_study_case, load_study_cases
from quality.studies.evaluation import evaluate, evaluate_many
from quality.studies.shapes import Reference
from tests.methods.support import case, certified

CASES = {each.name: each for each in load_study_cases()}
LINE = {"x": [1, 2, 3, 4, 5], "y": [2.1, 3.9, 6.2, 7.8, 10.1]}


def study(name, **data):
    return evaluate({"study": name, "data": data})


def codes(answer):
    return {finding["code"] for finding in answer["findings"]}


@pytest.mark.parametrize("name", CASES)
def test_a_reference_case(name):
    assert [each for each in check_study_case(CASES[name]) if not each.passed] == []
    if expected := CASES[name].content.get("expected"):
        assert set(evaluate(CASES[name].request)) == {*expected, "findings"}


def test_a_list_may_mix_budgets_and_studies():
    asked = [case("titration"), CASES["limits-din"].request, {"study": "none", "data": {}}]
    budget, limits, refused = evaluate_many(asked)
    assert "rows" in budget and "lq" in limits and refused["errors"][0]["path"] == "study"


@pytest.mark.parametrize(
    ("name", "data", "path"),
    [
        ("top-down", {}, "absolute"),
        ("top-down", {"absolute": {"extra": [1]}}, "absolute.control"),
        ("top-down", {"absolute": {"control": {"s": 1, "results": [1, 2]}}}, "absolute.control.s"),
        ("top-down", {"absolute": {"control": {"s": 0}}}, "absolute.control.s"),
        ("top-down", {"absolute": {"duplicates": [[1, 2, 3]]}}, "absolute.duplicates.0"),
        ("top-down", {"absolute": {"duplicates": [[1, None]]}}, "absolute.duplicates"),
        ("top-down", {"relative": {"duplicates": [[1, 2], [1, -1]]}}, "relative.duplicates.1"),
        ("top-down", {"absolute": {"control": {"s": 1}, "recovery": {}}}, "absolute.recovery"),
        ("top-down", {"absolute": {"control": {"s": 1}}, "crossover": 2}, "crossover"),
        (
            "top-down",
            {
                "absolute": {
                    "control": {"s": 1},
                    "crms": [{"certified": certified(1, 1), "mean": 1}],
                }
            },
            "absolute.crms.0.s",
        ),
        ("control-chart", {"runs": [1, 1, 1]}, "runs"),
        ("control-chart", {"runs": [[0.1, 0.2], [0.15, 0.15]]}, "runs"),
        ("control-chart", {"runs": [1, [1, 2]]}, "runs.1"),
        ("control-chart", {"runs": [[1, 2], [1]]}, "runs.1"),
        ("control-chart", {"runs": [1, 2], "chart": "range"}, "runs.0"),
        ("control-chart", {"runs": [[1, 2]], "chart": "range", "s": 1, "centre": 1}, "s"),
        ("control-chart", {"runs": [1], "centre": 0, "s_percent": 2}, "centre"),
        ("control-chart", {"runs": [1, 2], "baseline": 3}, "baseline"),
        ("proficiency", {"rounds": [{"result": 1, "assigned": 1}]}, "rounds.0"),
        ("precision", {"groups": [[1], [2]]}, "groups"),
        ("precision", {"groups": [[1, 2], [None]]}, "groups.1"),
        ("precision", {"groups": [[1, 2]], "mass_fraction": 1}, "mass_fraction"),
        ("linearity", {"x": [1, 1, 2], "y": [1, 1.1, 2]}, "x"),
        ("linearity", {"x": [1, 2, 3], "y": [2, 4, 6]}, "y"),
        ("linearity", {"x": [1, 2, 3], "y": [2, 6, 2.1]}, "y"),
        ("linearity", {**LINE, "weights": "1/s2"}, "weights"),
        ("linearity", {**LINE, "weights": [1, 2]}, "weights"),
        ("calibration-curve", {**LINE, "readings": [3], "weights": [1] * 5}, "sample_weight"),
        ("calibration-curve", {**LINE, "readings": [3], "charge": 1}, "charge"),
        (
            "calibration-curve",
            {**LINE, "y": [1, 3.1, 4, 3.9, 2.8], "model": "quadratic", "readings": [3]},
            "model",
        ),
        (
            "calibration-curve",
            {**LINE, "y": [1, 1.9, 2.62, 3.2, 3.6], "model": "quadratic", "readings": [9]},
            "readings",
        ),
        ("detection-limits", {"procedure": "curve", **LINE, "alpha": 0.05}, "alpha"),
        ("detection-limits", {"procedure": "blanks", **LINE}, "x"),
        ("detection-limits", {"procedure": "din-32645", "x": [1, 2, 3], "y": [1, 2.2, 3]}, "y"),
        ("sampling", {"targets": [[1, 2, 3, 4], [1, 2, 3, None]]}, "targets"),
    ],
)
def test_a_refusal_names_its_key(name, data, path):
    assert [error["path"] for error in study(name, **data)["errors"]] == [f"data.{path}"]


def test_a_value_on_a_limit_is_inside_it():
    runs = [0.7 + 0.2, 0.7, 0.7, 0.7 - 0.3, 0.7, 0.7, 1.0000001]
    statuses = study("control-chart", runs=runs, centre=0.7, s=0.1)["statuses"]
    assert statuses[::3] == ["in-control", "warning", "action"]
    ranges = study("control-chart", chart="range", runs=[[1, 1.2833], [1, 1.3686]], s=0.1)
    assert ranges["statuses"] == ["in-control", "warning"]


def test_precision_agrees_with_scipy():
    groups = [[5.1, 5.3, 5.2], [5.6, 5.4], [5.0, 5.1, 4.9, 5.2]]
    answer, expected = study("precision", groups=groups), stats.f_oneway(*groups)
    assert (answer["f"], answer["p_value"]) == pytest.approx(tuple(expected))
    alone = study("precision", groups=[[0.1, 0.1, 0.1]])
    assert (alone["s_r"], alone["s_i"], alone["f"]) == (0, None, None)
    assert "no-scatter" in codes(alone)


def test_weights_from_the_replicates_agree_with_numpy():
    x = [1, 1, 1, 5, 5, 5, 10, 10, 10]
    y = [1.01, 0.99, 1.02, 5.1, 4.9, 5.05, 10.3, 9.8, 9.9]
    spreads = np.std(np.reshape(y, (3, 3)), axis=1, ddof=1)
    fit, covariance = np.polyfit(x, y, 1, w=1 / np.repeat(spreads, 3), cov=True)
    answer = study("calibration-curve", x=x, y=y, weights="1/s2", readings=[3])
    value = (3 - fit[1]) / fit[0]
    own = answer["s_residual"] * np.interp(value, [1, 5, 10], spreads)
    expected = np.sqrt(own**2 + np.array([value, 1]) @ covariance @ [value, 1]) / fit[0]
    assert answer["coefficients"] == pytest.approx(fit[::-1])
    assert answer["standard_uncertainty"] == pytest.approx(expected)


def test_a_curve_far_from_zero_keeps_its_digits():
    near = study("calibration-curve", **LINE, model="quadratic", readings=[5])
    shifted = [level + 1e7 for level in LINE["x"]]
    far = study("calibration-curve", x=shifted, y=LINE["y"], model="quadratic", readings=[5])
    assert far["value"] - 1e7 == pytest.approx(near["value"], abs=1e-7)
    assert far["standard_uncertainty"] == pytest.approx(near["standard_uncertainty"])


def test_the_other_limits_of_detection():
    results = [0.4, 0.7, -0.1, 0.3, 0.6, 0.2, 0.5]
    s = np.std(results, ddof=1)
    spiked = study("detection-limits", procedure="spiked", results=results)
    # The EPA's factor for seven results.
    assert spiked["ld"] == pytest.approx(3.143 * s, rel=2e-4)
    both = study(
        "detection-limits", procedure="eurachem", results=results, replicates=2, blank_replicates=2
    )
    assert (both["ld"], both["lq"]) == pytest.approx((3 * s, 10 * s))


def test_recovery_agrees_with_scipy():
    found = [2.92, 2.95, 2.9, 2.97, 2.93, 2.91]
    answer = study("recovery", portions=[{"found": f, "added": 2, "native": 1} for f in found])
    assert answer["mean_recovery"] == pytest.approx(96.5)
    assert answer["t"] == pytest.approx(-stats.ttest_1samp(found, 3).statistic)
    assert codes(answer) == {"significant-bias"}


def leaves(node, path=()):
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield (*path, key)
            yield from leaves(child, (*path, key))


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.data())
def test_odd_data_give_figures_or_a_refusal(chosen):
    request = copy.deepcopy(CASES[chosen.draw(st.sampled_from(sorted(CASES)))].request)
    *steps, last = chosen.draw(st.sampled_from(list(leaves(request["data"]))))
    holder = request["data"]
    for step in steps:
        holder = holder[step]
    odd = [None, 0, -1, 1e100, -1e100, 1e-300, "x", True, [], [None], {}, [[]]]
    holder[last] = chosen.draw(st.sampled_from(odd))
    answer = evaluate(request)
    json.dumps(answer, allow_nan=False)
    assert ("errors" in answer) != ("findings" in answer)


# The truth is 100, with a standard deviation of 1 between runs.
MATERIAL = Reference(value=100, expanded_uncertainty=0.2, coverage_factor=2)


def is_doubted(values, expanded):
    results = [
        claim.Claimed(value=value, expanded_uncertainty=expanded, coverage_factor=2)
        for value in values.tolist()
    ]
    return claim.judge(results, MATERIAL).is_too_small


def test_twenty_runs_catch_half_the_true_u_and_seldom_doubt_the_right_one():
    labs = np.random.default_rng(17025).normal(100, 1, (4000, moments.WINDOW))
    caught, doubted = (np.mean([is_doubted(lab, u) for lab in labs]) for u in (1, 2))
    print(f"caught {caught:.1%}, doubted {doubted:.1%}")
    assert caught >= 0.94
    assert doubted <= 0.03


@pytest.mark.parametrize(("runs", "controls"), [(52, 1), (250, 1), (1000, 1), (250, 2), (250, 3)])
def test_few_sound_procedures_are_ever_doubted_in_a_year(runs, controls):
    days = [date(2025, 1, 1) + timedelta(days=365 * run // runs) for run in range(runs)]
    windows = list(moments.windows(days, None, controls))
    labs = np.random.default_rng(17025).normal(100, 1, (1000, controls, runs))
    doubted = np.mean(
        [any(is_doubted(each[at], 2) for each in lab for at in windows) for lab in labs]
    )
    print(f"{runs} runs, {controls} controls, {len(windows)} tests each: doubted {doubted:.1%}")
    assert windows[0] == slice(0, 20)
    assert doubted < 0.10

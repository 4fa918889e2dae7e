"""A weighted, quadratic or logarithmic curve of standards as inputs of a model: one ensemble."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise
from typing import NamedTuple

from budgets.engine.curves import Curve, Shape, Weighting, by_level, fit_curve
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Correlation, Input
from budgets.engine.problems import Refusal, warning
from budgets.engine.sources import mean
from budgets.methods import fitting
from budgets.methods.draft import Draft
from budgets.methods.series import read_series

CONCENTRATION = gettext_noop("Concentration")
_CURVATURE = gettext_noop("Quadratic coefficient")


class Standards(NamedTuple):
    x: list[float]
    y: list[float]
    unit: str
    response: str = fitting.RESPONSE
    response_unit: str = ""


def read_from_curve(
    draft: Draft, standards: Standards, readings: Sequence[Decimal], shape: Shape, rule: Weighting
) -> None:
    """Define c_0, the concentration of the solution that was read, from its response y."""
    values = read_series(draft, readings, None, "readings")
    try:
        curve = fit_curve(standards.x, standards.y, shape, rule)
        found = curve.solve(mean(values))
    except Refusal as refused:
        (problem,) = refused.problems
        raise Refusal(replace(problem, path=draft.at(_own_path(problem.path)))) from None
    intercept, slope, *_rest = _add_coefficients(draft, curve, standards)
    spread = fitting.Scatter(curve.residual_sd / math.sqrt(curve.weight_at(found)), curve.dof)
    label = standards.response
    fitting.add_response(draft, "y", label, mean(values), len(values), spread, intercept)
    ends = [curve.at(min(curve.x)), curve.at(max(curve.x))]
    fitting.check_readings(draft, [*ends, *curve.y], spread, readings, "readings")
    check_order(draft, standards)
    label = gettext_noop("Concentration read from the curve")
    draft.define(f"c_0 = {_inverse(curve)}", label, standards.unit, "points")
    draft.show_curve(curve, CONCENTRATION, standards.response)
    draft.show(intercept=intercept, slope=slope)


def _own_path(path: str) -> str:
    if path.startswith("x."):
        return f"points.{path.removeprefix('x.')}.concentration"
    return path if path == "readings" else "points"


def _add_coefficients(draft: Draft, curve: Curve, standards: Standards) -> list[Input]:
    response = standards.response_unit
    per_unit = f"{response or 1}/({standards.unit})"
    names = (
        ("a", fitting.INTERCEPT, response),
        ("b", fitting.SLOPE, response if curve.shape == "log" else per_unit),
        ("q", _CURVATURE, f"{per_unit}²"),
    )
    figures = zip(names, curve.coefficients, curve.uncertainties, strict=False)
    inputs = [
        draft.input(symbol, label, value, unit, [fitting.fit_source(uncertainty, curve.dof)])
        for (symbol, label, unit), value, uncertainty in figures
    ]
    for item in inputs:
        item.ensemble = inputs[0].id
    for first, second in combinations(range(len(inputs)), 2):
        pair = Correlation(inputs[first], inputs[second], curve.correlation(first, second))
        draft.shared.model.correlations.append(pair)
    return inputs


def _inverse(curve: Curve) -> str:
    if curve.shape == "line":
        return "(y - a)/b"
    if curve.shape == "log":
        return "10^((y - a)/b)"
    rises = curve.slope_at(curve.x[0]) > 0
    root = f"{'+' if rises else '-'} sqrt(b^2 + 4*q*(y - a))"
    # Of the two forms of the root, the one whose terms do not cancel.
    if rises == (curve.coefficients[1] > 0):
        return f"2*(y - a)/(b {root})"
    return f"(-b {root})/(2*q)"


def check_order(draft: Draft, standards: Standards) -> None:
    """Two swapped standards still give a curve, only a wrong one."""
    means = {
        level: mean([standards.y[place] for place in places])
        for level, places in by_level(standards.x).items()
    }
    overall = means[max(means)] - means[min(means)]
    for low, high in pairwise(means):
        # Two standards near the blank may change places by scatter alone.
        if (means[high] - means[low]) * overall < -0.01 * overall**2:
            template = gettext_noop(
                "The responses of the standards %(low)s and %(high)s are out of order. Check "
                "that no two were swapped."
            )
            found = warning("standards-out-of-order", template, path="points", low=low, high=high)
            draft.find(found)
            return

"""Whether a curve fits its standards, and a result read from it (ISO 8466, DOQ-CGCRE-008)."""

import math
from typing import Annotated

from pydantic import Discriminator, Tag
from scipy.special import fdtri

from budgets.engine.checks import brief
from budgets.engine.coverage import student_factor
from budgets.engine.curves import Curve, Shape, Weighting, by_level, fit_curve
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import warning
from budgets.engine.sources import mean
from budgets.methods.nernst import Celsius, Charge, check_electrode, ideal_slope
from budgets.methods.schema import OR_TEXT, Number, Positive, within
from quality.studies import variances
from quality.studies.shapes import Findings, Some, Study, StudyData, refuse_unused, require, settled

LEAST_LEVELS = 5
LEVELS = gettext_noop("levels")
Weights = Annotated[
    Annotated[Some[Positive], Tag("<list>")] | Annotated[Weighting, Tag("<rule>")],
    Discriminator(lambda weights: "<list>" if isinstance(weights, list) else "<rule>"),
]


class Linearity(StudyData):
    x: Some[Number]
    y: Some[Number]
    model: Shape = "line"
    weights: Weights = "none"

    def fit(self) -> Curve:
        return fit_curve(self.x, self.y, self.model, self.weights)


def _of_fit(curve: Curve) -> dict[str, object]:
    return {
        "coefficients": curve.coefficients,
        "coefficient_uncertainties": curve.uncertainties,
        "s_residual": curve.residual_sd,
        "dof": curve.dof,
        "r_squared": 1 - curve.unexplained,
        "residuals": curve.residuals,
    }


def _lack_of_fit(curve: Curve) -> tuple[float | None, float | None]:
    levels = by_level(curve.x).values()
    pure_dof, lack_dof = len(curve.x) - len(levels), len(levels) - curve.degree - 1
    if not pure_dof:
        return None, None
    pure = 0.0
    for places in levels:
        points = [(curve.weights[at], curve.y[at] - curve.y[places[0]]) for at in places]
        centre = math.fsum(w * y for w, y in points) / math.fsum(w for w, _y in points)
        pure += math.fsum(w * (y - centre) ** 2 for w, y in points)
    lack = max(curve.fit.sum_of_squares - pure, 0)
    statistic = lack / lack_dof / (pure / pure_dof) if pure else None
    return statistic, float(fdtri(lack_dof, pure_dof, 0.95))


def _mandel(curve: Curve) -> tuple[float | None, float | None]:
    """The statistic is infinite where one more power leaves no residual at all."""
    dof = curve.dof - 1
    if not dof:
        return None, None
    squares, fewer = curve.fit.sum_of_squares, curve.with_one_more_power().sum_of_squares
    is_exact = fewer * curve.unexplained < 1e-24 * squares
    statistic = math.inf if is_exact else max(squares - fewer, 0) / (fewer / dof)
    return statistic, float(fdtri(1, dof, 0.99))


def _equal_variances(curve: Curve, findings: Findings) -> dict[str, object]:
    levels = by_level(curve.x)
    groups = [
        [(curve.y[at] - curve.at(level)) * math.sqrt(curve.weights[at]) for at in places]
        for level, places in levels.items()
    ]
    statistic, critical, widest = variances.cochran(groups)
    if statistic and critical and statistic > critical[0]:
        template = gettext_noop(
            "The level %(level)s scatters more than the others (Cochran's C is %(statistic)s, "
            "over %(critical)s). Use weights."
        )
        figures = {"statistic": brief(statistic), "critical": brief(critical[0])}
        level = list(levels)[widest]
        findings.add(warning("unequal-variances", template, path="", level=level, **figures))
    return {"cochran": statistic, "cochran_critical": critical}


def run_linearity(data: Linearity, findings: Findings) -> dict[str, object]:
    curve = data.fit()
    findings.expect(LEVELS, len(set(data.x)), LEAST_LEVELS)
    lack, mandel = _lack_of_fit(curve), _mandel(curve)
    statistic, critical = mandel if lack[0] is None else lack
    if statistic and critical and statistic > critical:
        template = gettext_noop(
            "The curve does not fit: F is %(statistic)s, over %(critical)s. Narrow the range, or "
            "choose another model."
        )
        shown = brief(statistic) if math.isfinite(statistic) else "∞"
        findings.add(warning("lack-of-fit", template, statistic=shown, critical=brief(critical)))
    return {
        **_of_fit(curve),
        "lack_of_fit_f": lack[0],
        "lack_of_fit_critical": lack[1],
        "mandel_f": None if mandel[0] == math.inf else mandel[0],
        "mandel_critical": mandel[1],
        **_equal_variances(curve, findings),
    }


class CalibrationCurve(Linearity):
    readings: Some[Number]
    sample_weight: Positive | None = None
    coverage_probability: Annotated[float, within(ge=0.5, le=0.999999), OR_TEXT] = 0.9545
    charge: Charge | None = None
    temperature: Celsius = 25


def _check_choices(data: CalibrationCurve) -> None:
    if isinstance(data.weights, list):
        require(data, "sample_weight")
    else:
        refuse_unused(data, ["sample_weight"])
    if data.model != "log":
        refuse_unused(data, ["charge"])
    if not data.charge:
        refuse_unused(data, ["temperature"])


def run_curve(data: CalibrationCurve, findings: Findings) -> dict[str, object]:
    _check_choices(data)
    curve = data.fit()
    value = curve.solve(mean(data.readings))
    weight = data.sample_weight or curve.weight_at(value)
    uncertainty = curve.uncertainty_of(value, len(data.readings), weight)
    factor = student_factor(curve.dof, data.coverage_probability)
    low, high = min(data.x), max(data.x)
    if not 0 <= settled((value - low) / (high - low)) <= 1:
        template = gettext_noop(
            "The result, %(value)s, lies outside the standards, %(low)s to %(high)s. Dilute the "
            "sample or extend the curve."
        )
        findings.add(warning("extrapolated", template, value=value, low=low, high=high))
    percent = None
    if data.charge:
        percent = 100 * curve.coefficients[1] / ideal_slope(data.charge, data.temperature)
        for found in check_electrode(percent, ""):
            findings.add(found)
    return {
        **_of_fit(curve),
        "value": value,
        "standard_uncertainty": uncertainty,
        "coverage_factor": factor,
        "expanded_uncertainty": factor * uncertainty,
        "slope_percent": percent,
    }


LINEARITY = Study("linearity", gettext_noop("Linearity"), Linearity, run_linearity)
CURVE = Study("calibration-curve", gettext_noop("Calibration curve"), CalibrationCurve, run_curve)

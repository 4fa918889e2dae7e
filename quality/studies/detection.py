"""Limits of detection (LD) and of quantification (LQ)."""

import math
from typing import Annotated, Literal

from scipy.special import stdtrit

from budgets.engine.curves import fit_curve
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal
from budgets.engine.sources import mean, standard_deviation
from budgets.methods.schema import OR_TEXT, Number, Positive, within
from quality.studies.calibration import LEAST_LEVELS, LEVELS
from quality.studies.shapes import (
    Count,
    Findings,
    Several,
    Some,
    Study,
    StudyData,
    refuse_unused,
    require,
)

LEAST_RESULTS = 7
# The keys that each procedure needs, and those that it may take.
KEYS = {
    "blanks": (["results"], ["alpha", "lq_factor"]),
    "spiked": (["results"], ["alpha", "lq_factor"]),
    "eurachem": (["results"], ["replicates", "blank_replicates", "lq_factor"]),
    "curve": (["x", "y"], ["lq_factor"]),
    "din-32645": (["x", "y"], ["replicates", "alpha"]),
}


class DetectionLimits(StudyData):
    procedure: Literal["blanks", "spiked", "eurachem", "curve", "din-32645"]
    results: Several[Number] | None = None
    x: Some[Number] | None = None
    y: Some[Number] | None = None
    alpha: Annotated[float, within(ge=1e-6, le=0.49), OR_TEXT] = 0.01
    lq_factor: Positive = 10
    replicates: Count = 1
    blank_replicates: Count | None = None


def _from_results(data: DetectionLimits, results: list[float]) -> dict[str, float]:
    centre, s = mean(results), standard_deviation(results)
    if s == 0:
        template = gettext_noop(
            "The results are all alike, so they give no limit. Spike the blank."
        )
        raise refusal("results", "no-scatter", template)
    if data.procedure == "eurachem":
        of_blank = 1 / data.blank_replicates if data.blank_replicates else 0
        per_test = s * math.sqrt(1 / data.replicates + of_blank)
        return {"mean": centre, "s": s, "ld": 3 * per_test, "lq": data.lq_factor * per_test}
    base = max(centre, 0) if data.procedure == "blanks" else 0
    t = float(stdtrit(len(results) - 1, 1 - data.alpha))
    return {"mean": centre, "s": s, "ld": base + t * s, "lq": base + data.lq_factor * s}


def _from_line(data: DetectionLimits, x: list[float], y: list[float]) -> dict[str, float]:
    line = fit_curve(x, y)
    s = line.residual_sd / abs(line.coefficients[1])
    if data.procedure == "curve":
        return {"s": s, "ld": 3.3 * s, "lq": data.lq_factor * s}
    centre = mean(x)
    sxx = math.fsum((level - centre) ** 2 for level in x)
    fixed = 1 / data.replicates + 1 / len(x)
    critical = float(stdtrit(line.dof, 1 - data.alpha)) * s * math.sqrt(fixed + centre**2 / sxx)
    reach = 3 * float(stdtrit(line.dof, 1 - data.alpha / 2)) * s
    ratio = reach**2 / sxx
    if ratio >= 1:
        template = gettext_noop(
            "The points scatter too much for any level to be quantified. Add points, or widen "
            "the range."
        )
        raise refusal("y", "no-limit", template)
    # The positive root of x² = reach²·(fixed + (x − x̄)²/Sxx).
    half, constant = ratio * centre, reach**2 * fixed + ratio * centre**2
    lq = constant / (half + math.sqrt(half**2 + (1 - ratio) * constant))
    return {"s": s, "critical_value": critical, "ld": 2 * critical, "lq": lq}


def run(data: DetectionLimits, findings: Findings) -> dict[str, object]:
    needed, optional = KEYS[data.procedure]
    used = {"unit", "procedure", *needed, *optional}
    refuse_unused(data, [key for key in DetectionLimits.model_fields if key not in used])
    require(data, *needed)
    if data.results:
        findings.expect(gettext_noop("results"), len(data.results), LEAST_RESULTS)
        figures = _from_results(data, data.results)
    else:
        assert data.x and data.y
        findings.expect(LEVELS, len(set(data.x)), LEAST_LEVELS)
        figures = _from_line(data, data.x, data.y)
    return {key: figures.get(key) for key in ("mean", "s", "critical_value", "ld", "lq")}


STUDY = Study(
    "detection-limits", gettext_noop("Limits of detection and quantification"), DetectionLimits, run
)

"""Uncertainty from sampling, by the duplicate method and classical ANOVA (Eurachem, 2019)."""

import math
from fractions import Fraction
from typing import NamedTuple

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import note
from quality.studies import variances
from quality.studies.shapes import (
    Findings,
    Row,
    Several,
    Study,
    StudyData,
    percent_of,
    require_count,
    settled,
    whole_rows,
)

LEAST_TARGETS = 8
# In %. Above it results are skewed, and a factor describes them better.
MOST_SYMMETRIC = 30


class Sampling(StudyData):
    # Two analyses of the first sample of each target, then two of the second.
    targets: Several[Row | None]


class Components(NamedTuple):
    analysis: float
    sampling: float
    between: float

    @property
    def measurement(self) -> float:
        return math.hypot(self.sampling, self.analysis)


def _components(rows: list[list[float]], findings: Findings) -> Components:
    targets = [variances.exact(row) for row in rows]
    count = len(targets)
    analyses = sum(((a - b) ** 2 + (c - d) ** 2 for a, b, c, d in targets), Fraction()) / 4 / count
    samples = sum(((a + b - c - d) ** 2 for a, b, c, d in targets), Fraction()) / 4 / count
    means = [variances.exact_mean(target) for target in targets]
    between = 4 * variances.sum_of_squares(means) / (count - 1)
    return Components(
        math.sqrt(analyses),
        variances.component((samples - analyses) / 2, findings),
        variances.component((between - samples) / 4, findings),
    )


def run(data: Sampling, findings: Findings) -> dict[str, object]:
    rows = list(whole_rows(data.targets, 4, "targets", findings).values())
    require_count(len(rows), 2, "targets")
    findings.expect(gettext_noop("sampling targets"), len(rows), LEAST_TARGETS)
    results = [value for row in rows for value in row]
    centre, s = float(variances.exact_mean(variances.exact(results))), _components(rows, findings)
    findings.expect_scatter(s.analysis, gettext_noop("replicates"))
    percent, factor = percent_of(2 * s.measurement, centre, "targets"), None
    if min(results) > 0:
        logarithms = [[math.log(value) for value in row] for row in rows]
        factor = math.exp(2 * _components(logarithms, Findings()).measurement)
    if factor and settled(percent) > MOST_SYMMETRIC:
        template = gettext_noop(
            "U is %(percent)s %% of the result. State it as a factor: times or divided by "
            "%(factor)s."
        )
        findings.add(
            note("use-uncertainty-factor", template, percent=brief(percent), factor=brief(factor))
        )
    total = math.hypot(s.measurement, s.between)
    return {
        "mean": centre,
        "s_analysis": s.analysis,
        "s_sampling": s.sampling,
        "s_between": s.between,
        "s_measurement": s.measurement,
        "U_analysis_percent": 200 * s.analysis / centre,
        "U_sampling_percent": 200 * s.sampling / centre,
        "U_measurement_percent": percent,
        "measurement_share": (s.measurement / total) ** 2 if total else None,
        "uncertainty_factor": factor,
    }


STUDY = Study("sampling", gettext_noop("Uncertainty from sampling"), Sampling, run)

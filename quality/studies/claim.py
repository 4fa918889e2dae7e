"""Does the stated uncertainty hold? Control results against the U that each was given.

The idea is that of the EURACHEM/CITAC guide CG 4, 7.7. The tests and thresholds are our own.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import bdtr, chdtri

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import warning
from budgets.engine.sources import standard_deviation
from budgets.methods.schema import Data, Number, Positive
from quality.studies.shapes import Findings, Reference, Several, Study, StudyData, settled
from quality.studies.top_down import CONTROLS, LEAST_RUNS

LEVEL = 0.01
COVERAGE = 0.95


class Claimed(Data):
    value: Number
    expanded_uncertainty: Positive
    coverage_factor: Positive


class Claim(StudyData):
    results: Several[Claimed]
    certified: Reference | None = None


class Verdict(NamedTuple):
    s: float
    claimed_u: float
    scatter_ratio: float
    scatter_critical: float
    covered: int | None
    covered_p: float | None

    @property
    def scatters_too_much(self) -> bool:
        return settled(self.scatter_ratio) > settled(self.scatter_critical)

    @property
    def misses_too_often(self) -> bool:
        return self.covered_p is not None and self.covered_p < LEVEL

    @property
    def is_too_small(self) -> bool:
        return self.scatters_too_much or self.misses_too_often


def judge(results: Sequence[Claimed], certified: Reference | None) -> Verdict:
    count = len(results)
    s = standard_deviation([each.value for each in results])
    claims = (each.expanded_uncertainty / each.coverage_factor for each in results)
    claimed = math.hypot(*claims) / math.sqrt(count)
    critical = math.sqrt(chdtri(count - 1, LEVEL) / (count - 1))
    if certified is None:
        return Verdict(s, claimed, s / claimed, critical, None, None)
    covered = sum(_covers(each, certified) for each in results)
    return Verdict(
        s, claimed, s / claimed, critical, covered, float(bdtr(covered, count, COVERAGE))
    )


def _covers(result: Claimed, certified: Reference) -> bool:
    allowed = math.hypot(result.expanded_uncertainty, certified.expanded_uncertainty)
    return settled(abs(result.value - certified.value) / allowed) <= 1


def run(data: Claim, findings: Findings) -> dict[str, object]:
    verdict = judge(data.results, data.certified)
    findings.expect(CONTROLS, len(data.results), LEAST_RUNS)
    findings.expect_scatter(verdict.s, CONTROLS)
    if verdict.scatters_too_much:
        template = gettext_noop(
            "The results scatter %(ratio)s times as much as their stated uncertainty, where "
            "chance allows %(critical)s. U is too small."
        )
        ratio, critical = brief(verdict.scatter_ratio), brief(verdict.scatter_critical)
        findings.add(warning("claim-too-small", template, ratio=ratio, critical=critical))
    elif verdict.misses_too_often:
        template = gettext_noop(
            "Only %(covered)s of %(count)s results reach the certified value within their "
            "uncertainty. U is too small, or there is a bias."
        )
        covered, count = verdict.covered or 0, len(data.results)
        findings.add(warning("claim-too-small", template, covered=covered, count=count))
    return verdict._asdict()


STUDY = Study("claim", gettext_noop("Check of the stated uncertainty"), Claim, run)

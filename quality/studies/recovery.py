"""Recovery of known amounts: spikes or a reference material (DOQ-CGCRE-008)."""

import math

from scipy.special import stdtrit

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import note
from budgets.engine.sources import mean, standard_deviation
from budgets.methods.schema import Data, Number, Positive
from quality.studies.shapes import Findings, Several, Study, StudyData
from quality.studies.top_down import LEAST_FOR_BIAS, RECOVERIES


class Portion(Data):
    found: Number
    added: Positive
    # What the sample held before the addition.
    native: Number = 0


class Recovery(StudyData):
    portions: Several[Portion]


def percent_recovered(found: float, added: float, native: float) -> float:
    return 100 * (found - native) / added


def run(data: Recovery, findings: Findings) -> dict[str, object]:
    percents = [percent_recovered(each.found, each.added, each.native) for each in data.portions]
    count, centre, s = len(percents), mean(percents), standard_deviation(percents)
    findings.expect(RECOVERIES, count, LEAST_FOR_BIAS)
    findings.expect_scatter(s, RECOVERIES)
    t = abs(centre - 100) * math.sqrt(count) / s if s else None
    critical = float(stdtrit(count - 1, 0.975))
    if t and t > critical:
        template = gettext_noop(
            "The mean recovery, %(mean)s %%, differs from 100 %% by more than chance. Count the "
            "bias in the uncertainty."
        )
        findings.add(note("significant-bias", template, mean=brief(centre)))
    return {
        "recoveries": percents,
        "mean_recovery": centre,
        "s_recovery": s,
        "lowest_recovery": min(percents),
        "highest_recovery": max(percents),
        "t": t,
        "t_critical": critical,
    }


STUDY = Study("recovery", gettext_noop("Recovery"), Recovery, run)

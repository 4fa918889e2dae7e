"""Repeatability and intermediate precision, by one-way analysis of variance (ISO 5725)."""

import math
from fractions import Fraction

from scipy.special import fdtrc

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import note, refusal, warning
from budgets.methods.schema import MAX_READINGS, Positive
from quality.studies import variances
from quality.studies.shapes import Findings, Row, Some, Study, StudyData, require_count, settled

LEAST_DOF = 6
# Two results differ by no more than so many standard deviations, 95 times in 100.
LIMIT_FACTOR = 2.8
MOST_HORRAT = 2


class Precision(StudyData):
    groups: Some[Row]
    mass_fraction: Positive | None = None


def _groups(data: Precision, findings: Findings) -> list[list[float]]:
    groups = [[value for value in group if value is not None] for group in data.groups]
    for place, group in enumerate(groups):
        require_count(len(group), 1, f"groups.{place}")
    total = sum(map(len, groups))
    if total > MAX_READINGS:
        template = gettext_noop("Give at most %(max_length)s.")
        raise refusal("groups", "too-long", template, max_length=MAX_READINGS)
    if total == len(groups):
        raise refusal("groups", "too-short", gettext_noop("At least one group needs replicates."))
    findings.left_out([place for place, group in enumerate(data.groups) if None in group])
    what = gettext_noop("degrees of freedom within the groups")
    findings.expect(what, total - len(groups), LEAST_DOF)
    return groups


def _anova(groups: list[list[Fraction]], findings: Findings) -> dict[str, float | None]:
    results = [value for group in groups for value in group]
    total, count = len(results), len(groups)
    inside = sum(map(variances.sum_of_squares, groups), Fraction())
    within = inside / (total - count)
    figures: dict[str, float | None] = {
        "mean": float(variances.exact_mean(results)),
        "ms_within": float(within),
        "s_r": math.sqrt(within),
        **dict.fromkeys(("ms_between", "f", "p_value", "s_between", "s_i")),
    }
    if count == 1:
        return figures
    between = (variances.sum_of_squares(results) - inside) / (count - 1)
    size = (total - Fraction(sum(len(group) ** 2 for group in groups), total)) / (count - 1)
    s_between = variances.component((between - within) / size, findings)
    figures["ms_between"], figures["s_between"] = float(between), s_between
    figures["s_i"] = math.hypot(math.sqrt(within), s_between)
    if within:
        figures["f"] = float(between / within)
        figures["p_value"] = float(fdtrc(count - 1, total - count, figures["f"]))
    return figures


def horwitz(fraction: float) -> float:
    """The relative standard deviation between labs, in %, as amended by Thompson."""
    fraction = float(f"{fraction:.12g}")
    if not 0 < fraction <= 1:
        template = gettext_noop("The mean times this must be a mass fraction, above 0 and up to 1.")
        raise refusal("mass_fraction", "invalid", template)
    if fraction < 1.2e-7:
        return 22.0
    return fraction**-0.5 if fraction > 0.138 else 2 * fraction**-0.1505


def _relative(
    data: Precision, anova: dict[str, float | None], findings: Findings
) -> dict[str, float | None]:
    centre = anova["mean"] or 0
    expected = horwitz(centre * data.mass_fraction) if data.mass_fraction else None
    figures = {"horwitz_rsd": expected}
    for kind in ("r", "i"):
        s = anova[f"s_{kind}"]
        rsd = 100 * s / centre if s is not None and centre > 0 else None
        ratio = rsd / expected if rsd is not None and expected else None
        figures[f"{kind}_limit"] = None if s is None else LIMIT_FACTOR * s
        figures[f"rsd_{kind}"], figures[f"horrat_{kind}"] = rsd, ratio
        if ratio and settled(ratio) > MOST_HORRAT:
            template = gettext_noop("HorRat is %(ratio)s, over 2: the results scatter too much.")
            findings.add(warning("horrat-high", template, ratio=brief(ratio)))
    return figures


def _outliers(groups: list[list[float]], findings: Findings) -> dict[str, object]:
    means = [variances.exact_mean(variances.exact(group)) for group in groups]
    tests = {"cochran": variances.cochran(groups), "grubbs": variances.grubbs(means)}
    figures: dict[str, object] = {}
    for name, (statistic, critical, place) in tests.items():
        figures[name], figures[f"{name}_critical"] = statistic, critical
        if not (statistic and critical and statistic > critical[0]):
            continue
        template = gettext_noop(
            "Group %(number)s stands apart by %(test)s's test: %(statistic)s, over %(critical)s. "
            "Check it. It has not been dropped."
        )
        is_outlier = statistic > critical[1]
        kind, code = (warning, "outlying-group") if is_outlier else (note, "straggler")
        found = kind(
            code,
            template,
            number=place + 1,
            test=name.title(),
            statistic=brief(statistic),
            critical=brief(critical[is_outlier]),
        )
        findings.add(found)
    return figures


def run(data: Precision, findings: Findings) -> dict[str, object]:
    groups = _groups(data, findings)
    anova = _anova([variances.exact(group) for group in groups], findings)
    findings.expect_scatter(anova["s_r"], gettext_noop("replicates"))
    return {**anova, **_relative(data, anova, findings), **_outliers(groups, findings)}


STUDY = Study("precision", gettext_noop("Precision"), Precision, run)

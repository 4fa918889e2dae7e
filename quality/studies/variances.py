"""Sums of squares, and the tests of ISO 5725-2 on groups of results.

Sums are exact in the digits that were typed, so equal means differ by exactly nothing.
"""

import math
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from scipy.special import fdtri, stdtrit

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import note
from budgets.engine.sources import standard_deviation
from quality.studies.shapes import Findings

LEVELS = (0.05, 0.01)


def exact(values: Sequence[float]) -> list[Fraction]:
    return [Fraction(Decimal(repr(value))) for value in values]


def exact_mean(values: Sequence[Fraction]) -> Fraction:
    return sum(values, Fraction()) / len(values)


def sum_of_squares(values: Sequence[Fraction]) -> Fraction:
    """About their mean."""
    centre = exact_mean(values)
    return sum(((value - centre) ** 2 for value in values), Fraction())


def component(variance: Fraction, findings: Findings) -> float:
    """The standard deviation that a difference of mean squares stands for."""
    if variance < 0:
        template = gettext_noop(
            "A component of variance came out negative, and is taken as zero: it is too small to "
            "show beside the repeatability."
        )
        findings.add(note("negative-variance", template))
    return math.sqrt(max(variance, Fraction()))


def cochran(groups: Sequence[Sequence[float]]) -> tuple[float | None, list[float] | None, int]:
    """The statistic, its critical values, and the place of the group that scatters most."""
    spreads = {at: standard_deviation(group) for at, group in enumerate(groups) if len(group) > 1}
    count = len(spreads)
    if count < 2:
        return None, None, 0
    sizes = Counter(len(groups[place]) for place in spreads)
    dof = min(sizes, key=lambda size: (-sizes[size], size)) - 1
    quantiles = (fdtri(dof, (count - 1) * dof, 1 - level / count) for level in LEVELS)
    critical = [1 / (1 + (count - 1) / float(quantile)) for quantile in quantiles]
    widest, total = max(spreads, key=spreads.__getitem__), math.hypot(*spreads.values())
    return (spreads[widest] / total) ** 2 if total else None, critical, widest


def grubbs(means: Sequence[Fraction]) -> tuple[float | None, list[float] | None, int]:
    """The statistic, its critical values, and the place of the farthest mean."""
    count = len(means)
    if count < 3:
        return None, None, 0
    quantiles = (float(stdtrit(count - 2, 1 - level / (2 * count))) for level in LEVELS)
    critical = [(count - 1) * t / math.sqrt(count * (count - 2 + t * t)) for t in quantiles]
    centre, variance = exact_mean(means), sum_of_squares(means) / (count - 1)
    farthest = max(range(count), key=lambda place: abs(means[place] - centre))
    statistic = math.sqrt((means[farthest] - centre) ** 2 / variance) if variance else None
    return statistic, critical, farthest

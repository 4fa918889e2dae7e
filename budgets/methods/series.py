"""Series of readings: their mean and scatter, and the findings that they raise."""

import math
from collections.abc import Sequence
from decimal import Decimal

from scipy.special import stdtrit

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.problems import deviation, warning
from budgets.engine.sources import (
    Origin,
    Source,
    digit,
    mean,
    rectangular,
    scatter,
    standard_deviation,
)
from budgets.methods.draft import Draft

LEAST_REPLICATES = 3
GROSS_TIMES, GROSS_SHARE = 20, 0.1
INDICATION = gettext_noop("Indication")
ERROR = gettext_noop("Error of indication")


def floats(readings: Sequence[Decimal]) -> list[float]:
    return [float(reading) for reading in readings]


def exact(number: float) -> Decimal:
    """A figure as it was given, so that one exactly at a threshold is not over it."""
    return Decimal(f"{number:.15g}")


def exact_mean(readings: Sequence[Decimal]) -> Decimal:
    return sum(readings, Decimal(0)) / len(readings)


def last_digit(readings: Sequence[Decimal]) -> float:
    """The step of the finest digit typed."""
    return 10.0 ** min(int(reading.as_tuple().exponent) for reading in readings)


def read_series(
    draft: Draft,
    readings: Sequence[Decimal],
    resolution: float | None,
    path: str,
    *,
    of_sample: bool = True,
) -> list[float]:
    """The readings as floats, once they have been checked."""
    values = floats(readings)
    if of_sample:
        check_count(draft, len(values), path)
    if len(values) >= LEAST_REPLICATES:
        check_outlier(draft, values, resolution or last_digit(readings), path)
    return values


def add_indication(
    draft: Draft,
    symbol: str,
    label: str,
    values: Sequence[float],
    resolution: float | None,
    unit: str,
    origin: Origin | None = None,
) -> Input:
    sources = scatter(values)
    if resolution is not None:
        sources.append(digit(resolution, origin))
    return draft.input(symbol, label, mean(values), unit, sources)


def half_widths(*limits: tuple[str, str, float | None]) -> list[Source]:
    """A rectangular source for each key and name whose half-width is given."""
    return [rectangular(key, name, limit) for key, name, limit in limits if limit is not None]


def warn_far_from_nominal(draft: Draft, error: Quantity) -> None:
    template = gettext_noop(
        "An error of %(error)s %(unit)s suggests a slip. "
        "Check the point, the unit and the readings."
    )
    draft.find(
        warning("far-from-nominal", template, path="readings", error=error.value, unit=error.unit)
    )


def precision_term(draft: Draft, half_width: float | None, unit: str) -> str:
    """The method's stated precision, as text to add to its equation."""
    if half_width is None:
        return ""
    name = gettext_noop("Method precision")
    draft.input("δ_p", name, 0.0, unit, [rectangular("precision", name, half_width)])
    return " + δ_p"


def check_count(draft: Draft, count: int, path: str) -> None:
    if count < LEAST_REPLICATES:
        template = gettext_noop(
            "Readings taken: %(count)s. Take at least three, so that repeatability can be "
            "estimated."
        )
        draft.find(deviation("too-few-replicates", template, path=path, count=count))


def check_outlier(draft: Draft, values: Sequence[float], step: float, path: str) -> None:
    """Grubbs' test, two-sided at 95 %.

    Readings that differ by a few steps of the display fail it for no fault, so the suspect
    must also be over three steps from its nearest neighbour.
    """
    count = len(values)
    if count == LEAST_REPLICATES:
        _check_triplicate(draft, values, step, path)
    if count <= LEAST_REPLICATES:
        return
    centre = mean(values)
    place = max(range(count), key=lambda index: abs(values[index] - centre))
    suspect = values[place]
    gap = min(abs(value - suspect) for index, value in enumerate(values) if index != place)
    if gap <= 3 * step * (1 + 1e-6):
        return
    statistic = abs(suspect - centre) / standard_deviation(values)
    t = float(stdtrit(count - 2, 1 - 0.025 / count))
    critical = (count - 1) / math.sqrt(count) * math.sqrt(t * t / (count - 2 + t * t))
    if statistic > critical:
        template = gettext_noop(
            "Replicate %(number)s, %(value)s, stands apart (Grubbs' G is %(statistic)s, above "
            "%(critical)s). Check it against the raw record. It has not been dropped."
        )
        draft.find(
            warning(
                "outlier",
                template,
                path=f"{path}.{place}",
                number=place + 1,
                value=suspect,
                statistic=round(statistic, 3),
                critical=round(critical, 3),
            )
        )


def _check_triplicate(draft: Draft, values: Sequence[float], step: float, path: str) -> None:
    """Three readings are too few for Grubbs' test, but a slip of the keyboard still shows."""
    low, middle, high = sorted(values)
    suspect, partner = (high, low) if high - middle > middle - low else (low, high)
    agreement = max(abs(partner - middle), step)
    if abs(suspect - middle) > max(GROSS_TIMES * agreement, GROSS_SHARE * abs(middle)):
        template = gettext_noop(
            "Replicate %(number)s is far from the other two. Check it against the raw record. "
            "It has not been dropped."
        )
        place = values.index(suspect)
        draft.find(warning("stray-replicate", template, path=f"{path}.{place}", number=place + 1))

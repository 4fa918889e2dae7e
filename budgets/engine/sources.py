"""Sources of uncertainty (GUM 4.2 and 4.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from budgets.engine.format import Origin
from budgets.engine.messages import gettext_noop

Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]

# From a half-width to a standard uncertainty.
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
REPEATABILITY = gettext_noop("Repeatability")
RESOLUTION = gettext_noop("Resolution")


@dataclass(slots=True)
class Source:
    # Tells the source from the others of its input, and stays when their figures change.
    key: str
    name: str
    # The figure as it is known: a half-width, an expanded uncertainty, a standard deviation.
    estimate: float
    divisor: float = 1.0
    distribution: Distribution = "normal"
    type: Literal["A", "B"] = "B"
    dof: float = math.inf
    origin: Origin | None = None
    # For type A, how many readings lie behind it.
    replicates: int | None = None

    @property
    def standard_uncertainty(self) -> float:
        return self.estimate / self.divisor


def rectangular(key: str, name: str, half_width: float, origin: Origin | None = None) -> Source:
    return Source(key, name, abs(half_width), DIVISORS["rectangular"], "rectangular", origin=origin)


def digit(resolution: float, origin: Origin | None = None) -> Source:
    return rectangular("resolution", RESOLUTION, resolution / 2, origin)


def mean(readings: Sequence[float]) -> float:
    """The mean, which for identical readings is exactly that reading."""
    first = readings[0]
    return first + math.fsum(reading - first for reading in readings) / len(readings)


def standard_deviation(readings: Sequence[float]) -> float:
    centre = mean(readings)
    return math.hypot(*(reading - centre for reading in readings)) / math.sqrt(len(readings) - 1)


def scatter(readings: Sequence[float], *, of_mean: bool = True) -> list[Source]:
    """The type A source of a series. One reading has none."""
    count = len(readings)
    if count < 2:
        return []
    source = Source(
        "repeatability",
        REPEATABILITY,
        standard_deviation(readings),
        math.sqrt(count) if of_mean else 1.0,
        type="A",
        dof=count - 1,
        replicates=count,
    )
    return [source]

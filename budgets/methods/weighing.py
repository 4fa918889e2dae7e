"""What a balance's calibration says of an ordinary weighing (EURAMET cg-18, 7.4, 7.5 and G)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from budgets.engine.messages import gettext_noop
from budgets.engine.sources import REPEATABILITY, Source, digit, rectangular
from budgets.methods.instruments import Point

BUOYANCY = gettext_noop("Air buoyancy")
ECCENTRICITY = gettext_noop("Eccentricity")
DRIFT = gettext_noop("Drift")


def relative_buoyancy(temperature_span: float) -> float:
    """The standard uncertainty, for a room whose temperature spans so many kelvin."""
    return 1.5e-4 * math.sqrt(1.07e-4 + 1.33e-6 * temperature_span**2)


def zero_digit(resolution: float) -> Source:
    return rectangular("resolution_zero", gettext_noop("Resolution at zero"), resolution / 2)


def combined(sources: Sequence[Source]) -> float:
    return math.hypot(*(source.standard_uncertainty for source in sources))


@dataclass(frozen=True)
class InUse:
    """In g. Every ν is infinite, as in the guide."""

    resolution: float
    standard_deviation: float
    # The largest off-centre difference, as a fraction of the load.
    eccentricity: float
    # At least two, all above zero, in rising order.
    points: Sequence[Point]
    temperature_span: float
    temperature_coefficient: float
    drift: float | None = None

    @property
    def capacity(self) -> float:
        return self.points[-1].value

    @property
    def slope(self) -> tuple[float, Source]:
        """The error per gram, by weighted least squares through zero."""
        weights = [(each.coverage_factor / each.expanded_uncertainty) ** 2 for each in self.points]
        pairs = list(zip(weights, self.points, strict=True))
        squares = math.fsum(weight * point.value**2 for weight, point in pairs)
        products = math.fsum(weight * point.value * point.error for weight, point in pairs)
        return products / squares, Source("fit", gettext_noop("Certificate"), squares**-0.5)

    @property
    def fixed_sources(self) -> list[Source]:
        scatter = Source("repeatability", REPEATABILITY, self.standard_deviation, type="A")
        return [zero_digit(self.resolution), digit(self.resolution), scatter]

    @property
    def relative_sources(self) -> list[Source]:
        curve = [(0.0, 0.0), *((point.value, point.error) for point in self.points)]
        slopes = [(e2 - e1) / (x2 - x1) for (x1, e1), (x2, e2) in pairwise(curve)]
        thermal = self.temperature_coefficient * self.temperature_span / 2
        sources = [
            rectangular("temperature", gettext_noop("Temperature"), thermal),
            Source("buoyancy", BUOYANCY, relative_buoyancy(self.temperature_span)),
            rectangular("eccentricity", ECCENTRICITY, self.eccentricity),
            rectangular("tare", gettext_noop("Taring"), (max(slopes) - min(slopes)) / 2),
        ]
        if self.drift is not None:
            sources.append(rectangular("drift", DRIFT, self.drift / self.capacity))
        return sources

    @property
    def at_zero(self) -> float:
        """U₀, at k = 2."""
        return 2 * combined(self.fixed_sources)

    @property
    def per_gram(self) -> float:
        """The slope of the line that bounds U for a reading that is not corrected."""
        error, fit = self.slope
        proportional = 2 * self.capacity * combined([fit, *self.relative_sources])
        return (math.hypot(self.at_zero, proportional) - self.at_zero) / self.capacity + abs(error)

    def minimum_weight(self, requirement: float, safety_factor: float) -> float | None:
        """None where no load up to the capacity meets the requirement."""
        room = requirement - safety_factor * self.per_gram
        least = safety_factor * self.at_zero / room if room > 0 else math.inf
        return least if least <= self.capacity else None

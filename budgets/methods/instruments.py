"""From an instrument's figures to a corrected value and its sources.

Each use of an instrument is independent: a certificate says nothing of how its points are
correlated.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.problems import deviation, refusal, warning
from budgets.engine.sources import Source, digit, rectangular
from budgets.methods.draft import Draft
from budgets.methods.schema import Cert, Data, Flag, NonNegative, Number, Positive, Traced

_LIMITS = {
    "tolerance": gettext_noop("Tolerance"),
    "eccentricity": gettext_noop("Eccentricity"),
    "drift": gettext_noop("Drift"),
}
# The name of each source of a balance, for the tare and for the gross weighing.
_WEIGHINGS = {
    "standard_uncertainty": (gettext_noop("Instrument (tare)"), gettext_noop("Instrument (gross)")),
    "tolerance": (gettext_noop("Tolerance (tare)"), gettext_noop("Tolerance (gross)")),
    "eccentricity": (gettext_noop("Eccentricity (tare)"), gettext_noop("Eccentricity (gross)")),
    "drift": (gettext_noop("Drift (tare)"), gettext_noop("Drift (gross)")),
    "resolution": (gettext_noop("Resolution (tare)"), gettext_noop("Resolution (gross)")),
    "certificate": (gettext_noop("Certificate (tare)"), gettext_noop("Certificate (gross)")),
    "error": (gettext_noop("Uncorrected error (tare)"), gettext_noop("Uncorrected error (gross)")),
    "worst_case": (
        gettext_noop("Worst-case error (tare)"),
        gettext_noop("Worst-case error (gross)"),
    ),
}


class Point(Cert):
    value: Number
    # Indication minus true value.
    error: Number


class Instrument(Traced):
    standard_uncertainty: NonNegative | None = None
    tolerance: NonNegative | None = None
    eccentricity: NonNegative | None = None
    drift: NonNegative | None = None
    resolution: NonNegative | None = None
    points: Annotated[list[Point], Field(max_length=1000)] = []
    treatment: Literal["correct", "uncorrected", "worst-case"] = "correct"
    ignore_below: NonNegative | None = None
    # Between two points, instead of taking the larger uncertainty.
    interpolate_uncertainty: Flag = False
    # As a burette is before each use: it then has no error at zero.
    set_to_zero: Flag = False
    # Of a balance: a smaller net mass raises a warning.
    minimum_weight: NonNegative | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.points.sort(key=lambda point: point.value)
        if not self.points and not self.own_sources():
            template = gettext_noop(
                "This instrument has no source of uncertainty. Give its certificate's points, "
                "its tolerance or its resolution."
            )
            raise refusal("", "no-sources", template)
        if len({point.value for point in self.points}) < len(self.points):
            raise refusal("points", "repeated", gettext_noop("Two points have the same value."))
        if self.points and self.treatment == "worst-case" and not self._counted_points():
            template = gettext_noop("No point above zero is left to take the worst case from.")
            raise refusal("points", "no-sources", template)
        return self

    def own_sources(self) -> list[Source]:
        """Those that do not depend on the value."""
        origin = self.traced_to
        sources = []
        if self.standard_uncertainty is not None:
            name = gettext_noop("Instrument")
            sources.append(
                Source("standard_uncertainty", name, self.standard_uncertainty, origin=origin)
            )
        for key, name in _LIMITS.items():
            if (limit := getattr(self, key)) is not None:
                sources.append(rectangular(key, name, limit, origin))
        if self.resolution is not None:
            sources.append(digit(self.resolution, origin))
        return sources

    def at(self, indication: float) -> tuple[float, list[Source]]:
        """The value that an indication stands for, and its sources."""
        sources = self.own_sources()
        if not self.points:
            return indication, sources
        origin = self.traced_to
        if self.treatment == "worst-case":
            name = gettext_noop("Worst-case error")
            return indication, [rectangular("worst_case", name, self._worst(), origin), *sources]
        error, point = self.error_at(indication)
        if self.treatment == "correct":
            return indication - error, [point.source(origin), *sources]
        uncorrected = rectangular("error", gettext_noop("Uncorrected error"), error, origin)
        return indication, [point.source(origin), uncorrected, *sources]

    def error_at(self, indication: float) -> tuple[float, Point]:
        """The interpolated error, and the point whose uncertainty applies."""
        curve = self.curve
        place = bisect_left(curve, indication, key=lambda point: point.value)
        neighbours = curve[max(place - 1, 0) : place + 1]
        for point in neighbours:
            if len(neighbours) == 1 or _same(point.value, indication):
                return point.error, point
        below, above = neighbours
        fraction = (indication - below.value) / (above.value - below.value)
        error = below.error + fraction * (above.error - below.error)
        if self.interpolate_uncertainty:
            return error, _point_between(below, above, fraction)
        return error, max(neighbours, key=_caution)

    @property
    def curve(self) -> list[Point]:
        """The certificate's points, after the zero of an instrument that is set to it."""
        if self.set_to_zero and self.points and self.points[0].value > 0:
            return [self.points[0].model_copy(update={"value": 0.0, "error": 0.0}), *self.points]
        return self.points

    def covers(self, indication: float) -> bool:
        if not self.points:
            return True
        low, high = self.curve[0].value, self.points[-1].value
        return low <= indication <= high or _same(low, indication) or _same(high, indication)

    def _counted_points(self) -> list[Point]:
        return [p for p in self.points if p.value and abs(p.value) >= (self.ignore_below or 0)]

    def _worst(self) -> float:
        top = max(abs(point.value) for point in self.points)
        return top * max(
            (abs(point.error) + point.expanded_uncertainty) / abs(point.value)
            for point in self._counted_points()
        )


def _caution(point: Point) -> tuple[float, float]:
    """The larger U/k, and between equal ones the fewer degrees of freedom."""
    return point.expanded_uncertainty / point.coverage_factor, -(point.dof or math.inf)


def _point_between(below: Point, above: Point, fraction: float) -> Point:
    """U/k on the straight line between the two, with the fewer degrees of freedom.

    A fixed and a proportional part add in quadrature to a curve that stays under that line.
    """
    low, high = (point.expanded_uncertainty / point.coverage_factor for point in (below, above))
    weaker = min(below, above, key=lambda point: point.dof or math.inf)
    expanded = (low + fraction * (high - low)) * weaker.coverage_factor
    return weaker.model_copy(update={"expanded_uncertainty": expanded})


def _same(a: float, b: float) -> bool:
    """Equal but for the float noise of a mean."""
    return math.isclose(a, b, rel_tol=1e-12)


def as_burette(instrument: Instrument) -> Instrument:
    return instrument.model_copy(update={"set_to_zero": True})


class Glassware(Instrument):
    volume: Positive


class Volumetric(Data):
    """Data of a method that measures volumes, with what their thermal expansion needs."""

    # A half-width: 2 for (20 ± 2) °C.
    temperature_range: NonNegative = 0
    liquid_expansion: NonNegative = 2.1e-4
    glass_expansion: NonNegative = 1e-5


def warn_outside_range(
    draft: Draft, label: str, at: float, unit: str, low: float, high: float, path: str
) -> None:
    template = gettext_noop(
        "%(label)s: %(value)s %(unit)s lies outside the calibrated range, %(low)s to "
        "%(high)s, so the nearest point was used. Use an instrument calibrated at this value."
    )
    figures = {"value": at, "low": low, "high": high}
    draft.find(
        deviation(
            "outside-calibrated-range", template, path=path, label=label, unit=unit, **figures
        )
    )


def add_reading(
    draft: Draft, symbol: str, label: str, instrument: Instrument, at: float, unit: str, path: str
) -> Input:
    if not instrument.covers(at):
        low, high = instrument.points[0].value, instrument.points[-1].value
        warn_outside_range(draft, label, at, unit, low, high, path)
    value, sources = instrument.at(at)
    return draft.input(symbol, label, value, unit, sources)


def check_minimum_weight(draft: Draft, net: Quantity, least: float | None, path: str) -> None:
    if least and abs(net.value) < least:
        template = gettext_noop(
            "%(label)s: %(value)s %(unit)s is under the balance's minimum weight, %(least)s "
            "%(unit)s. Weigh more, or use a finer balance."
        )
        names = {"label": net.label or net.symbol, "unit": net.unit}
        figures = {"value": net.value, "least": brief(least)}
        draft.find(warning("below-minimum-weight", template, path=path, **names, **figures))


def add_mass(
    draft: Draft, symbol: str, label: str, balance: Instrument, at: float, unit: str, path: str
) -> Input:
    """Two weighings: every source counts twice, and the correction once."""
    mass = add_reading(draft, symbol, label, balance, at, unit, path)
    mass.sources = [
        replace(source, key=f"{source.key}.{weighing}", name=name)
        for source in mass.sources
        for weighing, name in zip(("tare", "gross"), _WEIGHINGS[source.key], strict=True)
    ]
    check_minimum_weight(draft, mass, balance.minimum_weight, path)
    return mass


def add_expansion(volume: Input, indicated: float, room: Volumetric) -> Input:
    if room.temperature_range:
        expansion = (room.liquid_expansion - room.glass_expansion) * room.temperature_range
        name = gettext_noop("Temperature")
        volume.sources.append(rectangular("temperature", name, indicated * expansion))
    return volume


def add_volume(
    draft: Draft,
    symbol: str,
    label: str,
    vessel: Instrument,
    at: float,
    room: Volumetric,
    path: str,
) -> Input:
    return add_expansion(add_reading(draft, symbol, label, vessel, at, "mL", path), at, room)


def add_titre(
    draft: Draft, symbol: str, label: str, burette: Instrument, at: float, room: Volumetric
) -> Input:
    if draft.shared.model_version > 1:
        burette = as_burette(burette)
    return add_volume(draft, symbol, label, burette, at, room, "burette")


def add_glassware(
    draft: Draft, symbol: str, label: str, glassware: Glassware, room: Volumetric, path: str
) -> Input:
    return add_volume(draft, symbol, label, glassware, glassware.volume, room, path)

"""A balance's error of indication, and a weighing in use (EURAMET cg-18)."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Self

import pydantic

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.problems import deviation, note, refusal, warning
from budgets.engine.sources import (
    REPEATABILITY,
    RESOLUTION,
    Source,
    digit,
    mean,
    rectangular,
    scatter,
    standard_deviation,
)
from budgets.methods import forms
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Point, check_minimum_weight, warn_outside_range
from budgets.methods.method import Method, Settings
from budgets.methods.schema import (
    OR_TEXT,
    Data,
    Flag,
    NonNegative,
    Number,
    Positive,
    Series,
    within,
)
from budgets.methods.series import (
    ERROR,
    INDICATION,
    exact,
    exact_mean,
    floats,
    read_series,
    warn_far_from_nominal,
)
from budgets.methods.weighing import ECCENTRICITY, InUse, combined, zero_digit
from budgets.methods.weights import Weights, add_weights

LEAST_REPEATS = 5
_SPAN = gettext_noop("Span of the room's temperature")


class Eccentricity(Data):
    load: Positive
    centre: Number
    readings: Series

    @property
    def largest_difference(self) -> Decimal:
        return max(abs(reading - exact(self.centre)) for reading in self.readings)

    @property
    def relative(self) -> float:
        return float(self.largest_difference) / self.load


class Indication(Data):
    readings: Series
    resolution: Positive
    resolution_zero: Positive | None = None
    repeatability: Series | None = None
    eccentricity: Eccentricity | None = None
    weights: Weights
    adjusted: Flag = False
    temperature_span: NonNegative | None = None
    convection: NonNegative | None = None

    @pydantic.model_validator(mode="after")
    def _one_buoyancy(self) -> Self:
        if self.adjusted and self.temperature_span is not None:
            template = gettext_noop(
                "The room's temperature span does not apply to a balance that was adjusted just "
                "before. Leave it blank."
            )
            raise refusal("temperature_span", "adjusted-conflict", template)
        return self


def _repeats(draft: Draft, readings: Sequence[Decimal], step: float, path: str) -> list[float]:
    """The readings behind the balance's standard deviation."""
    count = len(readings)
    if count < 2:
        template = gettext_noop(
            "One reading gives no repeatability. Repeat the weighing, or give a repeatability test."
        )
        raise refusal(draft.at(path), "no-repeatability", template)
    if count < LEAST_REPEATS:
        template = gettext_noop(
            "The repeatability rests on %(repeats)s readings. Take at least five."
        )
        draft.find(deviation("too-few-replicates", template, path=path, repeats=count))
    return read_series(draft, readings, step, path, of_sample=False)


def _repeatability(draft: Draft, data: Indication) -> list[Source]:
    if data.repeatability is None:
        path = "readings" if len(data.readings) > 1 else "repeatability"
        return scatter(_repeats(draft, data.readings, data.resolution, path))
    test = _repeats(draft, data.repeatability, data.resolution, "repeatability")
    size, divisor = standard_deviation(test), math.sqrt(len(data.readings))
    return [Source("repeatability", REPEATABILITY, size, divisor, type="A", dof=len(test) - 1)]


def _add_indication(draft: Draft, data: Indication) -> Input:
    shown = mean(floats(data.readings))
    sources = [*_repeatability(draft, data), zero_digit(data.resolution_zero or data.resolution)]
    if data.weights:
        sources.append(digit(data.resolution))
    if data.weights and data.eccentricity:
        limit = data.eccentricity.relative * shown / 2
        sources.append(rectangular("eccentricity", ECCENTRICITY, limit))
    elif data.weights:
        template = gettext_noop(
            "No eccentricity test was given, so U leaves out the effect of an off-centre load."
        )
        draft.find(warning("eccentricity-missing", template, path="eccentricity"))
    return draft.input("I", INDICATION, shown, "g", sources)


def build_indication(data: Indication, draft: Draft) -> Quantity:
    indication = _add_indication(draft, data)
    mass = add_weights(draft, data.weights, data.adjusted, data.temperature_span, data.convection)
    error = draft.define("E = I - M", ERROR, "g")
    draft.show(reference=mass, indication=indication)
    error.further["standard_deviation"] = standard_deviation(
        floats(data.repeatability or data.readings)
    )
    if data.eccentricity:
        error.further["largest_off_centre"] = float(data.eccentricity.largest_difference)

    load = sum(exact(weight.nominal) for weight in data.weights)
    size = abs(exact_mean(data.readings) - exact(mass.value))
    if size > load / Decimal(100) and size > 10 * exact(data.resolution):
        warn_far_from_nominal(draft, error)
    if data.weights and not data.adjusted and data.temperature_span is None:
        _check_buoyancy(draft, indication, mass)
    return error


def _check_buoyancy(draft: Draft, indication: Input, mass: Input) -> None:
    [buoyancy] = [source for source in mass.sources if source.key == "buoyancy"]
    if 2 * combined([buoyancy]) ** 2 > combined([*indication.sources, *mass.sources]) ** 2:
        template = gettext_noop(
            "Air buoyancy, at its worst case, makes over half the variance. Give the span of the "
            "room's temperature, or adjust the balance first."
        )
        draft.find(note("buoyancy-dominates", template, path="temperature_span"))


def _test_fields(*, needs_eccentricity: bool) -> list[Field]:
    repeats, corners = gettext_noop("Repeatability test"), gettext_noop("Eccentricity test")
    parts = (
        ("eccentricity.load", gettext_noop("Load")),
        ("eccentricity.centre", gettext_noop("Reading at the centre")),
    )
    off_centre = gettext_noop("Readings off centre")
    needed = needs_eccentricity
    return [
        Field("repeatability", "series", forms.READINGS, "g", group=repeats, length=LEAST_REPEATS),
        *(Field(path, "number", name, "g", group=corners, required=needed) for path, name in parts),
        Field(
            "eccentricity.readings",
            "series",
            off_centre,
            "g",
            "stage",
            needed,
            group=corners,
            length=4,
        ),
    ]


def _usual_loads(capacity: Decimal) -> list[Decimal]:
    """Zero, a small load, and quarters of the capacity, in figures that few weights make up."""
    step = Decimal(1).scaleb(capacity.adjusted() - 1)
    round_to = 5 * step if capacity >= 20 * step else step
    quarters = [round(capacity * part / 4 / round_to) * round_to for part in (1, 2, 3)]
    return sorted({Decimal(0), step, *quarters, capacity // step * step})


def _weight_set(path: str, group_number: int | None = None) -> Field:
    is_first = group_number is None
    return Field(
        path,
        "instrument",
        gettext_noop("Set of weights"),
        "g",
        required=is_first,
        group="" if is_first else gettext_noop("Further weights"),
        group_number=group_number,
        sent=is_first,
        instrument_kinds=("weights",),
        gives="weights",
    )


def indication_form(settings: Settings, setup: str) -> Form:
    adjusted = gettext_noop("The balance is adjusted just before it is calibrated")
    at_zero = gettext_noop("Resolution at zero, if finer")
    fields = [
        Field("load", "number", gettext_noop("Load"), "g", "row", sent=False),
        Field("readings", "series", forms.READINGS, "g", "row"),
        _weight_set("weights"),
        Field("resolution", "number", RESOLUTION, "g", row_override=True, lasting=True),
        Field("resolution_zero", "number", at_zero, "g", required=False, lasting=True),
        Field("temperature_span", "number", _SPAN, "°C", required=False, span=(0, 40)),
        *_test_fields(needs_eccentricity=False),
        _weight_set("second_set", 1),
        _weight_set("third_set", 2),
        Field("adjusted", "flag", adjusted, scope="procedure", default="false"),
        forms.setting("convection", gettext_noop("Convection (half-width)"), "g"),
    ]
    return forms.make_form(
        fields,
        settings,
        "g",
        prefill=lambda load: {"load": load} if load >= 0 else {},
        usual_points=_usual_loads,
    )


class Weighing(Data):
    reading: Number
    resolution: Positive
    repeatability: Series
    eccentricity: Eccentricity
    points: Annotated[list[Point], pydantic.Field(max_length=1000)]
    temperature_span: NonNegative
    temperature_coefficient: NonNegative
    drift: NonNegative | None = None
    requirement: Positive | None = None
    safety_factor: Annotated[float, within(ge=1), OR_TEXT] = 1

    @pydantic.model_validator(mode="after")
    def _usable_points(self) -> Self:
        values = [point.value for point in self.points]
        if len(set(values)) < len(values):
            raise refusal("points", "repeated", gettext_noop("Two points have the same value."))
        if sum(value > 0 for value in values) < 2:
            template = gettext_noop("Give at least two points above zero.")
            raise refusal("points", "too-short", template)
        for place, point in enumerate(self.points):
            if not point.expanded_uncertainty:
                template = gettext_noop("Give a number above %(gt)s.")
                path = f"points.{place}.expanded_uncertainty"
                raise refusal(path, "greater-than", template, gt=0)
        return self


def build_weighing(data: Weighing, draft: Draft) -> Quantity:
    balance = InUse(
        data.resolution,
        standard_deviation(_repeats(draft, data.repeatability, data.resolution, "repeatability")),
        data.eccentricity.relative,
        sorted((each for each in data.points if each.value > 0), key=lambda each: each.value),
        data.temperature_span,
        data.temperature_coefficient,
        data.drift,
    )
    slope, fit = balance.slope
    reading = draft.input("R", INDICATION, data.reading, "g")
    draft.input("a", gettext_noop("Error per gram"), slope, "", [fit])
    draft.input("δ", gettext_noop("Conditions of use"), 0.0, "", balance.relative_sources)
    draft.input("δR", gettext_noop("Single reading"), 0.0, "g", balance.fixed_sources)
    mass = draft.define("W = R*(1 - a + δ) + δR", gettext_noop("Mass"), "g")
    if data.reading > balance.capacity:
        warn_outside_range(draft, INDICATION, data.reading, "g", 0.0, balance.capacity, "reading")
    if data.requirement:
        least = balance.minimum_weight(data.requirement, data.safety_factor)
        mass.further["minimum_weight"] = least
        check_minimum_weight(draft, reading, least, "reading")
        if least is None:
            template = gettext_noop("No load within the balance's range meets the requirement.")
            draft.find(warning("requirement-unreachable", template, path="requirement"))
    return mass


def weighing_form(settings: Settings, setup: str) -> Form:
    certificate = gettext_noop("Certificate")
    columns = (
        ("value", INDICATION, "g"),
        ("error", gettext_noop("Error"), "g"),
        ("expanded_uncertainty", gettext_noop("Expanded uncertainty"), "g"),
        ("coverage_factor", gettext_noop("Coverage factor"), ""),
    )
    coefficient = gettext_noop("Temperature coefficient")
    fields = [
        Field("reading", "number", INDICATION, "g", "row"),
        Field("resolution", "number", RESOLUTION, "g"),
        Field("temperature_span", "number", _SPAN, "°C", span=(0, 40)),
        Field("temperature_coefficient", "number", coefficient, "1/°C"),
        Field("drift", "number", gettext_noop("Drift at the capacity"), "g", required=False),
        *_test_fields(needs_eccentricity=True),
        *(
            Field(f"points.*.{key}", "series", label, unit, group=certificate, length=5)
            for key, label, unit in columns
        ),
        forms.setting("requirement", gettext_noop("Largest relative U, as a fraction")),
        forms.setting("safety_factor", gettext_noop("Safety factor"), default="1"),
    ]
    return forms.make_form(fields, settings, "g")


METHODS = (
    Method(
        "balance-indication",
        gettext_noop("Balance, error of indication"),
        "calibration",
        Indication,
        build_indication,
        indication_form,
        part="mass",
    ),
    Method(
        "balance-in-use",
        gettext_noop("Weighing on a calibrated balance"),
        "test",
        Weighing,
        build_weighing,
        weighing_form,
    ),
)

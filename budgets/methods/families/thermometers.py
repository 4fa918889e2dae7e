"""A thermometer against a standard one, in a bath or a block."""

from typing import Self

from pydantic import model_validator

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import refusal, warning
from budgets.engine.sources import RESOLUTION, digit, mean, scatter
from budgets.methods import forms
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Instrument, add_reading
from budgets.methods.method import Method, Settings
from budgets.methods.schema import Data, NonNegative, Positive, Series
from budgets.methods.series import (
    ERROR,
    INDICATION,
    exact,
    floats,
    half_widths,
    read_series,
    warn_far_from_nominal,
)

_UNIFORMITY = gettext_noop("Uniformity of the bath")
_STABILITY = gettext_noop("Stability of the bath")
_HYSTERESIS = gettext_noop("Hysteresis")
_IMMERSION = gettext_noop("Immersion")


class Comparison(Data):
    readings: Series
    resolution: Positive
    standard: Instrument
    standard_readings: Series
    uniformity: NonNegative
    stability: NonNegative | None = None
    hysteresis: NonNegative | None = None
    immersion: NonNegative | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.readings) != len(self.standard_readings):
            template = gettext_noop("Give one reading of the standard for each of the thermometer.")
            raise refusal("standard_readings", "unpaired", template)
        return self


def build_comparison(data: Comparison, draft: Draft) -> Quantity:
    own = half_widths(
        ("hysteresis", _HYSTERESIS, data.hysteresis), ("immersion", _IMMERSION, data.immersion)
    )
    shown = mean(floats(data.readings))
    indication = draft.input("I", INDICATION, shown, "°C", [digit(data.resolution), *own])
    label, read = gettext_noop("Reference value"), mean(floats(data.standard_readings))
    reference = add_reading(draft, "T", label, data.standard, read, "°C", "standard")
    bath = half_widths(
        ("uniformity", _UNIFORMITY, data.uniformity), ("stability", _STABILITY, data.stability)
    )
    draft.add_sources(reference, bath)

    # Pair by pair, so that the bath's wander cancels.
    differences = [a - b for a, b in zip(data.readings, data.standard_readings, strict=True)]
    step = max(data.resolution, data.standard.resolution or 0)
    sources = scatter(read_series(draft, differences, step, "readings"))
    draft.input("δ", gettext_noop("Agreement of the replicates"), 0.0, "°C", sources)
    error = draft.define("E = I - T + δ", ERROR, "°C")
    draft.show(reference=reference, indication=indication)
    if round(abs(error.value), 9) > 5:
        warn_far_from_nominal(draft, error)
    _check_bath(draft, data)
    return error


def _check_bath(draft: Draft, data: Comparison) -> None:
    if data.stability is None:
        return
    span = max(data.standard_readings) - min(data.standard_readings)
    if span > 2 * exact(data.stability) + exact(data.standard.resolution or 0):
        template = gettext_noop(
            "The standard's readings span %(span)s °C, more than the bath's stability allows. "
            "Wait for the bath to settle, or revise that figure."
        )
        draft.find(warning("bath-unstable", template, path="standard_readings", span=float(span)))


def comparison_form(settings: Settings, setup: str) -> Form:
    uniformity = gettext_noop("Uniformity (half-width)")
    limits = (
        ("stability", gettext_noop("Stability (half-width)")),
        ("hysteresis", gettext_noop("Hysteresis (half-width)")),
        ("immersion", gettext_noop("Immersion (half-width)")),
    )
    of_standard = gettext_noop("Standard's readings")
    fields = [
        Field("readings", "series", forms.READINGS, "°C", "row", partner="standard_readings"),
        Field("standard_readings", "series", of_standard, "°C", "row", partner="readings"),
        Field(
            "standard",
            "instrument",
            gettext_noop("Standard thermometer"),
            "°C",
            instrument_kinds=("thermometer",),
            at="standard_readings",
        ),
        Field("resolution", "number", RESOLUTION, "°C", lasting=True),
        Field("uniformity", "number", uniformity, "°C", row_override=True, lasting=True),
        *(Field(path, "number", name, "°C", required=False, lasting=True) for path, name in limits),
    ]
    # No cell takes the point: the standard says where the bath was.
    return forms.make_form(fields, settings, "°C", prefill=lambda point: {"point": point})


METHODS = (
    Method(
        "thermometer-comparison",
        gettext_noop("Thermometer, by comparison"),
        "calibration",
        Comparison,
        build_comparison,
        comparison_form,
        part="temperature",
    ),
)

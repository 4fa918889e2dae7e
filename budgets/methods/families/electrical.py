"""Electrical calibration of pH meters, simulators and conductivity meters (DOQ-CGCRE-022)."""

from collections.abc import Callable
from decimal import Context, Decimal
from typing import Self

from pydantic import model_validator

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.problems import refusal
from budgets.engine.sources import RESOLUTION, mean, scatter
from budgets.methods import forms
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Instrument, add_reading
from budgets.methods.method import Method, Settings
from budgets.methods.nernst import NERNST_SLOPE, nernst_ph
from budgets.methods.schema import Data, NonNegative, Number, Positive, Series, from_text
from budgets.methods.series import ERROR, INDICATION, add_indication, read_series

_REFERENCE = gettext_noop("Reference value")
_VOLTAGE = gettext_noop("Standard voltage")
_NOMINAL = gettext_noop("Nominal value")
_CELL_CONSTANT = gettext_noop("Cell constant")
_MULTIMETER = gettext_noop("Multimeter")
_MULTIMETER_READINGS = gettext_noop("Multimeter readings")
_APPLIED_VOLTAGE = gettext_noop("Voltage applied")
_VOLTAGE_SETUPS = {
    "source": gettext_noop("Calibrated voltage source or simulator"),
    "multimeter": gettext_noop("Source read by a calibrated multimeter"),
}
_SPANS = {"mV": (-2100.0, 2100.0), "pH": (-2.0, 20.0)}


class Meter(Data):
    standard: Instrument
    readings: Series
    resolution: NonNegative
    applied: Number | None = None
    standard_readings: Series | None = None

    @model_validator(mode="after")
    def _one_signal(self) -> Self:
        fields = type(self).model_fields
        keys = [key for key in ("applied", "standard_readings", "applied_ph") if key in fields]
        if sum(getattr(self, key) is not None for key in keys) != 1:
            template = gettext_noop("Give exactly one of: %(keys)s.")
            raise refusal("applied", "one-of", template, keys=keys)
        return self


class PhMeter(Meter):
    applied_ph: Number | None = None


class ConductivityMeter(Meter):
    cell_constant: Positive = 1


class Simulator(Data):
    nominal: Number
    standard: Instrument
    readings: Series


def _add_read(
    draft: Draft, symbol: str, label: str, meter: Instrument, values: list[float], unit: str
) -> Input:
    signal = add_reading(draft, symbol, label, meter, mean(values), unit, "standard")
    signal.sources += scatter(values)
    return signal


def _add_signal(draft: Draft, data: Meter, symbol: str, label: str, unit: str) -> Input:
    """What the standard was set to, or what it read."""
    if data.applied is not None:
        return add_reading(draft, symbol, label, data.standard, data.applied, unit, "standard")
    readings, step = data.standard_readings or [], data.standard.resolution
    values = read_series(draft, readings, step, "standard_readings", of_sample=False)
    return _add_read(draft, symbol, label, data.standard, values, unit)


def _error(draft: Draft, indication: Quantity, reference: Quantity) -> Quantity:
    draft.show(reference=reference, indication=indication)
    return draft.define(f"e = {indication.symbol} - {reference.symbol}", ERROR, indication.unit)


def _meter_error(draft: Draft, data: Meter, reference: Quantity) -> Quantity:
    values = read_series(draft, data.readings, data.resolution, "readings")
    indication = add_indication(draft, "I", INDICATION, values, data.resolution, reference.unit)
    return _error(draft, indication, reference)


def _as_ph(draft: Draft) -> Quantity:
    return draft.define(f"pH_s = {nernst_ph(draft, 'E_s')}", _REFERENCE, "pH")


def build_ph_meter_mv(data: Meter, draft: Draft) -> Quantity:
    return _meter_error(draft, data, _add_signal(draft, data, "E_s", _VOLTAGE, "mV"))


def build_ph_meter_ph(data: PhMeter, draft: Draft) -> Quantity:
    if data.applied_ph is None:
        _add_signal(draft, data, "E_s", _VOLTAGE, "mV")
        return _meter_error(draft, data, _as_ph(draft))
    simulated = add_reading(
        draft, "pH_s", _REFERENCE, data.standard, data.applied_ph, "pH", "standard"
    )
    return _meter_error(draft, data, simulated)


def build_conductivity_meter(data: ConductivityMeter, draft: Draft) -> Quantity:
    if _add_signal(draft, data, "R_s", gettext_noop("Standard resistance"), "Ω").value <= 0:
        path = draft.at("standard_readings" if data.applied is None else "applied")
        raise refusal(path, "greater-than", gettext_noop("Give a number above %(gt)s."), gt=0)
    draft.input("K", _CELL_CONSTANT, data.cell_constant, "1/cm")
    return _meter_error(draft, data, draft.define("κ_s = 10^6*K/R_s", _REFERENCE, "µS/cm"))


def _add_output(draft: Draft, data: Simulator) -> Input:
    values = read_series(draft, data.readings, data.standard.resolution, "readings")
    return _add_read(draft, "E_s", gettext_noop("Voltage measured"), data.standard, values, "mV")


def build_simulator_mv(data: Simulator, draft: Draft) -> Quantity:
    return _error(draft, draft.input("E_n", _NOMINAL, data.nominal, "mV"), _add_output(draft, data))


def build_simulator_ph(data: Simulator, draft: Draft) -> Quantity:
    _add_output(draft, data)
    return _error(draft, draft.input("pH_n", _NOMINAL, data.nominal, "pH"), _as_ph(draft))


def _standard(label: str, unit: str, *kinds: str, at: str = "applied") -> Field:
    return Field("standard", "instrument", label, unit, instrument_kinds=kinds, at=at)


def _signal_fields(setup: str, label: str, source: Field) -> list[Field]:
    unit = source.unit
    span = _SPANS.get(unit)
    if setup != "multimeter":
        return [source, Field("applied", "number", label, unit, "row", span=span)]
    return [
        _standard(_MULTIMETER, unit, "multimeter", at="standard_readings"),
        # The setting only guides the analyst here: the multimeter gives the value.
        Field("applied", "number", label, unit, "row", required=False, sent=False, span=span),
        Field("standard_readings", "series", _MULTIMETER_READINGS, unit, "row", span=span),
    ]


def _voltage_fields(setup: str) -> list[Field]:
    source = _standard(gettext_noop("Voltage source"), "mV", "voltage_source", "simulator")
    return _signal_fields(setup, _APPLIED_VOLTAGE, source)


def _meter_fields(unit: str) -> list[Field]:
    return [
        Field("resolution", "number", RESOLUTION, unit, row_override=True, lasting=True),
        Field("readings", "series", forms.READINGS, unit, "row", span=_SPANS.get(unit)),
    ]


def _as_it_is(path: str) -> Callable[[Decimal], dict[str, Decimal]]:
    return lambda nominal: {path: nominal}


def _voltage_for(ph: Decimal) -> dict[str, Decimal]:
    return {"applied": Decimal(f"{(7 - float(ph)) * NERNST_SLOPE:.2f}")}


def ph_meter_mv_form(settings: Settings, setup: str) -> Form:
    fields = [*_voltage_fields(setup), *_meter_fields("mV")]
    return forms.make_form(fields, settings, "mV", prefill=_as_it_is("applied"))


def ph_meter_ph_form(settings: Settings, setup: str) -> Form:
    if setup != "simulator":
        fields = [*_voltage_fields(setup), *_meter_fields("pH")]
        return forms.make_form(fields, settings, "pH", prefill=_voltage_for)
    fields = [
        _standard(gettext_noop("pH simulator"), "pH", "simulator", at="applied_ph"),
        Field("applied_ph", "number", gettext_noop("pH applied"), "pH", "row", span=_SPANS["pH"]),
        *_meter_fields("pH"),
    ]
    return forms.make_form(fields, settings, "pH", prefill=_as_it_is("applied_ph"))


def conductivity_meter_form(settings: Settings, setup: str) -> Form:
    decade = _standard(gettext_noop("Resistance decade"), "Ω", "decade")
    constant = forms.setting("cell_constant", _CELL_CONSTANT, "1/cm", "1")
    fields = [
        *_signal_fields(setup, gettext_noop("Resistance set"), decade),
        *_meter_fields("µS/cm"),
        constant,
    ]

    def resistance_for(conductivity: Decimal) -> dict[str, Decimal]:
        cell = from_text(forms.chosen(constant, settings))
        if conductivity <= 0 or not isinstance(cell, Decimal):
            return {}
        # A decade has about six dials.
        resistance = Context(prec=6).divide(cell * 10**6, conductivity)
        return {"applied": Decimal(f"{resistance.normalize():f}")}

    return forms.make_form(fields, settings, "µS/cm", row_units=("mS/cm",), prefill=resistance_for)


def _simulator_form(unit: str) -> Callable[[Settings, str], Form]:
    fields = (
        _standard(_MULTIMETER, "mV", "multimeter", at="readings"),
        Field("nominal", "number", _NOMINAL, unit, "row", span=_SPANS[unit]),
        Field("readings", "series", _MULTIMETER_READINGS, "mV", "row", span=_SPANS["mV"]),
    )
    return lambda settings, _: forms.make_form(fields, settings, unit, prefill=_as_it_is("nominal"))


METHODS = (
    Method(
        "ph-meter-mv",
        gettext_noop("pH meter, electrical, in mV"),
        "calibration",
        Meter,
        build_ph_meter_mv,
        ph_meter_mv_form,
        setups=_VOLTAGE_SETUPS,
        part="mv",
    ),
    Method(
        "ph-meter-ph",
        gettext_noop("pH meter, electrical, in pH"),
        "calibration",
        PhMeter,
        build_ph_meter_ph,
        ph_meter_ph_form,
        setups={**_VOLTAGE_SETUPS, "simulator": gettext_noop("Simulator certified in pH")},
        part="ph",
    ),
    Method(
        "simulator-mv",
        gettext_noop("pH/mV simulator, in mV"),
        "calibration",
        Simulator,
        build_simulator_mv,
        _simulator_form("mV"),
        part="mv",
    ),
    Method(
        "simulator-ph",
        gettext_noop("pH/mV simulator, in pH"),
        "calibration",
        Simulator,
        build_simulator_ph,
        _simulator_form("pH"),
        part="ph",
    ),
    Method(
        "conductivity-meter-electrical",
        gettext_noop("Conductivity meter, electrical"),
        "calibration",
        ConductivityMeter,
        build_conductivity_meter,
        conductivity_meter_form,
        setups={
            "source": gettext_noop("Calibrated resistance decade"),
            "multimeter": gettext_noop("Decade read by a calibrated multimeter"),
        },
        part="conductivity",
    ),
)

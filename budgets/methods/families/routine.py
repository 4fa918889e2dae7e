"""A water lab's routine tests besides titration: solids and direct readings."""

from typing import Annotated

import pydantic

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.quantities import measures
from budgets.engine.sources import mean, scatter
from budgets.methods import forms
from budgets.methods.aliquots import REFERENCE_VOLUME, Aliquot, aliquot_precision
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.families.curves import (  # noqa: F401 (their released place)
    Colorimetry,
    LinePoint,
    build_colorimetry,
    colorimetry_form,
)
from budgets.methods.instruments import (
    Instrument,
    add_glassware,
    add_reading,
    check_minimum_weight,
)
from budgets.methods.method import Method, Settings
from budgets.methods.schema import (
    MAX_READINGS,
    Data,
    Flag,
    NonNegative,
    Reading,
    Series,
    UnitText,
)
from budgets.methods.series import (
    INDICATION,
    check_count,
    check_outlier,
    floats,
    last_digit,
    precision_term,
    read_series,
)

_TARE = gettext_noop("Empty dish or filter")
_GROSS = gettext_noop("Dish or filter with residue")


class Weighing(Data):
    tare: Reading
    gross: Reading


class Solids(Aliquot):
    replicates: Annotated[list[Weighing], pydantic.Field(min_length=1, max_length=MAX_READINGS)]
    balance: Instrument


def build_solids(data: Solids, draft: Draft) -> Quantity:
    """Two weighings count, each at its own load. Those on the way to constant mass do not.

    Dishes differ, so the scatter is that of the residues, not of either weighing.
    """
    tares = [weighing.tare for weighing in data.replicates]
    grosses = [weighing.gross for weighing in data.replicates]
    residues = [float(weighing.gross - weighing.tare) for weighing in data.replicates]
    add_reading(draft, "m_0", _TARE, data.balance, mean(floats(tares)), "g", "balance")
    add_reading(draft, "m_1", _GROSS, data.balance, mean(floats(grosses)), "g", "balance")
    draft.input("δm", gettext_noop("Agreement of the replicates"), 0.0, "g", scatter(residues))
    net = draft.define("m = m_1 - m_0 + δm", gettext_noop("Residue"), "g")
    draft.show(residue=net)
    check_minimum_weight(draft, net, data.balance.minimum_weight, "balance")
    volume = add_glassware(draft, "V", forms.SAMPLE_VOLUME, data.pipette, data, "pipette")
    equation = "c = 10^6*m/V" + aliquot_precision(draft, data, "mg/L")
    result = draft.define(equation, gettext_noop("Solids"), "mg/L")

    per_gram, centre = 1e6 / volume.value, mean(residues)
    draft.replicates = [result.value + (residue - centre) * per_gram for residue in residues]
    step = data.balance.resolution or last_digit(tares + grosses)
    check_count(draft, len(residues), "replicates")
    check_outlier(draft, draft.replicates, step * abs(per_gram), "replicates")
    draft.non_negative = True
    return result


def solids_form(settings: Settings, setup: str) -> Form:
    fields = (
        Field("replicates.*.tare", "series", _TARE, "g", "row", span=(0.01, 500)),
        Field("replicates.*.gross", "series", _GROSS, "g", "row", span=(0.01, 500)),
        forms.BALANCE,
        forms.glassware("pipette", forms.SAMPLE_VOLUME, "pipette", "flask"),
        forms.precision("mg/L"),
        REFERENCE_VOLUME,
        *forms.EXPANSION,
    )
    return forms.make_form(fields, settings, "mg/L")


class DirectReading(Data):
    readings: Series
    meter: Instrument
    unit: UnitText = "pH"
    precision: NonNegative | None = None
    non_negative: Flag = False


def build_direct_reading(data: DirectReading, draft: Draft) -> Quantity:
    values = read_series(draft, data.readings, data.meter.resolution, "readings")
    indication = add_reading(draft, "I", INDICATION, data.meter, mean(values), data.unit, "meter")
    indication.sources += scatter(values)
    draft.non_negative = data.non_negative
    equation = "y = I" + precision_term(draft, data.precision, data.unit)
    return draft.define(equation, gettext_noop("Result"), data.unit)


def direct_reading_form(settings: Settings, setup: str) -> Form:
    unit_field = forms.unit_setting("pH")
    unit = forms.chosen(unit_field, settings)
    kinds = ("ph_meter", "conductivity_meter", "thermometer", "photometer", "other")
    non_negative = gettext_noop("The result cannot be negative")
    fields = (
        Field("readings", "series", forms.READINGS, unit, "row", span=_span(unit)),
        *([] if measures(unit, "°C") else [forms.SAMPLE_TEMPERATURES]),
        Field(
            "meter",
            "instrument",
            gettext_noop("Meter"),
            unit,
            instrument_kinds=kinds,
            at="readings",
        ),
        unit_field,
        forms.precision(unit),
        Field("non_negative", "flag", non_negative, scope="procedure", default="false"),
    )
    return forms.make_form(fields, settings, unit, row_units=("mS/cm",) if unit == "µS/cm" else ())


def _span(unit: str) -> tuple[float, float] | None:
    return (-2, 20) if unit == "pH" else None


METHODS = (
    Method("solids", gettext_noop("Solids by weighing"), "test", Solids, build_solids, solids_form),
    Method(
        "direct-reading",
        gettext_noop("Direct reading on a calibrated meter"),
        "test",
        DirectReading,
        build_direct_reading,
        direct_reading_form,
    ),
)

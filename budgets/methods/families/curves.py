"""Tests read from a curve of standards: colorimetry and its like, and ion-selective electrodes."""

from typing import Annotated, Literal

import pydantic

from budgets.engine.curves import Weighting
from budgets.engine.lines import fit_line
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.sources import mean
from budgets.methods import fitting, forms
from budgets.methods.dilutions import Diluted, add_dilutions
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.method import Method, Settings
from budgets.methods.nernst import Celsius, Charge, check_electrode, ideal_slope
from budgets.methods.request import Standard
from budgets.methods.schema import MAX_READINGS, Data, NonNegative, Number, Series, UnitText
from budgets.methods.series import precision_term, read_series
from budgets.methods.standard_curve import CONCENTRATION, Standards, check_order, read_from_curve
from budgets.methods.standards import add_positive_standard

_STOCK = gettext_noop("Stock standard")
_POTENTIAL = gettext_noop("Potential")
# A set-up's name is the curve's shape, then its weights.
_SETUPS = {
    "line": gettext_noop("Straight line"),
    "line 1/x": gettext_noop("Straight line, weighted 1/x"),
    "line 1/x2": gettext_noop("Straight line, weighted 1/x²"),
    "line 1/s2": gettext_noop("Straight line, weighted 1/s²"),
    "quadratic": gettext_noop("Quadratic"),
    "quadratic 1/x": gettext_noop("Quadratic, weighted 1/x"),
    "quadratic 1/x2": gettext_noop("Quadratic, weighted 1/x²"),
    "quadratic 1/s2": gettext_noop("Quadratic, weighted 1/s²"),
}


class LinePoint(Data):
    concentration: NonNegative
    response: Number


class OnCurve(Diluted):
    points: Annotated[list[LinePoint], pydantic.Field(min_length=3, max_length=MAX_READINGS)]
    readings: Series
    unit: UnitText = "mg/L"
    # What the points were diluted from. Its relative uncertainty is common to them all.
    stock: Standard | None = None
    stock_unit: UnitText = "mg/L"
    precision: NonNegative | None = None

    @property
    def standards(self) -> Standards:
        x = [point.concentration for point in self.points]
        return Standards(x, [point.response for point in self.points], self.unit)


class Colorimetry(OnCurve):
    curve: Literal["line", "quadratic"] = "line"
    weights: Weighting = "none"


def build_colorimetry(data: Colorimetry, draft: Draft) -> Quantity:
    """Inverse prediction, as in the EURACHEM/CITAC guide CG 4, appendix E.4."""
    if (data.curve, data.weights) == ("line", "none"):
        _read_from_line(draft, data)
    else:
        read_from_curve(draft, data.standards, data.readings, data.curve, data.weights)
    return _in_the_sample(draft, data)


def _read_from_line(draft: Draft, data: OnCurve) -> None:
    standards = data.standards
    line = fit_line(standards.x, standards.y, draft.at("points"))
    values = read_series(draft, data.readings, None, "readings")
    intercept = fitting.add_line(draft, line, ("a", "b"), ("", f"1/({data.unit})"))
    fitting.add_response(draft, "y", fitting.RESPONSE, mean(values), len(values), line, intercept)
    fitting.check_response(draft, line, data.readings, "readings")
    check_order(draft, standards)
    label = gettext_noop("Concentration read from the line")
    draft.define("c_0 = (y - a)/b", label, data.unit, "points")
    draft.show_line(line, CONCENTRATION, fitting.RESPONSE)
    draft.show(intercept=intercept, slope=draft.quantities["b"])


def _in_the_sample(draft: Draft, data: OnCurve) -> Quantity:
    factors = add_dilutions(draft, data, undo=True)
    if data.stock:
        stock = add_positive_standard(draft, "s", _STOCK, data.stock, data.stock_unit, "stock")
        label = gettext_noop("Value assigned to the standard")
        draft.input("s_0", label, stock.value, data.stock_unit)
        factors += "*s/s_0"
    precision = precision_term(draft, data.precision, data.unit)
    # The precision is that of the solution in the cuvette, so a dilution multiplies it.
    is_multiplied = precision and data.dilutions and draft.shared.model_version > 1
    equation = f"c = (c_0{precision}){factors}" if is_multiplied else f"c = c_0{factors}{precision}"
    response = draft.quantities["y"]
    assert isinstance(response, Input)
    spread = response.sources[0].estimate
    draft.show(residual_sd=draft.input("S", fitting.RESIDUAL_SD, spread, response.unit))
    draft.non_negative = True
    return draft.define(equation, CONCENTRATION, data.unit)


class IonElectrode(OnCurve):
    charge: Charge
    temperature: Celsius = 25


def build_ion_electrode(data: IonElectrode, draft: Draft) -> Quantity:
    standards = data.standards._replace(response=_POTENTIAL, response_unit="mV")
    read_from_curve(draft, standards, data.readings, "log", "none")
    ideal = ideal_slope(data.charge, data.temperature)
    draft.input("b_N", gettext_noop("Nernst's slope"), ideal, "mV")
    label = gettext_noop("Slope against Nernst's")
    percent = draft.define("p = 100*b/b_N", label, "%")
    draft.show(slope_percent=percent)
    for found in check_electrode(percent.value, "points"):
        draft.find(found)
    return _in_the_sample(draft, data)


def _form(settings: Settings, response: str, response_unit: str, *more: Field) -> Form:
    unit_field = forms.unit_setting("mg/L")
    stock_unit = forms.text_setting("stock_unit", gettext_noop("Unit of the standard"), "mg/L")
    unit = forms.chosen(unit_field, settings)
    line = gettext_noop("Calibration line")
    fields = (
        Field("points.*.concentration", "series", CONCENTRATION, unit, group=line, length=8),
        Field("points.*.response", "series", response, response_unit, group=line, length=8),
        Field("readings", "series", response, response_unit, "row"),
        Field("stock", "standard", _STOCK, forms.chosen(stock_unit, settings), required=False),
        *forms.dilutions(),
        *more,
        unit_field,
        stock_unit,
        forms.precision(unit),
        *forms.EXPANSION,
    )
    return forms.make_form(fields, settings, unit)


def colorimetry_form(settings: Settings, setup: str) -> Form:
    curve, _space, weights = setup.partition(" ")
    if setup not in ("", "line"):
        settings = {**settings, "curve": curve, "weights": weights or "none"}
    return _form(settings, fitting.RESPONSE, "")


def ion_electrode_form(settings: Settings, setup: str) -> Form:
    charge = forms.required_setting("charge", "number", gettext_noop("Charge of the ion, signed"))
    label = gettext_noop("Temperature of the solutions")
    return _form(
        settings, _POTENTIAL, "mV", charge, forms.setting("temperature", label, "°C", "25")
    )


METHODS = (
    Method(
        "colorimetry",
        gettext_noop("Colorimetry with a calibration line"),
        "test",
        Colorimetry,
        build_colorimetry,
        colorimetry_form,
        setups=_SETUPS,
    ),
    Method(
        "ion-electrode",
        gettext_noop("Ion-selective electrode"),
        "test",
        IonElectrode,
        build_ion_electrode,
        ion_electrode_form,
    ),
)

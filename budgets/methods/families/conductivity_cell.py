"""A conductivity meter with its cell, against a certified material (DOQ-CGCRE-022, 13.2.2)."""

from collections.abc import Sequence
from decimal import Decimal

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import deviation, refusal
from budgets.engine.sources import RESOLUTION, mean, rectangular, scatter
from budgets.methods import bath, forms
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.method import BOTH_APPROACHES, Method, Settings
from budgets.methods.schema import Certified, Data, Flag, NonNegative, Positive, Series
from budgets.methods.series import ERROR, INDICATION, add_indication, floats, read_series

UNIT = "µS/cm"
_MATERIAL = gettext_noop("Reference material")
_IN_MATERIAL = gettext_noop("Indication in the reference material")
_SHOWN_CONSTANT = gettext_noop("Cell constant shown by the meter")
_ALPHA = gettext_noop("Temperature coefficient")
_AT_25 = gettext_noop("Indication at 25 °C")
_NEAR = 0.2


class Material(Certified):
    value: Positive
    readings: Series
    temperatures: Series


class CellCalibration(Data):
    crm: Material
    readings: Series
    temperatures: Series
    resolution: NonNegative
    cell_constant: Positive
    cell_constant_resolution: NonNegative
    alpha: NonNegative = 0.02
    compensated: Flag = True
    thermometer: bath.Thermometer


def _add_temperature(
    draft: Draft, data: CellCalibration, symbol: str, readings: Sequence[Decimal], path: str
) -> None:
    """The departure from 25 °C that the meter has not already allowed for."""
    bath.check_bath(draft, readings, data.thermometer, path)
    values = floats(readings)
    departure = 0.0
    if not data.compensated:
        departure = mean(values) + bath.correction(data.thermometer) - bath.BATH
    draft.input(symbol, gettext_noop("Temperature"), departure, "°C", scatter(values))


def _add_constant(draft: Draft, data: CellCalibration, symbol: str) -> None:
    source = rectangular("resolution", RESOLUTION, data.cell_constant_resolution)
    draft.input(symbol, _SHOWN_CONSTANT, data.cell_constant, "1/cm", [source])


def build(data: CellCalibration, draft: Draft) -> Quantity:
    by_guide = draft.approach == "guide"
    crm = data.crm
    resolution = None if by_guide else data.resolution
    draft.input("κ_c", _MATERIAL, crm.value, UNIT, [crm.source(crm.traced_to)])
    values = read_series(draft, crm.readings, data.resolution, "crm.readings", of_sample=False)
    if add_indication(draft, "I_c", _IN_MATERIAL, values, resolution, UNIT).value <= 0:
        template = gettext_noop("Give a number above %(gt)s.")
        raise refusal(draft.at("crm.readings"), "greater-than", template, gt=0)
    _add_temperature(draft, data, "ΔT_c", crm.temperatures, "crm.temperatures")
    values = read_series(draft, data.readings, data.resolution, "readings")
    indication = add_indication(draft, "I_x", INDICATION, values, resolution, UNIT)
    _add_temperature(draft, data, "ΔT_x", data.temperatures, "temperatures")
    draft.input("α", _ALPHA, data.alpha, "1/°C")
    bath.add_thermometer(draft, "δT", data.thermometer)
    _add_constant(draft, data, "K_cal")

    draft.define("κ_25c = I_c/(1 + α*(ΔT_c + δT))", _AT_25, UNIT)
    factor = draft.define("f = κ_c/κ_25c", gettext_noop("Cell factor"))
    constant = draft.define("K_cel = f*K_cal", gettext_noop("Cell constant"), "1/cm")
    if by_guide:
        # The guide counts the shown constant and the thermometer a second time.
        bath.add_thermometer(draft, "δT′", data.thermometer)
        _add_constant(draft, data, "K_cal′")
        draft.define("κ_25x = I_x/(1 + α*(ΔT_x + δT′))", _AT_25, UNIT)
        equation = "κ_x = κ_25x*K_cel/K_cal′"
        draft.first_step = constant
    else:
        draft.define("κ_25x = I_x/(1 + α*(ΔT_x + δT))", _AT_25, UNIT)
        equation = "κ_x = κ_25x*f"
    result = draft.define(equation, gettext_noop("Conductivity of the solution"), UNIT)

    error = draft.define("e = I_x - κ_x", ERROR, UNIT)
    draft.show(cell_factor=factor, cell_constant=constant)
    draft.show(reference=result, indication=indication, error=error)
    _check_near(draft, result.value, crm.value)
    draft.non_negative = True
    return result


def _check_near(draft: Draft, value: float, certified: float) -> None:
    if abs(value / certified - 1) > _NEAR + 1e-12:
        template = gettext_noop(
            "The solution, %(value)s µS/cm, is over 20 %% from the reference material, "
            "%(certified)s µS/cm. Choose a solution near it."
        )
        draft.find(
            deviation(
                "sample-far-from-standard",
                template,
                path="readings",
                value=value,
                certified=certified,
            )
        )


def form(settings: Settings, setup: str) -> Form:
    of_constant = gettext_noop("Resolution of the cell constant")
    compensated = gettext_noop("The meter compensates to 25 °C")
    fields = (
        bath.THERMOMETER_FIELD,
        Field("resolution", "number", RESOLUTION, UNIT, row_override=True, lasting=True),
        Field("cell_constant", "number", _SHOWN_CONSTANT, "1/cm", span=(0.001, 200)),
        Field("cell_constant_resolution", "number", of_constant, "1/cm", lasting=True),
        Field("crm", "standard", _MATERIAL, UNIT, group=_MATERIAL, solutions=False),
        Field("crm.readings", "series", forms.READINGS, UNIT, group=_MATERIAL),
        *bath.temperature_fields("crm.", "stage", group=_MATERIAL),
        Field("readings", "series", forms.READINGS, UNIT, "row"),
        *bath.temperature_fields("", "row"),
        forms.setting("alpha", _ALPHA, "1/°C", "0.02"),
        Field("compensated", "flag", compensated, scope="procedure", default="true"),
    )
    return forms.make_form(fields, settings, UNIT, row_units=("mS/cm",))


METHODS = (
    Method(
        "conductivity-meter-crm",
        gettext_noop("Conductivity meter with a reference material"),
        "calibration",
        CellCalibration,
        build,
        form,
        BOTH_APPROACHES,
        part="material",
    ),
)

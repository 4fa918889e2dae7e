"""Glassware and piston pipettes, calibrated by weighing water (ISO 4787, EURAMET cg-19)."""

from decimal import Decimal

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import refusal, warning
from budgets.engine.sources import (
    RESOLUTION,
    Source,
    digit,
    mean,
    rectangular,
    scatter,
    standard_deviation,
)
from budgets.methods import forms
from budgets.methods.air import FORMULA, Air, Conditions, add_air_density, air_fields, as_given
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Instrument, add_mass, add_reading
from budgets.methods.method import Method, Settings
from budgets.methods.schema import Data, NonNegative, Number, Positive, Series, require_within
from budgets.methods.series import (
    ERROR,
    exact,
    exact_mean,
    floats,
    half_widths,
    read_series,
    warn_far_from_nominal,
)

WATER_TEMPERATURE = gettext_noop("Water temperature")
_VOLUME = gettext_noop("Measured volume")
_NOMINAL = gettext_noop("Nominal volume")
_MASS = gettext_noop("Mass of water")
_WATER_DENSITY = gettext_noop("Density of the water")
_EVAPORATION = gettext_noop("Evaporation")
_GRADIENT = gettext_noop("Difference between vessel and water")
_EXPANSION = gettext_noop("Expansion of the glass")
_OPERATOR = gettext_noop("Operator")
REFERENCE_TEMPERATURE = gettext_noop("Reference temperature")
_TANAKA = "ρ_W = 0.99997495*(1 - (t - 3.983035)^2*(t + 301.797)/(522528.9*(t + 69.34881))) + δ_W"
# The fractions of the capacity at which each is usually calibrated.
_USUAL_POINTS = {
    "flask": ("1",),
    "pipette": ("1",),
    "burette": ("0.2", "0.4", "0.6", "0.8", "1"),
    "micropipette": ("0.1", "0.5", "1"),
}


class Evaporation(Data):
    """The mass lost in one cycle."""

    value: NonNegative
    tolerance: NonNegative


class Gravimetric(Data):
    nominal: Positive
    readings: Series
    balance: Instrument
    thermometer: Instrument
    temperatures: Series
    air: Air
    meniscus: NonNegative | None = None
    resolution: Positive | None = None
    precision: NonNegative | None = None
    evaporation: Evaporation | None = None
    gradient: NonNegative | None = None
    glass_expansion: NonNegative = 1e-5
    reference_temperature: Number = 20


def build_volume(data: Gravimetric, draft: Draft) -> Quantity:
    mass = _add_water(draft, data)
    water = _add_water_density(draft, data)
    air = add_air_density(draft, data.air)
    weights = gettext_noop("Density of the balance's weights")
    draft.input("ρ_B", weights, 8.0, "g/mL", [rectangular("tolerance", weights, 0.06)])
    factor = draft.define("Z = (1 - ρ_A/ρ_B)/(ρ_W - ρ_A)", gettext_noop("Factor Z"), "mL/g")

    doubt = rectangular("tolerance", _EXPANSION, 0.05 * data.glass_expansion)
    draft.input("γ", _EXPANSION, data.glass_expansion, "1/°C", [doubt])
    draft.input("δt", _GRADIENT, 0.0, "°C", half_widths(("gradient", _GRADIENT, data.gradient)))
    draft.input("t_0", REFERENCE_TEMPERATURE, data.reference_temperature, "°C")
    sources = half_widths(
        ("meniscus", gettext_noop("Meniscus"), data.meniscus),
        ("precision", _OPERATOR, data.precision),
    )
    sources += [digit(data.resolution)] if data.resolution else []
    draft.input("δV", gettext_noop("Setting of the volume"), 0.0, "mL", sources)
    volume = draft.define(f"V = {mass}*Z*(1 - γ*(t + δt - t_0)) + δV", _VOLUME, "mL")

    nominal = draft.input("V_n", _NOMINAL, data.nominal, "mL")
    error = draft.define("e = V_n - V", ERROR, "mL")
    draft.show(water_density=water, air_density=air, z_factor=factor)
    draft.show(reference=volume, indication=nominal, error=error)
    masses = floats(data.readings)
    per_gram = volume.value / (mean(masses) + (data.evaporation.value if data.evaporation else 0))
    draft.replicates = [volume.value + (each - mean(masses)) * per_gram for each in masses]
    if len(masses) > 1:
        volume.further["standard_deviation"] = standard_deviation(draft.replicates)
    if abs(error.value) > 0.1 * data.nominal:
        warn_far_from_nominal(draft, error)
    return volume


def _add_water(draft: Draft, data: Gravimetric) -> str:
    """Returns the mass, as a term of the equation."""
    for place, reading in enumerate(data.readings):
        if reading <= 0:
            template = gettext_noop("Give a number above %(gt)s.")
            raise refusal(draft.at("readings", place), "greater-than", template, gt=0)
    masses = read_series(draft, data.readings, data.balance.resolution, "readings")
    mass = add_mass(draft, "m", _MASS, data.balance, mean(masses), "g", "balance")
    draft.add_sources(mass, scatter(masses))
    if loss := data.evaporation:
        doubt = rectangular("tolerance", _EVAPORATION, loss.tolerance)
        draft.input("m_e", _EVAPORATION, loss.value, "g", [doubt])
        return "(m + m_e)"
    if data.nominal < 0.05:
        template = gettext_noop(
            "Under 50 µL, evaporation matters. Measure the loss in one cycle, and enter it."
        )
        draft.find(warning("evaporation-ignored", template, path="evaporation"))
    return "m"


def _add_water_density(draft: Draft, data: Gravimetric) -> Quantity:
    readings = floats(data.temperatures)
    for place, reading in enumerate(readings):
        require_within(draft.at("temperatures", place), reading, 0, 40)
    span = max(data.temperatures) - min(data.temperatures)
    _check_settled(draft, data, span)
    temperature = add_reading(
        draft, "t", WATER_TEMPERATURE, data.thermometer, mean(readings), "°C", "thermometer"
    )
    if len(readings) > 1:
        name = gettext_noop("Change during the work")
        draft.add_sources(temperature, [rectangular("range", name, float(span) / 2)])
    draft.show(water_temperature=temperature)
    purity = rectangular("purity", gettext_noop("Purity"), 5e-6)
    draft.input("δ_W", _WATER_DENSITY, 0.0, "g/mL", [Source("formula", FORMULA, 4.5e-7), purity])
    return draft.define(_TANAKA, _WATER_DENSITY, "g/mL")


def _check_settled(draft: Draft, data: Gravimetric, span: Decimal) -> None:
    gap = Decimal(0)
    if isinstance(data.air, Conditions):
        gap = abs(exact_mean(data.temperatures) - exact(as_given(data.air.temperature)))
    if span > 1 or gap > 2:
        template = gettext_noop(
            "The water changed by over 1 °C, or was over 2 °C from the air. Let the water and "
            "the vessel settle in the room first."
        )
        draft.find(warning("temperature-unsettled", template, path="temperatures"))


def volume_form(settings: Settings, setup: str) -> Form:
    is_piston = setup == "micropipette"
    meniscus = gettext_noop("Meniscus (half-width)")
    fields = [
        Field("nominal", "number", _NOMINAL, "mL", "row"),
        Field("readings", "series", _MASS, "g", "row"),
        Field("temperatures", "series", WATER_TEMPERATURE, "°C", "row", length=2, span=(0, 40)),
        forms.BALANCE,
        Field(
            "thermometer",
            "instrument",
            gettext_noop("Water thermometer"),
            "°C",
            instrument_kinds=("thermometer",),
            at="temperatures",
        ),
        *([] if is_piston else [Field("meniscus", "number", meniscus, "mL", lasting=True)]),
        *air_fields(),
        *(_piston_fields() if is_piston else []),
        forms.setting("precision", gettext_noop("Operator's effect (half-width)"), "mL"),
        forms.setting("gradient", _GRADIENT, "°C"),
        # A piston pipette's own expansion is seldom known, so none is assumed.
        forms.setting("glass_expansion", _EXPANSION, "1/°C", "0" if is_piston else "0.00001"),
        forms.setting("reference_temperature", REFERENCE_TEMPERATURE, "°C", "20"),
    ]
    return forms.make_form(
        fields,
        settings,
        "mL",
        row_units=("µL",) if is_piston else (),
        prefill=lambda nominal: {"nominal": nominal} if nominal > 0 else {},
        usual_points=lambda capacity: [capacity * Decimal(part) for part in _USUAL_POINTS[setup]],
    )


def _piston_fields() -> list[Field]:
    loss = (
        ("evaporation.value", gettext_noop("Loss in one cycle")),
        ("evaporation.tolerance", gettext_noop("Tolerance")),
    )
    return [
        Field("resolution", "number", RESOLUTION, "mL", required=False, lasting=True),
        *(
            Field(path, "number", label, "g", required=False, group=_EVAPORATION, lasting=True)
            for path, label in loss
        ),
    ]


METHODS = (
    Method(
        "gravimetric-volume",
        gettext_noop("Volume, by weighing water"),
        "calibration",
        Gravimetric,
        build_volume,
        volume_form,
        setups={
            "flask": gettext_noop("Volumetric flask"),
            "pipette": gettext_noop("Pipette"),
            "burette": gettext_noop("Burette"),
            "micropipette": gettext_noop("Micropipette"),
        },
        part="volume",
    ),
)

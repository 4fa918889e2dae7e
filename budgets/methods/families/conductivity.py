"""The conductivity of water against a KCl standard, after Dovidauskas and Okada."""

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import refusal
from budgets.engine.sources import RESOLUTION, mean, rectangular, scatter
from budgets.methods import forms
from budgets.methods.chemistry import add_molar_mass
from budgets.methods.dilutions import Diluted, add_dilutions
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Glassware, Instrument, add_glassware, add_mass
from budgets.methods.method import BOTH_APPROACHES, Method, Settings
from budgets.methods.request import Standard
from budgets.methods.schema import Data, NonNegative, Origin, Positive, Purity, Series, Traced
from budgets.methods.series import INDICATION, add_indication, read_series
from budgets.methods.standards import add_positive_standard, add_purity

UNIT = "µS/cm"
CONDUCTIVITY = gettext_noop("Conductivity")
_STANDARD = gettext_noop("Conductivity standard")
_REFERENCE_CONDUCTIVITY = gettext_noop("Reference conductivity")
_REFERENCE_CONCENTRATION = gettext_noop("Reference concentration")
_WATER = gettext_noop("Conductivity of the water")
_MASS = gettext_noop("Mass of KCl")
_TOLERANCE = gettext_noop("Tolerance")
# Conductivity is proportional to concentration only this close to the reference.
_LINEAR_RANGE = 0.02


class Reference(Data):
    concentration: Positive
    conductivity: Positive
    tolerance: NonNegative | None = None


class Water(Data):
    value: NonNegative
    tolerance: NonNegative


class KclStandard(Diluted):
    mass: Positive
    balance: Instrument
    purity: Purity
    flask: Glassware
    reference: Reference
    water: Water | None = None


def build_kcl_standard(data: KclStandard, draft: Draft) -> Quantity:
    add_mass(draft, "m", _MASS, data.balance, data.mass, "g", "balance")
    add_purity(draft, "P", data.purity)
    molar_mass = add_molar_mass(draft, "M", "KCl")
    add_glassware(draft, "V", forms.FLASK, data.flask, data, "flask")
    equation = "c = 1000*m*P/(M*V)" + add_dilutions(draft, data)
    concentration = draft.define(equation, gettext_noop("Concentration"), "mol/L")
    draft.show(molar_mass=molar_mass, concentration=concentration)

    reference = data.reference
    if abs(concentration.value / reference.concentration - 1) > _LINEAR_RANGE:
        template = gettext_noop(
            "The solution is %(found)s mol/L, over 2 %% from the reference, %(reference)s mol/L, "
            "and conductivity is not linear in concentration. Check the mass and the glassware."
        )
        raise refusal(
            draft.at("reference.concentration"),
            "far-from-reference",
            template,
            found=concentration.value,
            reference=reference.concentration,
        )
    sources = []
    if reference.tolerance is not None:
        sources.append(rectangular("tolerance", _TOLERANCE, reference.tolerance))
    draft.input("κ_ref", _REFERENCE_CONDUCTIVITY, reference.conductivity, UNIT, sources)
    draft.input("c_ref", _REFERENCE_CONCENTRATION, reference.concentration, "mol/L")
    equation = "κ = c*κ_ref/c_ref"
    if data.water:
        source = rectangular("tolerance", _TOLERANCE, data.water.tolerance)
        draft.input("κ_w", _WATER, data.water.value, UNIT, [source])
        equation += " + κ_w"
    draft.non_negative = True
    return draft.define(equation, CONDUCTIVITY, UNIT)


def kcl_standard_form(settings: Settings, setup: str) -> Form:
    water = gettext_noop("Water")
    fields = (
        Field("mass", "number", _MASS, "g", "row", span=(0.001, 200)),
        forms.BALANCE,
        forms.reagent("KCl"),
        forms.glassware("flask", forms.FLASK, "flask"),
        *forms.dilutions(),
        Field("water.value", "number", _WATER, UNIT, required=False, group=water, span=(0, 20)),
        Field("water.tolerance", "number", _TOLERANCE, UNIT, required=False, group=water),
        forms.setting("reference.concentration", _REFERENCE_CONCENTRATION, "mol/L", "0.001"),
        forms.setting("reference.conductivity", _REFERENCE_CONDUCTIVITY, UNIT, "146.9"),
        forms.setting("reference.tolerance", gettext_noop("Tolerance of the reference"), UNIT),
        *forms.EXPANSION,
    )
    return forms.make_form(fields, settings, UNIT)


class Conductivity(Data):
    standard: Standard
    readings: Series
    resolution: NonNegative
    # The meter that the resolution was taken from.
    resolution_origin: Origin | None = None


def build_conductivity(data: Conductivity, draft: Draft) -> Quantity:
    values = read_series(draft, data.readings, data.resolution, "readings")
    meter = Traced(origin=data.resolution_origin).traced_to
    if draft.approach == "gum":
        add_indication(draft, "I", INDICATION, values, data.resolution, UNIT, meter)
        equation = "κ = I*κ_s/κ_0"
    else:
        # The publication takes s for s/√n, and a whole digit for half.
        resolution = rectangular("resolution", RESOLUTION, data.resolution, meter)
        sources = [*scatter(values, of_mean=False), resolution]
        draft.input("I", INDICATION, mean(values), UNIT, sources)
        equation = "κ = I + (κ_s - κ_0)"
    standard = add_positive_standard(draft, "κ_s", _STANDARD, data.standard, UNIT, "standard")
    draft.input("κ_0", gettext_noop("Value assigned to the standard"), standard.value, UNIT)
    draft.non_negative = True
    return draft.define(equation, CONDUCTIVITY, UNIT)


def conductivity_form(settings: Settings, setup: str) -> Form:
    fields = (
        Field("readings", "series", forms.READINGS, UNIT, "row"),
        forms.SAMPLE_TEMPERATURES,
        Field("standard", "standard", _STANDARD, UNIT),
        Field(
            "resolution",
            "instrument",
            gettext_noop("Conductivity meter"),
            UNIT,
            instrument_kinds=("conductivity_meter",),
            gives="resolution",
            at="readings",
        ),
    )
    return forms.make_form(fields, settings, UNIT, row_units=("mS/cm",))


METHODS = (
    Method(
        "kcl-standard",
        gettext_noop("KCl conductivity standard"),
        "solution",
        KclStandard,
        build_kcl_standard,
        kcl_standard_form,
    ),
    Method(
        "conductivity",
        gettext_noop("Conductivity of water"),
        "test",
        Conductivity,
        build_conductivity,
        conductivity_form,
        BOTH_APPROACHES,
    ),
)

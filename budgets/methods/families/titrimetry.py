"""One standardisation and one titration, of which Michelin and Amaral's are special cases."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated

import pydantic

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.problems import refusal
from budgets.engine.sources import mean, scatter
from budgets.methods import forms
from budgets.methods.aliquots import REFERENCE_VOLUME, Aliquot, aliquot_precision
from budgets.methods.chemistry import add_molar_mass
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import (
    Instrument,
    Volumetric,
    add_glassware,
    add_mass,
    add_titre,
    as_burette,
)
from budgets.methods.method import Method, Settings
from budgets.methods.request import Standard
from budgets.methods.schema import (
    MAX_READINGS,
    Data,
    Flag,
    Positive,
    Purity,
    Reading,
    Series,
    Text,
    UnitText,
)
from budgets.methods.series import (
    check_count,
    check_outlier,
    floats,
    last_digit,
    read_series,
)
from budgets.methods.standards import add_positive_standard, add_purity

ALKALINITY_UNIT = "mg CaCO₃/L"
_MASS = gettext_noop("Mass of the primary standard")
_TITRE = gettext_noop("Volume of titrant")
_BLANK = gettext_noop("Volume of titrant for the blank")
_SUBTRACTED = gettext_noop("Volume of titrant to subtract")
_TITRANT = gettext_noop("Titrant")
_EQUIVALENT_MASS = gettext_noop("Equivalent mass")
_ALKALINITY = gettext_noop("Alkalinity")
_BURETTE = Field(
    "burette", "instrument", gettext_noop("Burette"), "mL", instrument_kinds=("burette",)
)
_VOLUMES = (0, 100)


class Replicate(Data):
    mass: Reading
    volume: Reading


class AcidStandardisation(Volumetric):
    replicates: Annotated[list[Replicate], pydantic.Field(min_length=1, max_length=MAX_READINGS)]
    purity: Purity
    balance: Instrument
    burette: Instrument


class Standardisation(AcidStandardisation):
    formula: Text
    equivalents: Positive


def _standardise(
    draft: Draft, data: AcidStandardisation, formula: str, equivalents: float
) -> Quantity:
    for index, replicate in enumerate(data.replicates):
        for key in ("mass", "volume"):
            if float(getattr(replicate, key)) <= 0:
                template = gettext_noop("Give a number above %(gt)s.")
                raise refusal(draft.at("replicates", index, key), "greater-than", template, gt=0)
    masses = [replicate.mass for replicate in data.replicates]
    volumes = [replicate.volume for replicate in data.replicates]
    mass, volume = mean(floats(masses)), mean(floats(volumes))
    ratios = [float(r.mass) / float(r.volume) / (mass / volume) for r in data.replicates]

    add_mass(draft, "m", _MASS, data.balance, mass, "g", "balance")
    add_purity(draft, "P", data.purity)
    draft.input("z", forms.EQUIVALENTS, equivalents, "eq/mol")
    draft.show(molar_mass=add_molar_mass(draft, "M", formula, "formula"))
    add_titre(draft, "V", _TITRE, data.burette, volume, data)
    label = gettext_noop("Agreement of the replicates")
    agreement = draft.input("r", label, mean(ratios), "", scatter(ratios))
    normality = draft.define("N = 1000*z*m*P/(M*V)*r", gettext_noop("Normality"), "eq/L")

    draft.replicates = [normality.value * ratio / agreement.value for ratio in ratios]
    relative_step = max(
        (data.balance.resolution or last_digit(masses)) / mass,
        (data.burette.resolution or last_digit(volumes)) / volume,
    )
    check_count(draft, len(ratios), "replicates")
    check_outlier(draft, draft.replicates, relative_step * abs(normality.value), "replicates")
    draft.non_negative = True
    return normality


def build_acid_standardisation(data: AcidStandardisation, draft: Draft) -> Quantity:
    return _standardise(draft, data, "Na2CO3", 2)


def build_standardisation(data: Standardisation, draft: Draft) -> Quantity:
    return _standardise(draft, data, data.formula, data.equivalents)


class Alkalinity(Aliquot):
    readings: Series
    titrant: Standard
    burette: Instrument


class Titration(Alkalinity):
    # In g/eq, of the species that the result is stated as.
    equivalent_mass: Positive
    # Only a label: the figure is always in milligrams a litre.
    unit: UnitText = "mg/L"
    blank: Series | None = None
    # The blank is the sample's own titre of what is not wanted, as calcium is for magnesium.
    by_difference: Flag = False

    @pydantic.field_validator("unit")
    @classmethod
    def _in_milligrams(cls, unit: str) -> str:
        if not (unit.startswith("mg") and any(litre in unit for litre in ("/L", "/l", "L⁻¹"))):
            template = gettext_noop("The result is in mg/L. Label it like mg/L or mg CaCO₃/L.")
            raise refusal("", "unit", template)
        return unit


def _read_volumes(
    draft: Draft, burette: Instrument, readings: Sequence[Decimal], path: str
) -> list[float]:
    for place, reading in enumerate(readings):
        if reading < 0:
            template = gettext_noop("Give a number of at least %(ge)s.")
            raise refusal(draft.at(path, place), "greater-than-equal", template, ge=0)
    return read_series(draft, readings, burette.resolution, path, of_sample=path == "readings")


def _add_blank(draft: Draft, data: Titration) -> Input:
    values = _read_volumes(draft, data.burette, data.blank or [], "blank")
    if data.by_difference:
        check_count(draft, len(values), "blank")
    label = _SUBTRACTED if data.by_difference else _BLANK
    blank = add_titre(draft, "B", label, as_burette(data.burette), mean(values), data)
    blank.sources += scatter(values)
    return blank


def _titrate(draft: Draft, data: Alkalinity, label: str, mass: float, unit: str) -> Quantity:
    values = _read_volumes(draft, data.burette, data.readings, "readings")
    mean_titre = mean(values)
    titre = add_titre(draft, "A", _TITRE, data.burette, mean_titre, data)
    titre.sources += scatter(values)
    net = "A"
    if isinstance(data, Titration) and data.blank:
        _add_blank(draft, data)
        net = "(A - B)"
    titrant = add_positive_standard(draft, "N", _TITRANT, data.titrant, "eq/L", "titrant")
    sample = add_glassware(draft, "V", forms.SAMPLE_VOLUME, data.pipette, data, "pipette")
    draft.input("E", _EQUIVALENT_MASS, mass, "g/eq")
    equation = f"c = 1000*E*{net}*N/V" + aliquot_precision(draft, data, unit)
    result = draft.define(equation, label, unit)

    per_millilitre = 1000 * mass * titrant.value / sample.value
    draft.replicates = [result.value + (value - mean_titre) * per_millilitre for value in values]
    draft.non_negative = True
    return result


def build_alkalinity(data: Alkalinity, draft: Draft) -> Quantity:
    return _titrate(draft, data, _ALKALINITY, 50, ALKALINITY_UNIT)


def build_titration(data: Titration, draft: Draft) -> Quantity:
    return _titrate(draft, data, gettext_noop("Concentration"), data.equivalent_mass, data.unit)


def _standardisation_fields(formula: str) -> list[Field]:
    return [
        Field("replicates.*.mass", "series", _MASS, "g", "row", span=(0.001, 50)),
        Field("replicates.*.volume", "series", _TITRE, "mL", "row", span=_VOLUMES),
        forms.reagent(formula),
        forms.BALANCE,
        replace(_BURETTE, at="replicates.*.volume"),
        *forms.EXPANSION,
    ]


def acid_standardisation_form(settings: Settings, setup: str) -> Form:
    return forms.make_form(_standardisation_fields("Na2CO3"), settings, "eq/L")


def standardisation_form(settings: Settings, setup: str) -> Form:
    formula = forms.required_setting("formula", "text", forms.FORMULA)
    equivalents = forms.required_setting("equivalents", "number", forms.EQUIVALENTS, "eq/mol")
    fields = [formula, equivalents, *_standardisation_fields(forms.chosen(formula, settings))]
    return forms.make_form(fields, settings, "eq/L")


def _titration_fields(unit: str) -> list[Field]:
    return [
        Field("readings", "series", _TITRE, "mL", "row", span=_VOLUMES),
        Field("titrant", "standard", _TITRANT, "eq/L"),
        replace(_BURETTE, at="readings"),
        forms.glassware("pipette", forms.PIPETTE, "pipette"),
        forms.precision(unit),
        REFERENCE_VOLUME,
        *forms.EXPANSION,
    ]


def alkalinity_form(settings: Settings, setup: str) -> Form:
    return forms.make_form(_titration_fields(ALKALINITY_UNIT), settings, ALKALINITY_UNIT)


def titration_form(settings: Settings, setup: str) -> Form:
    unit_field = forms.unit_setting("mg/L")
    unit = forms.chosen(unit_field, settings)
    fields = [
        forms.required_setting("equivalent_mass", "number", _EQUIVALENT_MASS, "g/eq"),
        unit_field,
        *_titration_fields(unit),
    ]
    if setup == "difference":
        fields.insert(3, Field("blank", "series", _SUBTRACTED, "mL", "row", span=_VOLUMES))
        settings = {**settings, "by_difference": True}
    elif setup != "no-blank":
        fields.append(Field("blank", "series", _BLANK, "mL", required=setup == "blank"))
    return forms.make_form(fields, settings, unit)


METHODS = (
    Method(
        "acid-standardisation",
        gettext_noop("Standardisation of H₂SO₄ against Na₂CO₃"),
        "solution",
        AcidStandardisation,
        build_acid_standardisation,
        acid_standardisation_form,
    ),
    Method(
        "standardisation",
        gettext_noop("Standardisation against a primary standard"),
        "solution",
        Standardisation,
        build_standardisation,
        standardisation_form,
    ),
    Method("alkalinity", _ALKALINITY, "test", Alkalinity, build_alkalinity, alkalinity_form),
    Method(
        "titration",
        gettext_noop("Titration"),
        "test",
        Titration,
        build_titration,
        titration_form,
        setups={
            "optional-blank": gettext_noop("With or without a blank"),
            "blank": gettext_noop("With a blank"),
            "no-blank": gettext_noop("Without a blank"),
            "difference": gettext_noop("The difference of two titrations of each sample"),
        },
    ),
)

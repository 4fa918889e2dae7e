"""Standard solutions: weighed and dissolved, or diluted from another."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import pydantic

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import refusal
from budgets.methods import forms
from budgets.methods.chemistry import add_molar_mass, parse_formula
from budgets.methods.dilutions import Diluted, Dilution, add_dilutions
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Glassware, Instrument, add_glassware, add_mass
from budgets.methods.method import Method, Settings
from budgets.methods.request import Standard
from budgets.methods.schema import Positive, Purity, Text, UnitText
from budgets.methods.standards import add_positive_standard, add_purity

_CONCENTRATION = gettext_noop("Concentration")
_MASS = gettext_noop("Mass of the reagent")
_STOCK = gettext_noop("Stock standard")
_ANALYTE_COUNT = gettext_noop("Moles of analyte per mole of reagent")


class Solution(Diluted):
    mass: Positive
    balance: Instrument
    purity: Purity
    flask: Glassware
    unit: Literal["mol/L", "eq/L", "mg/L"] = "mol/L"
    formula: Text | None = None
    equivalents: Positive | None = None
    # For mg/L of a part of the reagent, such as the N of KNO3.
    analyte: Text | None = None
    analyte_count: Positive = 1

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        template = gettext_noop("This is required for a result in %(unit)s.")
        if not self.formula and (self.unit != "mg/L" or self.analyte):
            raise refusal("formula", "missing", template, unit=self.unit)
        if self.unit == "eq/L" and not self.equivalents:
            raise refusal("equivalents", "missing", template, unit=self.unit)
        if self.analyte and self.unit != "mg/L":
            template = gettext_noop("An analyte goes only with a result in mg/L.")
            raise refusal("analyte", "conflict", template)
        return self


def build_solution(data: Solution, draft: Draft) -> Quantity:
    add_mass(draft, "m", _MASS, data.balance, data.mass, "g", "balance")
    add_purity(draft, "P", data.purity)
    add_glassware(draft, "V", forms.FLASK, data.flask, data, "flask")
    equation = f"c = {_as_dissolved(draft, data)}{add_dilutions(draft, data)}"
    draft.non_negative = True
    return draft.define(equation, _CONCENTRATION, data.unit)


def _as_dissolved(draft: Draft, data: Solution) -> str:
    if data.unit == "mg/L" and not data.analyte:
        return "10^6*m*P/V"
    reagent = add_molar_mass(draft, "M", data.formula or "", "formula")
    draft.show(molar_mass=reagent)
    if data.analyte:
        analyte = add_molar_mass(draft, "M_a", data.analyte, "analyte")
        # The oxygen that a reagent demands is no part of it, and may well weigh more.
        is_demand = parse_formula(data.analyte) == {"O": 2}
        if not is_demand and data.analyte_count * analyte.value > reagent.value * (1 + 1e-9):
            template = gettext_noop("The analyte weighs more than the reagent that holds it.")
            raise refusal(draft.at("analyte"), "conflict", template)
        draft.input("n", _ANALYTE_COUNT, data.analyte_count, "")
        return "10^6*m*P*n*M_a/(M*V)"
    if data.unit == "eq/L" and data.equivalents:
        draft.input("z", forms.EQUIVALENTS, data.equivalents, "eq/mol")
        return "1000*z*m*P/(M*V)"
    return "1000*m*P/(M*V)"


def solution_form(settings: Settings, setup: str) -> Form:
    formula = forms.required_setting("formula", "text", forms.FORMULA)
    unit = forms.unit_setting("mol/L")
    fields = (
        Field("mass", "number", _MASS, "g", "row", span=(0.001, 200)),
        forms.BALANCE,
        forms.reagent(forms.chosen(formula, settings)),
        forms.glassware("flask", forms.FLASK, "flask"),
        *forms.dilutions(),
        formula,
        unit,
        forms.setting("equivalents", forms.EQUIVALENTS, "eq/mol"),
        forms.text_setting("analyte", gettext_noop("Formula of the analyte")),
        forms.setting("analyte_count", _ANALYTE_COUNT),
        *forms.EXPANSION,
    )
    return forms.make_form(fields, settings, forms.chosen(unit, settings))


class StandardDilution(Diluted):
    standard: Standard
    dilutions: Annotated[list[Dilution], pydantic.Field(min_length=1, max_length=10)]
    unit: UnitText = "mg/L"

    @pydantic.field_validator("unit")
    @classmethod
    def _dilutes_in_proportion(cls, unit: str) -> str:
        if unit == "pH" or unit.endswith(("S/cm", "S/m")):
            template = gettext_noop("A value in %(unit)s does not fall in proportion to dilution.")
            raise refusal("", "unit", template, unit=unit)
        return unit


def build_dilution(data: StandardDilution, draft: Draft) -> Quantity:
    add_positive_standard(draft, "c_s", _STOCK, data.standard, data.unit, "standard")
    draft.non_negative = True
    return draft.define("c = c_s" + add_dilutions(draft, data), _CONCENTRATION, data.unit)


def dilution_form(settings: Settings, setup: str) -> Form:
    unit_field = forms.unit_setting("mg/L")
    unit = forms.chosen(unit_field, settings)
    fields = (
        Field("standard", "standard", _STOCK, unit),
        *(replace(field, required=field.group_number == 1) for field in forms.dilutions()),
        unit_field,
        *forms.EXPANSION,
    )
    return forms.make_form(fields, settings, unit)


METHODS = (
    Method(
        "solution",
        gettext_noop("Standard solution by weighing"),
        "solution",
        Solution,
        build_solution,
        solution_form,
    ),
    Method(
        "dilution",
        gettext_noop("Dilution of a standard"),
        "solution",
        StandardDilution,
        build_dilution,
        dilution_form,
    ),
)

"""Fields that several methods ask for, and how a procedure's settings become a form's base."""

import copy
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from budgets.engine.messages import gettext_noop
from budgets.methods.entry import Field, Form, Kind
from budgets.methods.method import Settings

READINGS = gettext_noop("Readings")
SAMPLE_VOLUME = gettext_noop("Volume of sample")
FORMULA = gettext_noop("Formula of the reagent")
EQUIVALENTS = gettext_noop("Equivalents per mole")
PIPETTE = gettext_noop("Pipette")
FLASK = gettext_noop("Volumetric flask")
BALANCE = Field(
    "balance", "instrument", gettext_noop("Balance"), "g", instrument_kinds=("balance",)
)
# Meters export it beside each reading. It is kept as a record, and enters no result.
SAMPLE_TEMPERATURES = Field(
    "temperatures",
    "series",
    gettext_noop("Temperature"),
    "°C",
    "row",
    required=False,
    sent=False,
    hidden_while_empty=True,
    span=(-10, 110),
)


def make_form(
    fields: Iterable[Field],
    settings: Settings,
    unit: str,
    *,
    row_units: tuple[str, ...] = (),
    prefill: Callable[[Decimal], Mapping[str, Decimal]] | None = None,
    usual_points: Callable[[Decimal], list[Decimal]] | None = None,
) -> Form:
    fields = tuple(fields)
    return Form(fields, unit, with_defaults(fields, settings), row_units, prefill, usual_points)


def with_defaults(fields: Iterable[Field], settings: Settings) -> dict[str, Any]:
    """The settings, with each procedure field that is blank at its default or left out."""
    base = copy.deepcopy(dict(settings))
    for field in fields:
        if field.scope == "procedure":
            _settle(base, field.path.split("."), field)
    return base


def _settle(holder: dict[str, Any], steps: list[str], field: Field) -> None:
    key, *rest = steps
    value = holder.pop(key, None)
    if rest:
        value = dict(value or {})
        _settle(value, rest, field)
    elif value in (None, ""):
        value = field.default
    if value in ("", {}):
        return
    if isinstance(value, str) and field.kind == "flag":
        value = value == "true"
    holder[key] = value


def setting(path: str, label: str, unit: str = "", default: str = "") -> Field:
    """A number that the procedure fixes. Without a default it may be left out."""
    return Field(path, "number", label, unit, "procedure", required=bool(default), default=default)


def required_setting(path: str, kind: Kind, label: str, unit: str = "") -> Field:
    """One for which any default would be silently wrong."""
    return Field(path, kind, label, unit, "procedure")


def text_setting(path: str, label: str, default: str = "") -> Field:
    return Field(path, "text", label, scope="procedure", required=bool(default), default=default)


def unit_setting(default: str) -> Field:
    return text_setting("unit", gettext_noop("Unit of the result"), default)


def chosen(field: Field, settings: Settings) -> str:
    """The text of a setting that shapes the rest of the form."""
    return str(settings.get(field.path) or field.default)


def precision(unit: str) -> Field:
    return setting("precision", gettext_noop("Method precision (half-width)"), unit)


def reagent(formula: str) -> Field:
    return Field("purity", "reagent", gettext_noop("Reagent lot"), formula=formula)


def glassware(path: str, label: str, *kinds: str, **more: Any) -> Field:
    return Field(path, "instrument", label, "mL", instrument_kinds=kinds, gives="glassware", **more)


def dilutions() -> list[Field]:
    """Two optional dilutions, each a pipette into a flask."""
    return [
        glassware(
            f"dilutions.{index}.{kind}",
            label,
            kind,
            required=False,
            group=gettext_noop("Dilution"),
            group_number=index + 1,
        )
        for index in range(2)
        for kind, label in (("pipette", PIPETTE), ("flask", FLASK))
    ]


EXPANSION = (
    setting("temperature_range", gettext_noop("Temperature range (half-width)"), "°C", "0"),
    setting("liquid_expansion", gettext_noop("Expansion of the liquid"), "1/°C", "0.00021"),
    setting("glass_expansion", gettext_noop("Expansion of the glass"), "1/°C", "0.00001"),
)

"""Puts frozen messages and labels into the reader's language."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext, override

from budgets.engine.format import BudgetRow, Worded
from budgets.methods.entry import Field
from budgets.snapshot import figure
from budgets.snapshot.format import FieldName, Figures, RowData, Sentence, StageData
from budgets.snapshot.roles import ControlRole
from laboratory.numbers import format_figure, format_number


def translate(text: str) -> str:
    """Text that the catalogue does not know, such as a user's own, stays as it is."""
    return gettext(text) if text else ""


def translate_into(text: str, languages: Sequence[str]) -> str:
    """Side by side, as plain text. With no language given, in the reader's."""
    wordings = []
    for language in languages:
        with override(language):
            wordings.append(translate(text))
    return " / ".join(dict.fromkeys(wordings)) or translate(text)


def freeze_param(value: object) -> object:
    """Dates and typed numbers are tagged, so that they are later shown in the reader's format."""
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, Decimal):
        return {"number": format(value, "f")}
    return value


def _show(param: Any) -> str:
    match param:
        case {"date": day}:
            return date_format(date.fromisoformat(day), "SHORT_DATE_FORMAT")
        case {"number": number}:
            return format_number(number)
        case {"fields": fields}:
            return "; ".join(map(field_label, fields))
        case {"stated": statement}:
            return stated_result(statement)
        case {"template": template, "params": params}:
            return sentence(Sentence(template=template, params=params))
        case list():
            return ", ".join(map(_show, param))
        case float():
            return format_figure(param, 6)
        case str():
            return translate(param)
    return str(param)


def sentence(message: Sentence | Worded) -> str:
    """A finding or an error, from its `template` and `params`."""
    template = translate(message["template"])
    params = {name: _show(param) for name, param in message["params"].items()}
    return template % params if params else template


def name_of(slot: Field) -> FieldName:
    return {"label": slot.label, "group": slot.group, "group_number": slot.group_number}


def group_label(field: FieldName) -> str:
    return f"{translate(field['group'])} {field['group_number'] or ''}".strip()


def field_label(field: FieldName) -> str:
    return " · ".join(filter(None, [group_label(field), translate(field["label"])]))


def source_label(row: BudgetRow) -> str:
    """A budget's row, named on its own."""
    quantity = translate(row["input_label"]) or row["input"]
    return " · ".join(dict.fromkeys(filter(None, [quantity, translate(row["name"])])))


def percent(share: float) -> str:
    return f"{format_number(f'{100 * share:.1f}')}\u00a0%"


def with_unit(number: str, unit: str) -> str:
    """pH stands before its number, every other unit after."""
    shown = format_number(number)
    return f"pH {shown}" if unit == "pH" else f"{shown} {unit}".strip()


def stage_label(stage: StageData) -> str:
    label = translate(stage["label"])
    return f"{label} ({gettext('after adjustment')})" if stage["after_adjustment"] else label


def row_label(row: RowData, stage: StageData) -> str:
    if row["nominal"] is not None:
        return with_unit(row["nominal"], row["unit"])
    if row["sample"]:
        return row["label"]
    if row["control"]:
        role = str(ControlRole(row["control"]["role"]).label)
        return " · ".join(filter(None, [role, row["label"]]))
    label = gettext("Unknown solution") if stage["part"] else gettext("Result")
    ids = [each["id"] for each in stage["rows"]]
    return f"{label} {ids.index(row['id']) + 1}" if len(ids) > 1 else label


def stated_figures(statement: Figures) -> str:
    """In brackets where a unit follows them."""
    if statement["below_limit"]:
        return f"< {format_number(statement['below_limit'])}"
    if statement["expanded_uncertainty"] is None:
        return format_number(figure(statement["value"]))
    value, expanded = figure(statement["value"]), figure(statement["expanded_uncertainty"])
    figures = f"{format_number(value)} ± {format_number(expanded)}"
    return figures if statement["unit"] in ("", "pH") else f"({figures})"


def stated_result(statement: Figures) -> str:
    """Such as (113,6 ± 1,2) µS/cm, or < 5 mg/L."""
    unit = "" if statement["unit"] == "pH" else statement["unit"]
    return f"{stated_figures(statement)} {unit}".strip()

"""Form parts that the editors of procedures share."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from budgets.methods.entry import Field
from budgets.procedures.description import label_of
from budgets.worksheets.services.picks import Record
from laboratory.forms import NumberField
from laboratory.numbers import Hints, format_number

# What a page holds, by the name of each control.
Typed = dict[str, str]

# "100 200" is two numbers, or one with its thousands set apart.
MAY_BE_THOUSANDS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}\s[0-9]{3}(?![0-9])")


class SeriesField(NumberField):
    """Numbers in one line."""

    widget = forms.TextInput(attrs={"autocomplete": "off"})

    def to_python(self, value: Any) -> Any:
        text = str(value or "")
        if MAY_BE_THOUSANDS.search(text):
            raise forms.ValidationError(_("Separate the values with semicolons."))
        read = super().to_python
        return [read(each) for each in text.replace(";", " ").split()]


def shown(value: Any) -> str:
    """A stored number, or a list of them, as it would be typed."""
    if isinstance(value, list):
        return "; ".join(map(shown, value))
    return "" if value in (None, "") else format_number(str(value))


def stored(value: Any) -> Any:
    """A cleaned value as JSON holds it: numbers are text, so that they keep their digits."""
    if isinstance(value, list):
        return [stored(each) for each in value]
    return format(value, "f") if isinstance(value, Decimal) else value


def given(values: dict[str, Any]) -> dict[str, Any]:
    """Those that are not blank, ready to be stored."""
    values = {name: stored(value) for name, value in values.items()}
    return {name: value for name, value in values.items() if value not in (None, "", [], False)}


def label_with_unit(slot: Field) -> str:
    return f"{label_of(slot)} ({slot.unit})" if slot.unit else label_of(slot)


def typed_field(slot: Field) -> forms.Field:
    kind = SeriesField if slot.kind == "series" else NumberField
    field = kind(label=label_with_unit(slot), required=False, hints=Hints(span=slot.span))
    if slot.kind == "series":
        field.help_text = _("Separate the values with semicolons.")
    return field


def record_field(label: str, records: Iterable[Record]) -> forms.ChoiceField:
    choices = [(record.key, str(record)) for record in records]
    field = forms.ChoiceField(label=label, choices=[("", "—"), *choices], required=False)
    if not choices:
        field.help_text = _("Nothing in the register fits yet.")
    return field

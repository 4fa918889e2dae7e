"""A table of small forms, one a row. An emptied row is simply gone."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.forms import ModelForm
from laboratory.numbers import format_number

MOST_ROWS = 250
Row = dict[str, str]


def unit_choice(units: Iterable[str], **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=_("Unit"), choices=[(unit, unit) for unit in units], **options)


class RowForm(ModelForm):
    # Fields that always have a value, and so do not show that a row is in use.
    preset: tuple[str, ...] = ("unit",)

    def __init__(self, *args: Any, units: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if units:
            self.fields["unit"] = unit_choice(units)


def posted_rows(data: QueryDict, prefix: str, form_class: type[RowForm]) -> list[Row]:
    rows = (
        {name: data.get(f"{prefix}-{index}-{name}", "") for name in form_class.base_fields}
        for index in range(MOST_ROWS)
    )
    return [
        row
        for row in rows
        if any(text.strip() for name, text in row.items() if name not in form_class.preset)
    ]


def stored_rows(records: Iterable[Any], form_class: type[RowForm]) -> list[Row]:
    return [
        {name: _text(getattr(record, name)) for name in form_class.base_fields}
        for record in records
    ]


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return format_number(value)


class Grid:
    def __init__(
        self,
        form_class: type[RowForm],
        prefix: str,
        rows: list[Row],
        *,
        units: list[str],
        spare: int,
    ) -> None:
        self.filled = []
        for index, row in enumerate(rows):
            data = {f"{prefix}-{index}-{name}": text for name, text in row.items()}
            self.filled.append(form_class(data, prefix=f"{prefix}-{index}", units=units))
        blank = range(len(rows), min(len(rows) + spare, MOST_ROWS))
        initial = {name: rows[-1][name] for name in form_class.preset} if rows else {}
        self.forms = self.filled + [
            form_class(prefix=f"{prefix}-{index}", units=units, initial=initial) for index in blank
        ]
        self.labels = {name: field.label for name, field in self.forms[0].fields.items()}
        self.relabel()

    def relabel(self, **labels: Any) -> None:
        """The header row is not tied to the inputs, so each carries its own name."""
        self.labels |= labels
        for number, form in enumerate(self.forms, 1):
            for name, field in form.fields.items():
                label = _("%(column)s, row %(number)s")
                label %= {"column": self.labels[name], "number": number}
                field.widget.attrs["aria-label"] = label

    def is_valid(self) -> bool:
        return all(form.is_valid() for form in self.filled)

    def records(self) -> list[Any]:
        if not self.is_valid():
            raise Refused(_("Correct the cells that are marked below."), code="invalid")
        return [form.instance for form in self.filled]

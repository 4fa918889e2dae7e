"""The rows that a record owns: a certificate's points, an instrument's ranges."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model

from laboratory.canonical import canonical_json
from laboratory.errors import Refused


def validate_row(row: Model, *, parent: str, field: str, place: str) -> None:
    """Validate a child row. The refusal names its place in the list, and its column."""
    try:
        row.full_clean(exclude=[parent])
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        column = next(each.verbose_name for each in row._meta.fields if each.name == name)
        raise Refused(f"{place}, {column}: {messages[0]}", code="invalid", field=field) from error


def written(record: Model, names: Iterable[str]) -> str:
    """These fields as they would be stored, so that 0.10 differs from 0.1."""
    return canonical_json([getattr(record, name) for name in names])


def replace_rows(stored: Iterable[Any], rows: Sequence[Any], key: tuple[str, ...]) -> None:
    """Make `rows` the children. A row with the same key is changed in place, for the trail."""
    unmatched = {written(row, key): row for row in stored}
    for row in rows:
        match = unmatched.pop(written(row, key), None)
        row.pk = match.pk if match else None
        row.save()
    for row in unmatched.values():
        row.delete()

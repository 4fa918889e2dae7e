"""From a cell's text to a field's value, for all but numbers."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from laboratory.dates import parse_day
from laboratory.errors import Refused
from laboratory.tables.headers import fold
from laboratory.tables.table import Cell, short_list

YES, NO = ("sim", "s", "yes", "y", "x"), ("nao", "n", "no")


def value_of(field: models.Field, cell: Cell) -> object:
    text = cell.shown
    if cell.kind in ("error", "uncalculated"):
        raise Refused(_("“%(text)s” is a spreadsheet error, or has no result.") % {"text": text})
    if isinstance(field, models.DateField):
        return parse_day(text)
    if isinstance(field, models.BooleanField):
        if fold(text) not in (*YES, *NO):
            raise Refused(_("Write “yes” or “no”."))
        return fold(text) in YES
    if field.choices:
        return _only(
            _choices_named(field, text), text, (label for _key, label in field.flatchoices)
        )
    if isinstance(field, models.ForeignKey):
        model: Any = field.related_model
        records = list(model.objects.filter(is_active=True))
        return _only([each for each in records if fold(each.name) == fold(text)], text, records)
    if cell.kind == "date":
        # A spreadsheet makes dates of lot numbers such as 12-03, and what was typed is lost.
        raise Refused(
            _("The spreadsheet holds a date here. Format the cell as text, and retype it.")
        )
    return text if isinstance(field, models.TextField) else " ".join(text.split())


def _choices_named(field: models.Field, text: str) -> list[object]:
    found = set()
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found |= {key for key, label in field.flatchoices if fold(str(label)) == fold(text)}
    return list(found)


def _only(found: list[object], text: str, offered: Iterable[object]) -> object:
    if len(found) != 1:
        message = _("“%(text)s” is not exactly one of these: %(names)s.")
        raise Refused(message % {"text": text, "names": short_list(map(str, offered), 16) or "—"})
    return found[0]

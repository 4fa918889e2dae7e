"""Audit entries in words: labels for fields and choices, names for related records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import Max
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from laboratory.models import Audited, AuditEntry, ExactDecimalField, record_key
from laboratory.models.audit import HIDDEN
from laboratory.numbers import format_number

ACTIONS = {
    "created": pgettext_lazy("audit", "Created"),
    "changed": pgettext_lazy("audit", "Changed"),
    "deleted": pgettext_lazy("audit", "Deleted"),
    "signed-in": _("Signed in"),
    "signed-out": _("Signed out"),
    "sign-in-failed": _("Failed sign-in"),
    "password-refused": _("Wrong password on confirming"),
    "locked-out": _("Locked out"),
    "unlocked": _("Lock lifted"),
    "e-mailed": _("Sent by e-mail"),
    "numbers-settled": _("Next numbers confirmed"),
}
CHANNELS = {"page": _("Page"), "api": "API", "import": _("File import"), "command": _("Command")}
# What events note that is no field of their record.
EVENT_FIELDS = {"origin": _("Network address"), "recipient": _("Recipient")}


@dataclass(frozen=True)
class Change:
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Event:
    entry: AuditEntry
    action: str
    channel: str
    kind: str
    # The record that this one is a part of, such as a reading's worksheet.
    whole: str
    changes: list[Change]


def audited_models() -> dict[str, type[Audited]]:
    return {m._meta.label_lower: m for m in apps.get_models() if issubclass(m, Audited)}


def model_of(key: str) -> type[Audited] | None:
    return audited_models().get(key.partition(":")[0])


def kind_of(key: str) -> str:
    model = model_of(key)
    return str(capfirst(model._meta.verbose_name)) if model else ""


def names_of(keys: set[str]) -> dict[str, str]:
    """Each record's last name in the trail: one query, and it serves deleted records too."""
    entries = AuditEntry.objects.filter(record__in=keys).order_by()
    last_ids = entries.values("record").annotate(last=Max("id")).values("last")
    return dict(AuditEntry.objects.filter(id__in=last_ids).values_list("record", "label"))


def describe(entries: Sequence[AuditEntry]) -> list[Event]:
    changed = [list(_changed_fields(entry)) for entry in entries]
    keys = {entry.subject for entry in entries if entry.subject != entry.record}
    for fields in changed:
        for _name, field, values in fields:
            keys |= {_related_key(field, value) for value in values}
    names = names_of(keys - {""})
    return [_event(entry, fields, names) for entry, fields in zip(entries, changed, strict=True)]


ChangedField = tuple[str, models.Field | None, list[Any]]


def _changed_fields(entry: AuditEntry) -> Iterator[ChangedField]:
    """In the model's order. A field that the model no longer has comes last, under its name."""
    if entry.hash != entry.expected_hash():
        # Altered in the database, so it may hold anything.
        yield gettext("Altered entry"), None, [None, entry.changes]
        return
    changes = entry.changed_fields()
    model = model_of(entry.record)
    for field in model._meta.fields if model else ():
        if field.name in changes:
            yield field.name, field, changes.pop(field.name)
    for name, values in changes.items():
        yield name, None, values


def _related_key(field: models.Field | None, value: Any) -> str:
    if isinstance(field, models.ForeignKey) and value is not None:
        return record_key(field.target_field.model, value)
    return ""


def _event(entry: AuditEntry, fields: list[ChangedField], names: dict[str, str]) -> Event:
    changes: list[Change] = []
    model = model_of(entry.record)
    in_name = model.audit_in_name if model else ()
    for name, field, (before, after) in fields:
        names_the_whole = entry.subject and _related_key(field, before or after) == entry.subject
        if (names_the_whole or name in in_name) and entry.action != "changed":
            continue
        label = str(capfirst(field.verbose_name) if field else EVENT_FIELDS.get(name, name))
        if isinstance(before, dict | list) or isinstance(after, dict | list):
            changes += _nested_changes(label, before, after)
        else:
            changes.append(Change(label, _text(field, before, names), _text(field, after, names)))
    return Event(
        entry=entry,
        action=str(ACTIONS.get(entry.action, entry.action)),
        channel=str(CHANNELS.get(entry.channel, entry.channel)),
        kind=kind_of(entry.record),
        whole=names.get(entry.subject, "") if entry.subject != entry.record else "",
        changes=changes,
    )


def _nested_changes(label: str, before: Any, after: Any) -> Iterator[Change]:
    """Only the parts of a JSON value that differ."""
    old, new = dict(_leaves(label, before)), dict(_leaves(label, after))
    for path in old | new:
        if old.get(path, "") != new.get(path, ""):
            yield Change(path, old.get(path, ""), new.get(path, ""))


def _leaves(path: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        value = dict(enumerate(value, start=1))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(f"{path} › {key}", item)
    elif isinstance(value, list):
        yield path, "; ".join(map(_plain, value))
    else:
        yield path, _plain(value)


def _text(field: models.Field | None, value: Any, names: dict[str, str]) -> str:
    if field is None or value in (None, HIDDEN):
        return _plain(value)
    if key := _related_key(field, value):
        return names.get(key, f"#{value}")
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(field, ExactDecimalField):
        return format_number(value)
    if isinstance(field, models.DateTimeField):
        moment = timezone.localtime(datetime.fromisoformat(value))
        return date_format(moment, "SHORT_DATETIME_FORMAT")
    if isinstance(field, models.DateField):
        return date_format(date.fromisoformat(value), "SHORT_DATE_FORMAT")
    return _plain(value)


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, int | float):
        return format_number(str(value))
    return "" if value is None else str(value)

"""Checks of the stored records. Each yields one sentence for everything that differs."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import Field

from laboratory.canonical import canonical_json, sha256
from laboratory.models import Audited, AuditEntry, StoredFile, record_key
from laboratory.triggers import permanent_tables

RECORDS_AT_ONCE = 500
FILES_AT_ONCE = 4
LONGEST_QUOTE = 80

Values = dict[str, Any]


def check_triggers() -> Iterator[str]:
    if connection.vendor == "postgresql":
        query = (
            "SELECT tgrelid::regclass::text, tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"
        )
        endings = ["permanent"]
    else:
        query = "SELECT tbl_name, name FROM sqlite_master WHERE type = 'trigger'"
        endings = ["no_update", "no_delete", "no_replace"]
    with connection.cursor() as cursor:
        cursor.execute(query)
        present = set(cursor.fetchall())
    for table in permanent_tables():
        if any((table, f"{table}_{ending}") not in present for ending in endings):
            yield f"A trigger that protects the table {table} is missing or switched off."


def check_files() -> Iterator[str]:
    files = StoredFile._base_manager.order_by("pk").values_list("pk", "name", "sha256", "content")
    for pk, name, recorded, content in files.iterator(FILES_AT_ONCE):
        if sha256(bytes(content)) != recorded:
            yield f"{record_key(StoredFile, pk)} ({name}) does not match its hash."


def check_records_against_trail() -> Iterator[str]:
    """Replay the trail, and compare every record with what it should be by now.

    This finds a file or a result that was replaced together with its hash, and any row that
    was changed, added or deleted behind the product's back.
    """
    models = {
        model._meta.label_lower: model
        for model in apps.get_models()
        if issubclass(model, Audited) and not model._meta.proxy
    }
    accounted_for: dict[str, set[str]] = defaultdict(set)
    for label, records in groupby(_replayed_records(), key=itemgetter(0)):
        # A label with no model is a table that a later release dropped.
        while label in models and (batch := list(islice(records, RECORDS_AT_ONCE))):
            expected = {pk: values for _label, pk, values in batch}
            accounted_for[label].update(expected)
            yield from _compare(models[label], expected)
    for label, model in models.items():
        for pk in model._base_manager.order_by("pk").values_list("pk", flat=True).iterator():
            if str(pk) not in accounted_for[label]:
                yield f"{label}:{pk} exists, but the audit trail says that it should not."


def _replayed_records() -> Iterator[tuple[str, str, Values]]:
    """The model's label, the id and the values of each record that should exist."""
    writes = AuditEntry.objects.filter(action__in=("created", "changed", "deleted"))
    entries = writes.order_by("record", "id").values_list("record", "action", "changes")
    for key, history in groupby(entries.iterator(), key=itemgetter(0)):
        values: Values | None = None
        for _key, action, changes in history:
            values = None if action == "deleted" else (values or {}) | _values_after(changes)
        if values is not None:
            label, _colon, pk = key.partition(":")
            yield label, pk, values


def _values_after(changes: str) -> Values:
    try:
        return {name: after for name, (_before, after) in json.loads(changes).items()}
    except (ValueError, TypeError, AttributeError):
        # Only an altered entry is unreadable, and the chain's check names it.
        return {}


def _compare(model: type[Audited], expected: dict[str, Values]) -> Iterator[str]:
    untracked = ("id", *model.audit_hidden, *model.audit_ignored)
    fields = [field for field in model._meta.fields if field.name not in untracked]
    rows = model._base_manager.filter(pk__in=expected).order_by()
    stored = {str(row["pk"]): row for row in rows.values("pk", *(field.name for field in fields))}
    for pk, recorded in expected.items():
        key = record_key(model, pk)
        if pk not in stored:
            yield f"{key} is missing, and the audit trail has no entry for its deletion."
            continue
        for field in fields:
            value = _as_recorded(stored[pk][field.name])
            if not _agrees(field, value, recorded):
                now, then = _quoted(value), _quoted(recorded.get(field.name))
                yield f"{key}: {field.name} is {now}, but the audit trail says {then}."


def _agrees(field: Field, value: Any, recorded: Values) -> bool:
    if field.name in recorded:
        return bool(value == recorded[field.name])
    # Left empty when the record was made, or added by a later release with its default.
    return value is None or value == _as_recorded(field.get_default())


def _as_recorded(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return None if value == "" else value
    return json.loads(canonical_json(value))


def _quoted(value: Any) -> str:
    text = "empty" if value is None else canonical_json(value)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}…"

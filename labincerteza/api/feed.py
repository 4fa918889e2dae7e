"""What changed since a cursor, read from the audit trail.

Every write adds to the trail while it holds the one write lock, so the ids are in the order of
commit: no entry can turn up behind a cursor that has passed.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext as _

from budgets.models import Procedure, Result
from labincerteza.api.problems import Rejected
from labincerteza.api.record_types import type_and_id
from laboratory.models import Accreditation, AccreditedTest, AuditEntry, ScopeLine

START = "start"
NOW = "now"
SCOPE = "scope"
SCOPE_LABELS = [model._meta.label_lower for model in (Accreditation, AccreditedTest, ScopeLine)]
WRITES = ("created", "changed", "deleted")
# A type, and an id for all but the scope.
Subject = tuple[str, int | None]


@dataclass(frozen=True)
class Change:
    type: str
    id: int | None
    at: datetime


@dataclass(frozen=True)
class Page:
    results: list[Change]
    cursor: str
    has_more: bool


def changes_since(cursor: str, limit: int) -> Page:
    """Reads `limit` entries, which name fewer records, or none."""
    if cursor == NOW:
        return Page([], _cursor_at(AuditEntry.objects.order_by("id").last()), has_more=False)
    found = list(AuditEntry.objects.filter(id__gt=_position(cursor)).order_by("id")[: limit + 1])
    entries = found[:limit]
    following = _cursor_at(entries[-1]) if entries else cursor
    return Page(_changes(entries), following, has_more=len(found) > limit)


def _cursor_at(entry: AuditEntry | None) -> str:
    return f"{entry.pk}-{entry.hash[:12]}" if entry else START


def _position(cursor: str) -> int:
    """The hash tells when the lab was restored from an older backup, and its ids mean others."""
    if cursor == START:
        return 0
    id = int(cursor.partition("-")[0])
    if _cursor_at(AuditEntry.objects.filter(id=id).first()) != cursor:
        message = _("This cursor is not from these records. Read again from the start.")
        raise Rejected(400, "unknown-cursor", message, "cursor")
    return id


def _changes(entries: list[AuditEntry]) -> list[Change]:
    """Each record once, at its last change."""
    writes = [entry for entry in entries if entry.action in WRITES]
    superseded = _outcomes([id for entry in writes if (id := _dropped_submission(entry))])
    times: dict[Subject, datetime] = {}
    for entry in writes:
        for subject in (*_subjects(entry), *superseded[_dropped_submission(entry)]):
            times.pop(subject, None)
            times[subject] = entry.at
    # A draft procedure is not shown, and publishing it is a change of its own.
    procedures = Procedure.objects.filter(pk__in=[id for type, id in times if type == "procedure"])
    shown = set(procedures.exclude(state=Procedure.State.DRAFT).values_list("pk", flat=True))
    return [
        Change(type, id, at)
        for (type, id), at in times.items()
        if type and (type != "procedure" or id in shown)
    ]


def _subjects(entry: AuditEntry) -> Iterator[Subject]:
    if entry.subject.partition(":")[0] in SCOPE_LABELS:
        yield SCOPE, None
    yield type_and_id(entry.subject)
    type, id = type_and_id(entry.record)
    yield type, id
    if type == "document" and (replaces := entry.changed_fields().get("replaces")):
        yield type, replaces[1]


def _dropped_submission(entry: AuditEntry) -> int | None:
    if type_and_id(entry.record)[0] != "worksheet":
        return None
    before, _after = entry.changed_fields().get("submission", [None, None])
    return before


def _outcomes(submissions: list[int]) -> dict[int | None, list[Subject]]:
    """Results and solutions stop being current with no write of their own."""
    outcomes: dict[int | None, list[Subject]] = defaultdict(list)
    results = Result.objects.filter(submission__in=submissions)
    for submission, result, solution in results.values_list("submission", "pk", "solution"):
        outcomes[submission].append(("result", result))
        if solution:
            outcomes[submission].append(("solution", solution))
    return outcomes

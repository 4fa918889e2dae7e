"""A draft's snapshot while someone types: only the rows that changed are taken again.

What is kept cannot go stale. Every write is in the audit trail, in the order of commit, so each
use first reads the trail's new entries, from whichever process. Any that is not known to be
harmless discards it all. Submitting never comes here: it takes the snapshot afresh.
"""

import threading
from dataclasses import dataclass, field
from datetime import date

from django.utils import timezone, translation

from budgets.models import Reading, Worksheet
from budgets.snapshot import evaluated_rows, seam
from budgets.snapshot.build import take_figures
from budgets.snapshot.checks import check_row, check_whole
from budgets.snapshot.evaluating import first_order
from budgets.snapshot.format import Finding, Snapshot
from budgets.snapshot.stages import StageSnapshot, grouped_readings
from laboratory.models import AuditEntry

MOST_KEPT = 60
# Beyond so many, reading the worksheet is quicker than reading the trail.
MOST_ENTRIES = 500
READING = "budgets.reading"
# Of another worksheet, these change nothing here. A solution's is reopened by a decision.
OF_ITS_OWN_WORKSHEET = (READING, "budgets.worksheet", "budgets.contribution")
# What issuing a document writes. A certificate that it enters in the register is not among them.
NEVER_READ = ("reports.document", "reports.carriedresult", "laboratory.storedfile")


@dataclass
class _Kept:
    # The id and hash of the last entry that it takes into account.
    head: tuple[int, str]
    setting: tuple[date, str]
    figures: Snapshot
    stages: list[StageSnapshot]
    # What `check_row` found, by row.
    checked: dict[int, list[Finding]] = field(default_factory=dict)


_kept: dict[int, _Kept] = {}
_keeping = threading.Lock()


def live_snapshot(worksheet: Worksheet) -> Snapshot:
    """Equal to `take_snapshot`'s. Its parts are shared with later ones: never alter them."""
    # Taken out while it is used, so that no two threads have it.
    with _keeping:
        kept = _kept.pop(worksheet.pk, None)
    if kept is None or not _brought_up_to_date(kept, worksheet):
        kept = _taken_afresh(worksheet.pk)
    snapshot = _with_findings(kept)
    with _keeping:
        _kept[worksheet.pk] = kept
        if len(_kept) > MOST_KEPT:
            del _kept[next(iter(_kept))]
    snapshot["findings"] += seam.ask("drafting", worksheet, snapshot)
    return snapshot


def _setting() -> tuple[date, str]:
    return timezone.localdate(), translation.get_language()


def _taken_afresh(pk: int) -> _Kept:
    """The head is read first, so a write that comes in between is seen again the next time."""
    head = AuditEntry.objects.values_list("pk", "hash")[0]
    worksheet = Worksheet.objects.select_related("procedure").get(pk=pk)
    return _Kept(head, _setting(), *take_figures(worksheet, first_order))


def _brought_up_to_date(kept: _Kept, worksheet: Worksheet) -> bool:
    since = AuditEntry.objects.filter(pk__gte=kept.head[0]).order_by("pk")
    entries = list(since.values_list("pk", "hash", "record", "subject")[:MOST_ENTRIES])
    is_continued = entries and entries[0][:2] == kept.head and len(entries) < MOST_ENTRIES
    if not is_continued or kept.setting != _setting():
        return False
    typed = set()
    for _pk, _hash, record, subject in entries[1:]:
        kind, _colon, id = record.partition(":")
        if subject == worksheet.key and kind == READING:
            typed.add(int(id))
        elif subject == worksheet.key or kind not in (*OF_ITS_OWN_WORKSHEET, *NEVER_READ):
            return False
    kept.head = entries[-1][:2]
    return not typed or _retake_rows_of(typed, kept)


def _retake_rows_of(reading_ids: set[int], kept: _Kept) -> bool:
    """False for a reading that bears on more than its row: a stage's own, or a new column's."""
    rows = Reading.objects.filter(pk__in=reading_ids).values("measurement")
    found = grouped_readings(Reading.objects.filter(measurement__in=rows))
    cells = [cell for readings in found.values() for cell in readings.items()]
    if not reading_ids <= {each["id"] for _place, readings in cells for each in readings}:
        return False
    stages = list(kept.figures["stages"])
    for at, stage in enumerate(kept.stages):
        if readings := found.pop(stage.stage.pk, None):
            if not {path for _row, path in readings} <= {slot.path for slot in stage.row_fields}:
                return False
            stages[at] = stage.retake(stages[at], readings)
    for (row_id, _path), _readings in cells:
        kept.checked.pop(row_id or 0, None)
    kept.figures = {**kept.figures, "stages": stages}
    return not found


def _with_findings(kept: _Kept) -> Snapshot:
    findings = list(check_whole(kept.figures))
    for stage, row in evaluated_rows(kept.figures):
        if row["id"] not in kept.checked:
            kept.checked[row["id"]] = check_row(stage, row)
        findings += kept.checked[row["id"]]
    findings += [found for stage in kept.stages for found in stage.findings]
    return {**kept.figures, "findings": findings}

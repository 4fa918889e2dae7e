"""What the worksheet's pages and fragments are rendered from."""

from datetime import date
from typing import TypedDict

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from budgets.models import Measurement, Purpose, Solution, Stage, Worksheet
from budgets.snapshot import find_row, rows_of
from budgets.snapshot.findings import at_level
from budgets.snapshot.format import BlankRow, EvaluatedRow, PickData, Row, Snapshot, StageData
from budgets.snapshot.gathering import (
    LEVELS,
    NAMED_PLACES,
    SHOWN_LINES,
    Kind,
    finding_text,
    gathered,
    place_of,
)
from budgets.snapshot.stages import picked_fields
from budgets.snapshot.wording import row_label, with_unit
from budgets.worksheets.services.picks import Record, Register
from budgets.worksheets.services.review import worked_on
from instruments.models import Instrument, ReferenceLot
from instruments.validity import instrument_problems, lot_problems
from laboratory.access import MANAGERS, SignedInRequest, may_open
from laboratory.models import User

# What to show in the grid, by stage and row.
Alerts = dict[tuple[int, int | None], list[dict[str, str]]]
__all__ = ["LEVELS", "NAMED_PLACES", "SHOWN_LINES", "place_of"]  # Released here.

# Findings that an empty or a marked cell already shows.
QUIET = ("missing", "not-understood")
NOTES_IN_GRID = ("control-status",)


class Beside(TypedDict):
    name: str
    findings: list[dict[str, str]]


class ShownBlankRow(BlankRow, Beside):
    pass


class ShownEvaluatedRow(EvaluatedRow, Beside):
    pass


class ShownStage(StageData):
    findings: list[dict[str, str]]


class OfferedPick(PickData):
    options: list[dict[str, object]]


def get_worksheet(pk: int) -> Worksheet:
    return get_object_or_404(Worksheet.objects.select_related("procedure"), pk=pk)


def get_stage(pk: int) -> Stage:
    stages = Stage.objects.select_related("definition", "worksheet__procedure")
    return get_object_or_404(stages, pk=pk)


def get_row(pk: int) -> Measurement:
    rows = Measurement.objects.select_related("stage__definition", "stage__worksheet__procedure")
    return get_object_or_404(rows, pk=pk)


def require_same_typist(request: SignedInRequest) -> None:
    """Readings that waited in a browser must not go down as those of whoever signs in next."""
    if request.headers.get("X-Typist", str(request.user.pk)) != str(request.user.pk):
        raise PermissionDenied


def selection(snapshot: Snapshot, asked: object) -> dict[str, object]:
    """The row whose budget is on show: the one asked for, else the first with a result.

    Rows with a warning come first, and controls last.
    """
    found = find_row(snapshot, int(str(asked))) if str(asked).isdecimal() else None
    found = found or _first_worth_seeing(snapshot)
    stage, row = found or (None, None)
    return {"chosen_stage": stage, "chosen": row}


def _first_worth_seeing(snapshot: Snapshot) -> tuple[StageData, Row] | None:
    warned = {each["row"] for each in at_level(snapshot, "warning")}
    rows = sorted(
        rows_of(snapshot), key=lambda pair: (pair[1]["id"] not in warned, bool(pair[1]["control"]))
    )
    return next((pair for pair in rows if pair[1]["result"]), rows[0] if rows else None)


def moves(user: User, worksheet: Worksheet) -> list[tuple[str, str]]:
    """The address and name of each rarer thing that this person may do with the worksheet."""
    offered = []
    is_draft = worksheet.state == Worksheet.State.DRAFT
    if is_draft and (user.role in MANAGERS or not worksheet.results.exists()):
        offered.append(("worksheet-cancel", _("Cancel the worksheet")))
    if worksheet.state == Worksheet.State.SUBMITTED and worked_on(user, worksheet):
        offered.append(("worksheet-recall", _("Take back for editing")))
    if worksheet.state == Worksheet.State.APPROVED:
        offered.append(("worksheet-reopen", _("Reopen for correction")))
        if worksheet.procedure.purpose == Purpose.CALIBRATION and worksheet.procedure.service:
            offered.append(("cmc-proposal", _("Propose CMCs")))
    links = [(reverse(name, args=[worksheet.pk]), label) for name, label in offered]
    return [(url, label) for url, label in links if may_open(user, url)]


def reviewed_findings(worksheet: Worksheet, snapshot: Snapshot) -> list[Kind]:
    """As `gathered`, each warning with the reason for which the reviewer accepted it."""
    approval = worksheet.decisions.last() if worksheet.state == Worksheet.State.APPROVED else None
    reasons = approval.reasons if approval else {}
    return [
        {**kind, "reason": reasons.get(kind["code"]) if kind["level"] == "warning" else None}
        for kind in gathered(snapshot)
    ]


def findings_by_place(snapshot: Snapshot) -> Alerts:
    places: Alerts = {}
    for found in snapshot["findings"]:
        is_shown = found["level"] != "note" or found["code"] in NOTES_IN_GRID
        if found["stage"] and is_shown and found["code"] not in QUIET:
            shown = {"level": found["level"], "text": finding_text(found)}
            places.setdefault((found["stage"], found["row"]), []).append(shown)
    return places


def with_findings(snapshot: Snapshot) -> list[ShownStage]:
    """The stages, each row with the findings to show beside it."""
    places = findings_by_place(snapshot)
    return [
        {
            **stage,
            "findings": places.get((stage["id"], None), []),
            "rows": [shown_row(stage, row, places) for row in stage["rows"]],
        }
        for stage in snapshot["stages"]
    ]


def shown_row(stage: StageData, row: Row, places: Alerts) -> Row:
    beside = Beside(name=row_label(row, stage), findings=places.get((stage["id"], row["id"]), []))
    if row["result"] is None:
        return ShownBlankRow(**row, **beside)
    return ShownEvaluatedRow(**row, **beside)


def add_options(stages: list[ShownStage], worksheet: Worksheet) -> None:
    """Give each pick the records that it could take."""
    day = worksheet.measured_on
    register = Register(day)
    definitions = {
        each.pk: each.definition for each in worksheet.stages.select_related("definition")
    }
    for stage in stages:
        definition = definitions[stage["id"]]
        slots = picked_fields(definition.form)
        for at, (pick, slot) in enumerate(zip(stage["picks"], slots, strict=True)):
            options = [_option(record, day) for record in register.candidates(slot, definition)]
            picked = pick["resource"]
            if picked and picked["key"] not in [option["key"] for option in options]:
                options.append({"key": picked["key"], "label": picked["code"], "is_fit": False})
            stage["picks"][at] = OfferedPick(**pick, options=options)


def _option(record: Record, day: date) -> dict[str, object]:
    if isinstance(record, Solution):
        value = with_unit(str(record.result.value), record.result.unit)
        label = f"{record.number} · {value} · {record.procedure.title}"
        return {"key": record.key, "label": label, "is_fit": True}
    if isinstance(record, Instrument):
        problems = instrument_problems(record, day)
        return {"key": record.key, "label": str(record), "is_fit": not problems}
    label = str(record)
    if isinstance(record, ReferenceLot):
        label = f"{with_unit(str(record.value), record.unit)} · {label}"
    return {"key": record.key, "label": label, "is_fit": not lot_problems(record, day)}

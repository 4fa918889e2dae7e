"""The page where an analyst types, and the answers that keep it up to date."""

import json

from django.forms import BaseForm
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST
from pydantic import BaseModel, Field, ValidationError

from budgets.models import Decision, Purpose, Sample, Worksheet
from budgets.snapshot.build import take_snapshot
from budgets.snapshot.cells import Shown, cell_id, cells_of
from budgets.snapshot.format import InputData, Snapshot, StageData
from budgets.snapshot.live import live_snapshot
from budgets.worksheets.forms import (
    HeadingForm,
    NewSamplesForm,
    ReceivedSamplesForm,
    SimulationForm,
)
from budgets.worksheets.services.entry import Cell, save_cells
from budgets.worksheets.views import context
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.typing_first import turn_to_answer

SENT_BACK = (Decision.Verdict.RETURNED, Decision.Verdict.REOPENED)


def sheet_page(request: SignedInRequest, worksheet: Worksheet, **forms: BaseForm) -> HttpResponse:
    """`forms` replace the blank ones, to show what was typed beside its errors."""
    snapshot = take_snapshot(worksheet)
    stages = context.with_findings(snapshot)
    context.add_options(stages, worksheet)
    decision = worksheet.decisions.select_related("decided_by").last()
    page = _panel_context(
        worksheet, snapshot, request.GET.get("row") or request.POST.get("row")
    ) | {
        "stages": stages,
        "moves": context.moves(request.user, worksheet),
        "heading": HeadingForm(instance=worksheet),
        "sent_back": decision if decision and decision.verdict in SENT_BACK else None,
        "repeated": [stage["method"] for stage in snapshot["stages"] if stage["after_adjustment"]],
        "attachments": worksheet.attachments.select_related("file").defer("file__content"),
    }
    if worksheet.procedure.purpose == Purpose.TEST:
        initial = _like_last_sample(worksheet) | request.GET.dict()
        page["new_samples"] = NewSamplesForm(initial=initial, prefix=None, auto_id="new-%s")
        page["received"] = ReceivedSamplesForm.offered(worksheet.procedure)
    return render(request, "budgets/sheet.html", page | forms)


def _like_last_sample(worksheet: Worksheet) -> dict[str, object]:
    samples = Sample.objects.filter(measurements__stage__worksheet=worksheet)
    return dict(samples.values(*NewSamplesForm.Meta.fields).first() or {})


def _panel_context(worksheet: Worksheet, snapshot: Snapshot, row: object) -> dict[str, object]:
    return context.selection(snapshot, row) | {
        "worksheet": worksheet,
        "snapshot": snapshot,
        "findings": context.gathered(snapshot),
        "simulation_form": SimulationForm(),
    }


def _panels(worksheet: Worksheet, snapshot: Snapshot, row: object) -> dict[str, str]:
    """HTML by the id of the element that it fills."""
    shown = _panel_context(worksheet, snapshot, row)
    names = ("summary", "budget") if worksheet.submission else ("summary", "budget", "findings")
    return {name: render_to_string(f"budgets/parts/{name}.html", shown) for name in names}


@allow(EVERYONE)
def panels(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = context.get_worksheet(pk)
    snapshot = worksheet.submission.snapshot if worksheet.submission else live_snapshot(worksheet)
    html = _panels(worksheet, snapshot, request.GET.get("row"))
    return JsonResponse({"html": html})


class Typed(BaseModel):
    cells: list[Cell] = Field(max_length=5000)
    revision: int
    row: int | None = None


@require_POST
@allow(BENCH)
def cells(request: SignedInRequest, pk: int) -> HttpResponse:
    """Save cells; answer with how each was understood, and with all that follows from them."""
    context.require_same_typist(request)
    with turn_to_answer:
        return _save_and_answer(request.user, pk, request.body)


def _save_and_answer(user: User, pk: int, sent: bytes) -> HttpResponse:
    stage = context.get_stage(pk)
    worksheet = stage.worksheet
    try:
        typed = Typed.model_validate(json.loads(sent))
        conflicts = save_cells(user=user, stage=stage, cells=typed.cells)
    except (ValueError, ValidationError):
        return HttpResponse(status=400)
    except Refused as refusal:
        return JsonResponse({"refused": refusal.message}, status=409)

    snapshot = live_snapshot(worksheet)
    states: dict[str, Shown] = {}
    html = _panels(worksheet, snapshot, typed.row)
    touched = {cell.row for cell in typed.cells}
    for shown in snapshot["stages"]:
        if shown["id"] == stage.pk:
            states, fragments = _stage_updates(shown, touched, context.findings_by_place(snapshot))
            html |= fragments
    answer = {
        "revision": worksheet.revision,
        "others_changed": worksheet.revision != typed.revision + 1,
        "cells": states,
        "conflicts": {
            cell_id(stage.pk, cell.row, cell.path, cell.position): str(reading.entered_by or "")
            for cell, reading in conflicts
        },
        "html": html,
    }
    return JsonResponse(answer)


def _stage_updates(
    stage: StageData, touched: set[int | None], places: context.Alerts
) -> tuple[dict[str, Shown], dict[str, str]]:
    """A row's cell changes that row's result; a cell of the stage changes every row's."""
    entries: list[tuple[InputData, int | None]] = [
        (entry, None) for entry in stage["inputs"] if None in touched
    ]
    html: dict[str, str] = {}
    html[f"alerts-{stage['id']}"] = render_to_string(
        "budgets/parts/alerts.html", {"findings": places.get((stage["id"], None), [])}
    )
    for row in stage["rows"]:
        if row["id"] in touched:
            entries += [(entry, row["id"]) for entry in row["inputs"]]
        if touched & {row["id"], None}:
            shown = {"row": context.shown_row(stage, row, places)}
            html[f"result-{row['id']}"] = render_to_string("budgets/parts/row_result.html", shown)
            html[f"notes-{row['id']}"] = render_to_string("budgets/parts/row_notes.html", shown)
    states = {
        cell["id"]: cell
        for entry, row_id in entries
        for cell in cells_of(entry, stage["id"], row_id)
    }
    return states, html

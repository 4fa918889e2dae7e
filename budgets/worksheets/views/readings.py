"""A row's or a stage's readings in full: who typed what and when, and leaving one out."""

from functools import partial

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from budgets.models import Measurement, Reading, Stage, Worksheet
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import entry
from budgets.worksheets.services.rows import has_readings
from budgets.worksheets.views.changes import attempt
from budgets.worksheets.views.context import get_row, get_stage
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow


@allow(EVERYONE)
def row_readings(request: SignedInRequest, pk: int) -> HttpResponse:
    row = get_row(pk)
    return _readings_page(request, row.stage, row)


@allow(EVERYONE)
def stage_readings(request: SignedInRequest, pk: int) -> HttpResponse:
    return _readings_page(request, get_stage(pk), None)


def _readings_page(request: SignedInRequest, stage: Stage, row: Measurement | None) -> HttpResponse:
    worksheet = stage.worksheet
    described = next((s for s in snapshot_of(worksheet)["stages"] if s["id"] == stage.pk), None)
    if described is None:
        raise Http404
    holder = next(each for each in described["rows"] if each["id"] == row.pk) if row else described
    page = {
        "worksheet": worksheet,
        "stage": described,
        "row": holder if row else None,
        "inputs": holder["inputs"],
        "has_readings": row and has_readings(row),
        "editable": worksheet.state == Worksheet.State.DRAFT and request.user.role in BENCH,
    }
    return render(request, "budgets/readings.html", page)


@require_POST
@allow(BENCH)
def leave_out(request: SignedInRequest, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading, pk=pk)
    if "take_back" in request.POST:
        service = partial(entry.take_back_in, reading=reading)
    else:
        service = partial(entry.leave_out, reading=reading, reason=request.POST.get("reason", ""))
    return attempt(request, reading.stage.worksheet, service)

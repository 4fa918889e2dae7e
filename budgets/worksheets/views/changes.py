"""Changes to a draft other than typing in cells. Each leads back to the worksheet."""

from collections.abc import Callable
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.models import Sample, Stage, Worksheet
from budgets.snapshot.stages import row_fields
from budgets.worksheets.forms import HeadingForm, NewSamplesForm, PointForm, ReceivedSamplesForm
from budgets.worksheets.services import picks, rows, worksheets
from budgets.worksheets.services.editing import reload
from budgets.worksheets.services.entry import Cell, save_cells
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.views.context import get_row, get_stage, get_worksheet, require_same_typist
from budgets.worksheets.views.sheet import sheet_page
from laboratory.access import BENCH, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.writing import writing


def sent_revision(request: SignedInRequest) -> int | None:
    text = request.POST.get("revision", "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


def back_to(request: SignedInRequest, worksheet: Worksheet) -> HttpResponse:
    """To the worksheet, with the same row's budget on show."""
    row = request.POST.get("row", "")
    return redirect(worksheet.get_absolute_url() + (f"?row={row}" if row.isdecimal() else ""))


def attempt(
    request: SignedInRequest, worksheet: Worksheet, service: Callable[..., object]
) -> HttpResponse:
    """Call the service for this user, unless the page that asks for it is out of date."""
    require_same_typist(request)
    try:
        with writing():
            reload(worksheet, sent_revision(request))
            service(user=request.user)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return back_to(request, worksheet)


@require_POST
@allow(BENCH)
def heading(request: SignedInRequest, pk: int) -> HttpResponse:
    require_same_typist(request)
    form = HeadingForm(request.POST, instance=get_worksheet(pk), only=set(request.POST))
    worksheet = get_worksheet(pk)
    if form.is_valid():
        try:
            worksheets.update_heading(
                user=request.user,
                worksheet=worksheet,
                revision=sent_revision(request),
                **form.cleaned_data,
            )
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
        else:
            return back_to(request, worksheet)
    if worksheet.state != Worksheet.State.DRAFT:
        return redirect(worksheet)
    worksheet = get_worksheet(pk)
    blank = HeadingForm(instance=worksheet)
    kept = {field.name: field.value() for field in blank} | request.POST.dict()
    shown = HeadingForm(kept, instance=get_worksheet(pk))
    shown.errors.clear()
    shown.errors.update(form.errors)
    return sheet_page(request, worksheet, heading=shown)


@require_POST
@allow(BENCH)
def pick(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)

    def choose(user: User) -> None:
        key = request.POST.get("record", "")
        record = picks.find_record(key) if key else None
        picks.pick(user=user, stage=stage, path=request.POST.get("path", ""), record=record)

    return attempt(request, stage.worksheet, choose)


@require_POST
@allow(BENCH)
def new_samples(request: SignedInRequest, pk: int) -> HttpResponse:
    require_same_typist(request)
    stage = get_stage(pk)
    form = NewSamplesForm(request.POST, auto_id="new-%s")
    if form.is_valid():
        try:
            _add_pasted_samples(request.user, stage, form)
        except Refused as refusal:
            form.add_error(
                refusal.field if refusal.field in form.fields else "names", refusal.message
            )
        else:
            return back_to(request, stage.worksheet)
    return sheet_page(request, get_worksheet(stage.worksheet_id), new_samples=form)


def _add_pasted_samples(user: User, stage: Stage, form: NewSamplesForm) -> None:
    """Each line is a name, and then whatever cells were copied beside it."""
    lines = [line.split("\t") for line in form.cleaned_data["names"].splitlines() if line.strip()]
    series = [slot for slot in row_fields(stage.definition.form) if slot.kind == "series"]
    if not lines or not all(line[0].strip() for line in lines):
        raise Refused(_("Each line must start with the sample's name."))
    if len(series) != 1 and any(len(line) > 1 for line in lines):
        raise Refused(_("Give only the names here. For the readings, use “Import readings”."))
    with writing(user):
        samples = [form.new_sample(line[0].strip()) for line in lines]
        added = rows.add_samples(user=user, stage=stage, samples=samples)
        cells = [
            Cell(row.pk, series[0].path, position, text)
            for row, line in zip(added, lines, strict=True)
            for position, text in enumerate(line[1:])
        ]
        save_cells(user=user, stage=stage, cells=cells)


@require_POST
@allow(BENCH)
def received_samples(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)
    scanned = request.POST.get("number", "")
    found = Sample.objects.filter(number=scanned).values_list("pk", flat=True)
    form = ReceivedSamplesForm({"samples": list(found)} if scanned else request.POST)
    if not form.is_valid():
        unknown = _("No sample has the number %(number)s.") % {"number": scanned}
        messages.error(request, unknown if scanned else _("Tick at least one sample."))
        return back_to(request, stage.worksheet)
    samples = list(form.cleaned_data["samples"].order_by("id"))
    return attempt(
        request, stage.worksheet, partial(rows.add_samples, stage=stage, samples=samples)
    )


@require_POST
@allow(BENCH)
def add_point(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)
    form = PointForm(request.POST)
    if not form.is_valid():
        messages.error(request, str(form.errors["nominal"][0]))
        return back_to(request, stage.worksheet)
    nominal = form.cleaned_data["nominal"]
    return attempt(request, stage.worksheet, partial(rows.add_point, stage=stage, nominal=nominal))


@require_POST
@allow(BENCH)
def repeat_stage(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)
    undo = stage.after_adjustment
    service = worksheets.remove_repeat if undo else worksheets.repeat_after_adjustment
    return attempt(request, stage.worksheet, partial(service, stage=stage))


@require_POST
@allow(BENCH)
def remove_blank_rows(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)
    return attempt(request, stage.worksheet, partial(rows.remove_blank_rows, stage=stage))


@require_POST
@allow(BENCH)
def row_unit(request: SignedInRequest, pk: int) -> HttpResponse:
    row = get_row(pk)
    service = partial(rows.set_unit, row=row, unit=request.POST.get("unit", ""))
    return attempt(request, row.stage.worksheet, service)


@require_POST
@allow(BENCH)
def row_remove(request: SignedInRequest, pk: int) -> HttpResponse:
    row = get_row(pk)
    service = partial(rows.remove_row, row=row, reason=request.POST.get("reason", ""))
    return attempt(request, row.stage.worksheet, service)


@require_POST
@allow(BENCH)
def row_restore(request: SignedInRequest, pk: int) -> HttpResponse:
    row = get_row(pk)
    return attempt(request, row.stage.worksheet, partial(rows.restore_row, row=row))


@require_POST
@allow(BENCH)
def worksheet_submit(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = get_worksheet(pk)
    try:
        submit(user=request.user, worksheet=worksheet, revision=sent_revision(request))
    except Refused as refusal:
        # The second click of a double click finds the work done.
        if worksheet.state != Worksheet.State.SUBMITTED:
            messages.error(request, f"{_('Not submitted.')} {refusal.message}")
    else:
        messages.success(request, _("Submitted for review."))
    return redirect(worksheet)

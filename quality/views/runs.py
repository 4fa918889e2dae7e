"""A worksheet's controls, and the decision on a run that failed."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.snapshot.build import snapshot_of
from budgets.worksheets.views.changes import attempt
from budgets.worksheets.views.context import get_stage, get_worksheet
from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.pages import form_page, posted
from quality import checks, pictures, runs
from quality.forms import RulingForm
from quality.models import Series
from quality.services import placing, rulings


def _context(pk: int) -> dict[str, Any]:
    worksheet = get_worksheet(pk)
    snapshot = snapshot_of(worksheet)
    failures, controls = checks.failures_in(snapshot), runs.controls_in(worksheet, snapshot)
    failed = {point.series for point in runs.own_points(worksheet) if point.has_failed}
    failed |= {each.series for each in controls if each.has_failed}
    if any(found["code"] == checks.MISSING for found in failures):
        known = runs.series_of(worksheet.procedure.code)
        failed |= {series for series, _present, _needed in runs.shortfalls(snapshot, known)}
    return {
        "worksheet": worksheet,
        "failures": failures,
        "controls": [(each, pictures.run_chart(worksheet, each)) for each in controls],
        "rulings": worksheet.rulings.select_related("decided_by"),
        "in_doubt": rulings.samples_in_doubt(worksheet, failed) if failed else None,
        "may_be_ruled": rulings.may_be_ruled(worksheet),
    }


@allow(EVERYONE)
def run_controls(request: SignedInRequest, pk: int) -> HttpResponse:
    if request.user.role in MANAGERS:
        return _ruling_page(
            request, pk, RulingForm(initial={"revision": get_worksheet(pk).revision})
        )
    return render(request, "quality/run.html", _context(pk))


@require_POST
@allow(MANAGERS)
def run_rule(request: SignedInRequest, pk: int) -> HttpResponse:
    return _ruling_page(request, pk, RulingForm(**posted(request)))


def _ruling_page(request: SignedInRequest, pk: int, form: RulingForm) -> HttpResponse:
    worksheet = get_worksheet(pk)
    back = worksheet.get_absolute_url()

    def save() -> str:
        rulings.rule(user=request.user, worksheet=worksheet, **form.cleaned_data)
        return back

    done, template = _("The decision is on record."), "quality/run.html"
    return form_page(
        request, form, title="", save=save, back=back, template=template, done=done, **_context(pk)
    )


def _ids(request: SignedInRequest, name: str) -> list[int]:
    return [int(text) for text in request.POST.getlist(name) if text.isdecimal() and len(text) < 18]


@require_POST
@allow(BENCH)
def add_control(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)

    def add(user: User) -> None:
        series = Series.objects.filter(pk__in=_ids(request, "series")).first()
        if series is None:
            raise Refused(_("That control is not in this procedure's plan."), code="not-found")
        parent = stage.measurements.filter(pk__in=_ids(request, "parent")).first()
        placing.add_control(user=user, stage=stage, series=series, parent=parent)

    return attempt(request, stage.worksheet, add)


@require_POST
@allow(BENCH)
def choose_sampling(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_stage(pk)

    def choose(user: User) -> None:
        placing.choose_sampling(user=user, stage=stage, row_ids=_ids(request, "rows"))

    return attempt(request, stage.worksheet, choose)

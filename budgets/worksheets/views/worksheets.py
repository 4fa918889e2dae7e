"""Listing, opening and showing worksheets."""

import re

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from budgets.models import Device, Measurement, Procedure, Purpose, Worksheet
from budgets.models.items import kind_calibrated
from budgets.worksheets.filters import of_customer, of_procedure
from budgets.worksheets.forms import DeviceForm
from budgets.worksheets.services import many
from budgets.worksheets.services.items import save_device
from budgets.worksheets.services.worksheets import open_worksheet
from budgets.worksheets.views.context import get_worksheet
from budgets.worksheets.views.lists import worksheets_csv
from budgets.worksheets.views.review import review_page
from budgets.worksheets.views.sheet import sheet_page
from instruments.models import Instrument
from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.batches import batch_response
from laboratory.errors import Refused
from laboratory.models import Customer, Lab
from laboratory.pages import form_page, page_of, posted
from laboratory.tables.export import wants_csv


def listed(worksheets: QuerySet[Worksheet]) -> QuerySet[Worksheet]:
    """With what a list shows of each, in the same query."""
    rows = Measurement.objects.filter(stage__worksheet=OuterRef("pk"), sample__isnull=False)
    counts = rows.order_by().values("stage__worksheet").annotate(count=Count("pk"))
    return worksheets.select_related("procedure", "created_by", "device__customer").annotate(
        first_sample=Subquery(rows.values("sample__name")[:1]),
        first_customer=Subquery(rows.values("sample__customer__name")[:1]),
        sample_count=Subquery(counts.values("count")),
    )


def _whole_number(request: SignedInRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 18 else None


@allow(EVERYONE)
def worksheet_list(request: SignedInRequest) -> HttpResponseBase:
    worksheets: QuerySet[Worksheet] = Worksheet.objects.all()
    state, code = request.GET.get("state", ""), request.GET.get("procedure", "")
    procedures = {each.code: each for each in Procedure.objects.exclude(state="draft").reverse()}
    if state in Worksheet.State.values:
        worksheets = worksheets.filter(state=state)
    if code in procedures:
        worksheets = of_procedure(worksheets, code)
    customer = Customer.objects.filter(pk=_whole_number(request, "customer") or 0).first()
    if customer:
        worksheets = of_customer(worksheets, customer)
    if wants_csv(request):
        return worksheets_csv(worksheets)
    context = {
        "page": page_of(request, listed(worksheets)),
        "states": Worksheet.State.choices,
        "procedures": [procedures[code] for code in sorted(procedures)],
        "customer": customer,
    }
    return render(request, "budgets/worksheet_list.html", context)


@allow(EVERYONE)
def review_queue(request: SignedInRequest) -> HttpResponse:
    waiting = Worksheet.objects.filter(state=Worksheet.State.SUBMITTED).order_by("id")
    page = page_of(request, listed(waiting))
    return render(request, "budgets/review_queue.html", {"page": page})


@allow(MANAGERS)
def review_many(request: SignedInRequest) -> HttpResponseBase:
    """Apart from the queue, since it reads every snapshot."""

    def approve(item: str) -> tuple[str, str]:
        numbers = re.fullmatch(r"([0-9]{1,17})-([0-9]{1,9})", item)
        worksheet = Worksheet.objects.filter(pk=numbers[1]).first() if numbers else None
        if not (numbers and worksheet):
            raise Refused(_("That record is not in the register."))
        many.approve_among_many(user=request.user, worksheet=worksheet, revision=int(numbers[2]))
        return _("Approved"), worksheet.get_absolute_url()

    if request.method == "POST":
        return batch_response(request, lambda items: [approve(*items)], reverse("review-many"))
    waiting = Worksheet.objects.filter(state=Worksheet.State.SUBMITTED).order_by("id")
    page = page_of(request, waiting.select_related("procedure", "submission__content"))
    lines = [(each, many.why_alone(request.user, each)) for each in page.rows]
    return render(request, "budgets/review_many.html", {"page": page, "lines": lines})


@allow(BENCH)
def worksheet_new(request: SignedInRequest) -> HttpResponse:
    procedures = Procedure.objects.filter(state=Procedure.State.PUBLISHED)
    chosen = _whole_number(request, "procedure")
    if chosen is not None:
        procedure = get_object_or_404(procedures, pk=chosen)
        if procedure.purpose == Purpose.CALIBRATION:
            return _receive_device(request, procedure)
        if request.method == "POST":
            return redirect(open_worksheet(user=request.user, procedure=procedure))
        procedures = procedures.filter(pk=chosen)
    elif Lab.current().only_calibrates:
        procedures = procedures.exclude(purpose=Purpose.TEST)
    if purpose_asked := request.GET.get("purpose"):
        procedures = procedures.filter(purpose=purpose_asked)
    titles = {
        Purpose.TEST: _("Test samples"),
        Purpose.CALIBRATION: _("Calibrate an instrument"),
        Purpose.SOLUTION: _("Prepare or standardise a solution"),
    }
    groups = [
        (title, [each for each in procedures if each.purpose == purpose])
        for purpose, title in titles.items()
    ]
    return render(request, "budgets/worksheet_new.html", {"groups": [g for g in groups if g[1]]})


def _receive_device(request: SignedInRequest, procedure: Procedure) -> HttpResponse:
    initial: dict[str, object] = {"customer": _whole_number(request, "customer")}
    own = Instrument.objects.filter(kind=kind_calibrated(procedure.service))
    if instrument := own.filter(pk=_whole_number(request, "instrument") or 0).first():
        initial = DeviceForm.for_own(instrument, procedure.service)
    form = DeviceForm(**posted(request), procedure=procedure, initial=initial)

    def save() -> str:
        worksheet = open_worksheet(user=request.user, procedure=procedure, device=form.instance)
        return worksheet.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Receive an item: %(procedure)s") % {"procedure": procedure.title},
        save=save,
        back=reverse("worksheet-new"),
        template="budgets/device_form.html",
        button=_("Open the worksheet"),
        done=_("Item received."),
    )


@allow(BENCH)
def device_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = get_worksheet(pk)
    device = get_object_or_404(Device, worksheet=worksheet)
    form = DeviceForm(**posted(request), instance=device, procedure=worksheet.procedure)

    def save() -> str:
        save_device(user=request.user, worksheet=worksheet, device=device)
        return worksheet.get_absolute_url()

    title = f"{worksheet.number} · {_('Item for calibration')}"
    return form_page(request, form, title=title, save=save, back=worksheet.get_absolute_url())


@never_cache
@allow(EVERYONE)
def worksheet_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = get_worksheet(pk)
    if worksheet.state == Worksheet.State.DRAFT and request.user.role in BENCH:
        return sheet_page(request, worksheet)
    return review_page(request, worksheet)

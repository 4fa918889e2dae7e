"""Reporting samples, many at once, and the papers of an order."""

from collections.abc import Sequence

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from budgets.models import Measurement, Sample
from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.batches import Outcome, batch_response
from laboratory.errors import Refused
from laboratory.models import Accreditation
from laboratory.services.files import PDF, file_response
from reports import typesetters
from reports.content.symbol import symbol_standing
from reports.labels import LabelsForm, print_labels, print_receipt
from reports.models import Language
from reports.services import choosing
from reports.services.ready import MOST_SAMPLES, issue_ready, ready_samples
from reports.views.issuing import improvised_site
from samples.models import SampleOrder


class LanguageForm(forms.Form):
    language = forms.ChoiceField(label=_("Language"), choices=Language.choices)


@allow(MANAGERS)
def report_many(request: SignedInRequest) -> HttpResponseBase:
    site = request.build_absolute_uri("/")

    def issue(keys: Sequence[str]) -> list[Outcome]:
        language = request.POST.get("language", Language.PORTUGUESE)
        return [
            each if isinstance(each, Refused) else (each.number, each.get_absolute_url())
            for each in issue_ready(user=request.user, keys=keys, language=language, site=site)
        ]

    if request.method == "POST":
        return batch_response(request, issue, reverse("report-many"), 2 * typesetters.at_once())
    today, is_accredited = timezone.localdate(), Accreditation.objects.exists()
    lines = [
        (
            each,
            symbol_standing(each.results, request.user, today).obstacles if is_accredited else [],
        )
        for each in ready_samples()
    ]
    context = {
        "lines": lines,
        "has_more": len(lines) == MOST_SAMPLES,
        "form": LanguageForm(),
        "improvised_site": improvised_site(request),
    }
    return render(request, "reports/many.html", context)


@require_POST
@allow(BENCH)
def test_cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    sample = get_object_or_404(Sample, pk=pk)
    code, reason = request.POST.get("code", ""), request.POST.get("reason", "")
    try:
        choosing.cancel_test(user=request.user, sample=sample, code=code, reason=reason)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect(sample)


@require_POST
@allow(MANAGERS)
def result_choose(request: SignedInRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Measurement, pk=pk, sample__isnull=False)
    assert row.sample is not None
    worksheet, reason = row.stage.worksheet, request.POST.get("reason", "")
    try:
        choosing.choose_result(
            user=request.user, sample=row.sample, worksheet=worksheet, reason=reason
        )
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect(row.sample)


@allow(EVERYONE)
def order_receipt(request: SignedInRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(SampleOrder, pk=pk)
    return file_response((order.number, print_receipt(order), PDF), inline=True)


@allow(EVERYONE)
def order_labels(request: SignedInRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(SampleOrder, pk=pk)
    form = LabelsForm(request.GET)
    if not form.is_valid():
        messages.error(request, str(next(iter(form.errors.values()))[0]))
        return redirect(order)
    return file_response((order.number, print_labels(order, **form.options()), PDF), inline=True)

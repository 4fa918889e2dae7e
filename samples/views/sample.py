"""Changes to one sample. Its page is that of `budgets`, which shows `samples/parts/sheet.html`."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.models import Result, Sample
from laboratory.access import BENCH, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.pages import form_page, posted
from samples.forms import ArrivalForm, OutsideForm
from samples.models import Arrival, OutsideResult
from samples.services import tests
from samples.services.reception import correct_arrival


@require_POST
@allow(BENCH)
def test_add(request: SignedInRequest, pk: int) -> HttpResponse:
    sample = get_object_or_404(Sample, pk=pk)
    try:
        tests.add_test(user=request.user, sample=sample, code=request.POST.get("code", ""))
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect(sample)


@require_POST
@allow(BENCH)
def test_repeat(request: SignedInRequest, pk: int) -> HttpResponse:
    sample = get_object_or_404(Sample, pk=pk)
    code, reason = request.POST.get("code", ""), request.POST.get("reason", "")
    try:
        tests.repeat_test(user=request.user, sample=sample, code=code, reason=reason)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect(sample)


@allow(BENCH)
def arrival_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    arrival = get_object_or_404(Arrival, sample=pk)
    form = ArrivalForm(**posted(request), instance=arrival)
    back = arrival.sample.get_absolute_url()

    def save() -> str:
        correct_arrival(user=request.user, arrival=arrival, reason=form.cleaned_data["reason"])
        _warn_if_reported(request, arrival.sample)
        return back

    title = f"{arrival.sample.number} · {_('Sampling and arrival')}"
    return form_page(request, form, title=title, save=save, back=back)


@allow(BENCH)
def outside_new(request: SignedInRequest, pk: int) -> HttpResponse:
    sample = get_object_or_404(Sample, pk=pk)
    source = OutsideResult.Source.OTHER_LAB
    result = OutsideResult(sample=sample, source=source, measured_on=timezone.localdate())
    return _outside_page(request, result)


@allow(BENCH)
def outside_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    return _outside_page(request, get_object_or_404(OutsideResult, pk=pk))


def _outside_page(request: SignedInRequest, result: OutsideResult) -> HttpResponse:
    form = OutsideForm(**posted(request), instance=result)
    back = result.sample.get_absolute_url()

    def save() -> str:
        is_removal = result.pk and "remove" in request.POST
        service = tests.remove_outside_result if is_removal else tests.save_outside_result
        service(user=request.user, result=result, reason=form.cleaned_data.get("reason", ""))
        _warn_if_reported(request, result.sample)
        return back

    title = f"{result.sample.number} · {_('Result from the field or another laboratory')}"
    template = "samples/removable_form.html"
    return form_page(request, form, title=title, save=save, back=back, template=template)


def _warn_if_reported(request: SignedInRequest, sample: Sample) -> None:
    """No list of what awaits issue knows of such a change."""
    if Result.objects.filter(sample=sample, documents__isnull=False).exists():
        message = _(
            "A report on this sample was already issued. The customer gets this change only if "
            "a quality manager amends it."
        )
        messages.warning(request, message)

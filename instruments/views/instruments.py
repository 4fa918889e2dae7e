from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments import performance, services, validity
from instruments.forms.grid import Grid, Row, RowForm, posted_rows, stored_rows
from instruments.forms.instruments import (
    CheckForm,
    FunctionForm,
    InstrumentForm,
    IntervalForm,
    RangeForm,
)
from instruments.intervals import propose
from instruments.models import Instrument, InstrumentKind, IntermediateCheck, IntervalReview
from instruments.models.routines import WAYS
from instruments.services.intervals import review_interval
from instruments.standing import instrument_badge
from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.pages import form_page, page_of, posted


@allow(EVERYONE)
def instrument_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    instruments = Instrument.objects.prefetch_related(*validity.INSTRUMENT_PREFETCH)
    instrument = get_object_or_404(instruments, pk=pk)
    today = timezone.localdate()
    standing = [each for each in instrument.certificates.all() if not each.is_void]
    checks = instrument.checks.select_related("by")
    last_checked_on = checks.values_list("checked_on", flat=True).first()
    proposal = propose(instrument, today)
    reviews = IntervalReview.objects.filter(certificate__instrument=instrument).select_related("by")
    context = {
        "title": str(instrument),
        "instrument": instrument,
        "today": today,
        "badge": instrument_badge(instrument, today),
        "problems": validity.instrument_problems(instrument, today),
        "valid": validity.valid_certificates(instrument, today),
        "tables": performance.error_tables(instrument, standing),
        "drifts": performance.drifts(instrument),
        "proposal": proposal,
        "reviews": reviews,
        "can_have_routine": instrument.kind in WAYS,
        "page": page_of(request, checks),
        "next_check": validity.next_check(instrument, last_checked_on, today),
        "changes": instrument.state_changes.select_related("by"),
    }
    return render(request, "instruments/instrument_detail.html", context)


@allow(BENCH)
def instrument_create(request: SignedInRequest) -> HttpResponse:
    kind = request.GET.get("kind", "")
    if kind not in InstrumentKind.values:
        context = {"title": _("New instrument"), "kinds": InstrumentKind.choices}
        return render(request, "instruments/kind_choice.html", context)
    title = f"{_('New instrument')}: {InstrumentKind(kind).label}"
    return _instrument_page(request, Instrument(kind=kind), title, reverse("instrument-list"))


@allow(BENCH)
def instrument_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    return _instrument_page(request, instrument, str(instrument), instrument.get_absolute_url())


def _instrument_page(
    request: SignedInRequest, instrument: Instrument, title: str, back: str
) -> HttpResponse:
    def rows(name: str, form_class: type[RowForm]) -> list[Row]:
        if request.method == "POST":
            return posted_rows(request.POST, name, form_class)
        return stored_rows(getattr(instrument, name).all() if instrument.pk else [], form_class)

    profile = instrument.profile
    functions = ranges = None
    if profile.further_units:
        filled = rows("functions", FunctionForm)
        room = len({*profile.further_units} - {instrument.unit or profile.units[0]})
        units = ["", *profile.further_units]
        spare = max(room - len(filled), 0)
        functions = Grid(FunctionForm, "functions", filled, units=units, spare=spare)
    if profile.has_ranges:
        units = list(dict.fromkeys([*profile.units, *profile.further_units]))
        ranges = Grid(RangeForm, "ranges", rows("ranges", RangeForm), units=units, spare=3)
    form = InstrumentForm(**posted(request), instance=instrument)

    def save() -> str:
        return services.save_instrument(
            user=request.user,
            instrument=form.instance,
            functions=functions.records() if functions else None,
            ranges=ranges.records() if ranges else None,
            reason=form.cleaned_data.get("reason", ""),
        ).get_absolute_url()

    return form_page(
        request,
        form,
        title=title,
        save=save,
        back=back,
        template="instruments/instrument_form.html",
        with_parts=True,
        functions=functions,
        ranges=ranges,
    )


@allow(BENCH)
def check_create(request: SignedInRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    form = CheckForm(**posted(request), instance=IntermediateCheck(instrument=instrument))

    def save() -> str:
        services.record_check(user=request.user, check=form.instance)
        if not form.instance.passed:
            advice = _(
                "The check failed. Under “What rests on it”, look over the work done since the "
                "last good check or calibration."
            )
            messages.warning(request, advice)
        return instrument.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Intermediate check of %(name)s") % {"name": instrument.code},
        intro=_("A failed check takes the instrument out of service until a manager returns it."),
        save=save,
        back=instrument.get_absolute_url(),
    )


@allow(MANAGERS)
def interval_review(request: SignedInRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    proposal = propose(instrument, timezone.localdate())
    if proposal is None:
        return redirect(instrument)
    shown = {"drift": f"{proposal.drift:f}", "days": proposal.days}
    form = IntervalForm(**posted(request), initial=shown)

    def save() -> str:
        accept = "accept" in request.POST
        review_interval(
            user=request.user, instrument=instrument, accept=accept, **form.cleaned_data
        )
        return instrument.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Drift and interval of %(name)s") % {"name": instrument.code},
        save=save,
        back=instrument.get_absolute_url(),
        template="instruments/interval_form.html",
        instrument=instrument,
        proposal=proposal,
        today=timezone.localdate(),
    )

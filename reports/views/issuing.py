"""The pages that issue, amend and withdraw."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.models import Purpose, Result, Sample, Worksheet
from budgets.snapshot.format import Statement
from budgets.worksheets.services.rechecking import recheck
from laboratory.access import MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.models import Accreditation, Customer
from laboratory.pages import form_page, posted
from laboratory.services.files import PDF, file_response
from laboratory.services.people import confirm_password
from reports.content import entries_of
from reports.content.samples import stage_and_row
from reports.content.symbol import is_in_scope, symbol_standing
from reports.forms import IssueForm, WithdrawalForm, WordingForm
from reports.models import Document, Kind, State
from reports.order import Order
from reports.services import issuing, own_instruments
from reports.services.results import (
    awaiting_issue,
    current_results,
    results_of,
    valid_carriers,
    with_snapshots,
)
from reports.services.rules import AlreadyIssued
from reports.services.wording import reword
from samples.doubts import doubts_of
from samples.plausibility import Doubt
from samples.sheets import Line, Sheet, sheets_of


@allow(MANAGERS)
def certificate_issue(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = get_object_or_404(Worksheet, pk=pk, procedure__purpose=Purpose.CALIBRATION)
    valid = Document.objects.in_state(State.VALID).filter(results__worksheet=worksheet)
    if document := valid.first():
        return redirect(document)
    order = Order(results=with_snapshots(results_of(worksheet)))
    title = _("Issue the certificate of %(worksheet)s") % {"worksheet": worksheet}
    return _issue_page(request, order, Kind.CERTIFICATE, title, worksheet.get_absolute_url())


@allow(MANAGERS)
def report_issue(request: SignedInRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    waiting = awaiting_issue(customer.pk)
    if sample := request.GET.get("sample"):
        waiting = [result for result in waiting if str(result.sample_id) == sample]
    order = Order(results=with_snapshots(waiting))
    # Only now: a first click that ended just before would have left nothing to offer.
    if document := _made_by_first_click(request):
        return redirect(document)
    title = _("Issue a test report for %(customer)s") % {"customer": customer}
    return _issue_page(request, order, Kind.TEST_REPORT, title, reverse("document-list"))


def _made_by_first_click(request: SignedInRequest) -> Document | None:
    """The valid document, if there is one, that states exactly the results sent."""
    sent = request.POST.getlist("results")
    ids = {int(pk) for pk in sent if pk.isascii() and pk.isdigit() and len(pk) < 18}
    carriers = valid_carriers(list(Result.objects.filter(pk__in=ids)))
    for document in {carried.document for carried in carriers.values()}:
        if set(document.results.values_list("pk", flat=True)) == ids:
            return document
    return None


@allow(MANAGERS)
def document_amend(request: SignedInRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(Document.objects.for_lists(), pk=pk)
    if document.state != State.VALID:
        return redirect(getattr(document, "replacement", document))
    current = current_results(document)
    further = []
    if document.kind == Kind.TEST_REPORT:
        present_customer = current[0].customer_id if current else None
        further = awaiting_issue(present_customer or document.customer_id)
    order = Order(
        results=with_snapshots([*current, *further]),
        language=document.language,
        with_budgets=any(entry["budget"] for entry in entries_of(document.content)),
        remarks=document.content["remarks"],
        replaces=document,
    )
    title = _("Amend %(number)s") % {"number": document}
    back = document.get_absolute_url()
    return _issue_page(request, order, Kind(document.kind), title, back, ticked=current)


def _issue_page(
    request: SignedInRequest,
    offer: Order,
    kind: Kind,
    title: str,
    back: str,
    ticked: Sequence[Result] | None = None,
) -> HttpResponse:
    """`offer` holds all that may be chosen, and the options to start from."""
    page: dict[str, object] = {"title": title, "back": back, "replaces": offer.replaces}
    if not offer.results:
        return render(request, "reports/issue.html", page)
    instrument = own_instruments.own_instrument(offer)
    initial = {
        "results": [result.pk for result in (offer.results if ticked is None else ticked)],
        "language": offer.language,
        "with_budgets": offer.with_budgets,
        "remarks": offer.remarks,
        "due_on": instrument and own_instruments.usual_due_date(offer, instrument),
    }
    form = IssueForm(
        **posted(request),
        initial=initial,
        results=offer.results if kind == Kind.TEST_REPORT else None,
        is_amendment=offer.replaces is not None,
        is_own_instrument=instrument is not None,
    )
    if request.headers.get("HX-Request"):
        return render(request, "reports/symbol.html", _overview(request, offer, form))
    if form.is_valid():
        try:
            return _carry_out(request, offer, form.cleaned_data)
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
    if offer.replaces:
        rows = {result.measurement_id for result in offer.results}
        page["missing"] = offer.replaces.results.exclude(measurement__in=rows).exists()
    page["improvised_site"] = improvised_site(request)
    page |= {"form": form, "instrument": instrument} | _overview(request, offer, form)
    return render(request, "reports/issue.html", page)


def improvised_site(request: SignedInRequest) -> str:
    """Where QR codes will lead, if the settings do not say."""
    return "" if settings.PUBLIC_URL or settings.DEMO else request.build_absolute_uri("/")


def _carry_out(request: SignedInRequest, offer: Order, chosen: dict[str, Any]) -> HttpResponse:
    options = {name: value for name, value in chosen.items() if name != "password"}
    if "results" in options:
        options["results"] = [each for each in offer.results if each.pk in chosen["results"]]
    order = replace(offer, site=request.build_absolute_uri("/"), **options)
    if "preview" in request.POST:
        pdf = issuing.preview(user=request.user, order=order)
        return file_response((_("Preview"), pdf, PDF), inline=True)
    confirm_password(request=request, password=chosen["password"])
    try:
        document = issuing.issue(user=request.user, order=order)
    except AlreadyIssued as refusal:
        if set(refusal.document.results.all()) != set(order.results):
            raise
        document = refusal.document
    messages.success(request, _("%(number)s was issued.") % {"number": document})
    return redirect(document)


def _overview(request: SignedInRequest, offer: Order, form: IssueForm) -> dict[str, object]:
    """What is about to be issued, and whether it will carry the symbol."""
    first = offer.results[0]
    overview: dict[str, object] = {
        "customer": first.customer,
        "has_accreditation": Accreditation.objects.exists(),
    }
    chosen = offer.results
    if "results" in form.fields:
        ticked = form.ticked()
        earlier = _statements_in(offer.replaces) if offer.replaces else {}
        overview["lines"] = [
            _line(result, str(result.pk) in ticked) | {"was": earlier.get(result.measurement_id)}
            for result in offer.results
        ]
        chosen = [result for result in offer.results if str(result.pk) in ticked] or chosen
    else:
        overview |= {"snapshot": first.submission.snapshot, "worksheet": first.worksheet}
    standing = symbol_standing(chosen, request.user, timezone.localdate())
    worksheets = dict.fromkeys(result.worksheet for result in offer.results)
    rechecked = [(each, found) for each in worksheets for found in recheck(each)]
    return overview | {"standing": standing, "rechecked": rechecked, "cautions": _cautions(chosen)}


def _cautions(results: Sequence[Result]) -> list[tuple[Sheet, list[Doubt], list[Line]]]:
    """Each sample with its doubts, and the tests that it was asked for and would go without."""
    included = {(result.sample_id, result.procedure_code) for result in results}
    samples = Sample.objects.filter(pk__in={sample for sample, _code in included})
    found = []
    for sheet in sheets_of(samples).values():
        owed = [line for line in sheet.lines if line.asked and line.asked.is_open]
        lacking = [line for line in owed if (sheet.sample.pk, line.code) not in included]
        found.append((sheet, doubts_of(sheet), lacking))
    return found


def _statements_in(document: Document) -> dict[int, Statement]:
    """What it states for each row, so that whoever amends it sees what changed."""
    return {
        result.measurement_id: stage_and_row(result)[1]["statements"][-1]
        for result in with_snapshots(document.results.all())
    }


def _line(result: Result, is_ticked: bool) -> dict[str, object]:
    _stage, row = stage_and_row(result)
    return {
        "result": result,
        "is_ticked": is_ticked,
        "sample": row["sample"],
        "procedure": result.submission.snapshot["procedure"],
        "statement": row["statements"][-1],
        "is_in_scope": is_in_scope(result),
    }


@allow(MANAGERS)
def document_withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(Document.objects.for_lists(), pk=pk)
    if document.state != State.VALID:
        return redirect(document)
    form = WithdrawalForm(**posted(request))

    def save() -> str:
        confirm_password(request=request, password=form.cleaned_data["password"])
        issuing.withdraw(user=request.user, document=document, reason=form.cleaned_data["reason"])
        return document.get_absolute_url()

    intro = _(
        "This cannot be undone. The document stays on record, and its public page will say that "
        "it was withdrawn. Tell the customer. To correct a document, amend it instead."
    )
    if document.register_entry_id:
        intro += " " + _("Its certificate in the register becomes void.")
    return form_page(
        request,
        form,
        title=_("Withdraw %(number)s") % {"number": document},
        intro=intro,
        button=_("Withdraw the document"),
        done=_("The document was withdrawn."),
        save=save,
        back=document.get_absolute_url(),
    )


@allow(MANAGERS)
def document_wording(request: SignedInRequest) -> HttpResponse:
    form = WordingForm(**posted(request))
    back = reverse("document-list")

    def save() -> str:
        reword(user=request.user, texts=form.texts())
        return back

    intro = _(
        "Check these sentences against your own copies of the accreditation body's documents. "
        "A change holds for documents issued from now on. Empty a box to get the usual sentence."
    )
    return form_page(
        request, form, title=_("Wording of documents"), intro=intro, save=save, back=back
    )

"""Finding and reading issued documents."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Exists, Min, OuterRef, QuerySet
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from budgets.models import Purpose, Worksheet
from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.pages import page_of
from laboratory.services.files import file_response
from laboratory.tables.export import csv_response, headings, newest_first, wants_csv
from reports.forms import FilterForm
from reports.models import Document, State
from reports.services import results

MOST_WAITING = 30
EXPORTED = ("number", "kind", "customer", "subject", "issued_at", "issued_by", "is_accredited")


@allow(EVERYONE)
def document_list(request: SignedInRequest) -> HttpResponseBase:
    form = FilterForm(request.GET)
    documents = form.documents()
    if wants_csv(request):
        header = [*headings(Document, EXPORTED), _("State"), _("Replaced by")]
        return csv_response(_("Documents"), header, _exported(documents))
    page = page_of(request, documents)
    awaiting = _awaiting() if page.number == 1 and not form.has_changed() else {}
    return render(request, "reports/document_list.html", {"form": form, "page": page, **awaiting})


def _exported(documents: QuerySet[Document]) -> Iterator[list[Any]]:
    for batch in newest_first(documents.select_related("issued_by")):
        for each in batch:
            kind, replacement = each.get_kind_display(), getattr(each, "replacement", None)
            described = [each.number, kind, each.customer, each.subject]
            issued = [each.issued_at, each.issued_by, each.is_accredited]
            yield [*described, *issued, each.state.label, replacement]


def _awaiting() -> dict[str, object]:
    """The longest-waiting first."""
    unstated = results.never_stated()
    customers = unstated.filter(sample__isnull=False).values("customer", "customer__name")
    counted = customers.annotate(
        count=Count("pk"), samples=Count("sample", distinct=True), first=Min("pk")
    )
    waiting = Worksheet.objects.filter(awaits_issue=True)
    issued = Document.objects.in_state(State.VALID).filter(results__worksheet=OuterRef("pk"))
    calibrations = waiting.filter(~Exists(issued), procedure__purpose=Purpose.CALIBRATION)
    amendable = [
        document
        for document, worksheet in results.documents_in_doubt()
        if worksheet.state == Worksheet.State.APPROVED
    ]
    return {
        "reports": counted.order_by("first")[:MOST_WAITING],
        "calibrations": calibrations.select_related("device__customer").reverse()[:MOST_WAITING],
        "outdated": list(dict.fromkeys(amendable))[:MOST_WAITING],
    }


@allow(EVERYONE)
def document_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    related = ("issued_by", "replaces", "register_entry__instrument", "frozen", "pdf")
    documents = Document.objects.for_lists().select_related(*related).defer("pdf__content")
    document = get_object_or_404(documents, pk=pk)
    content = document.content
    worksheets = {worksheet["id"]: worksheet for worksheet in content["worksheets"]}
    samples = [] if "stages" in content else content["samples"]
    lines = [
        {"sample": sample, "worksheet": worksheets[result["worksheet"]], "result": result}
        for sample in samples
        for result in sample["results"]
    ]
    page = {
        "document": document,
        "content": content,
        "lines": lines,
        "is_outdated": document.state == State.VALID and results.is_outdated(document),
    }
    return render(request, "reports/document_detail.html", page)


@allow(EVERYONE)
def document_file(request: SignedInRequest, pk: int, which: str) -> HttpResponse:
    """Byte for byte as issued."""
    file = getattr(get_object_or_404(Document, pk=pk), which)
    if file is None:
        raise Http404
    return file_response(file, inline="download" not in request.GET)

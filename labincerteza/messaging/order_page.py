"""What a customer's link shows: one order's state and its valid reports, and nothing else."""

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from labincerteza.models import OrderLink
from laboratory.access import public
from laboratory.services.files import file_response
from reports.models import CarriedResult, Document, State
from samples.models import SampleOrder
from samples.sheets import Sheet, sheets_of


def _link(token: str) -> OrderLink | None:
    return OrderLink.objects.filter(token=token, expires_at__gt=timezone.now()).first()


def _documents(order: SampleOrder) -> QuerySet[Document]:
    """One that also holds another order's samples is left out."""
    samples = order.arrivals.values("sample")
    ids = set(
        CarriedResult.objects.filter(result__sample__in=samples).values_list("document", flat=True)
    )
    others = CarriedResult.objects.filter(document__in=ids).exclude(result__sample__in=samples)
    ids -= set(others.values_list("document", flat=True))
    return Document.objects.in_state(State.VALID).filter(pk__in=ids, customer=order.customer_id)


def _progress(sheet: Sheet, reported: set[int]) -> str:
    """Never a result: only a report may state one."""
    if sheet.arrival and sheet.arrival.is_refused:
        return _("Refused")
    rows = {run.row.pk for line in sheet.lines for run in line.candidates}
    if sheet.pending or rows - reported:
        return _("In analysis") if rows else _("Received")
    return _("Reported") if rows else _("No test is pending")


@public
@require_safe
@never_cache
def order_public(request: HttpRequest, token: str) -> HttpResponse:
    link = _link(token)
    context: dict[str, object] = {"link": link}
    if link:
        sheets = sheets_of(each.sample for each in link.order.arrivals.select_related("sample"))
        valid = Document.objects.in_state(State.VALID).filter(results__sample__in=sheets)
        reported = set(valid.values_list("results__measurement", flat=True))
        context["lines"] = [(each, _progress(each, reported)) for each in sheets.values()]
        context["documents"] = _documents(link.order).order_by("pk")
    response = render(request, "server/order_public.html", context, status=200 if link else 404)
    response["X-Robots-Tag"] = "noindex, nofollow"
    return response


@public
@require_safe
@never_cache
def order_public_pdf(request: HttpRequest, token: str, pk: int) -> HttpResponse:
    link = _link(token)
    if link is None:
        raise Http404
    return file_response(get_object_or_404(_documents(link.order), pk=pk).pdf)

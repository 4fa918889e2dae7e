"""A sampling point, and its results over time."""

from collections.abc import Iterator
from decimal import Decimal

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify
from django.utils.translation import gettext as _

from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.models import Customer
from laboratory.pages import form_page, page_of, posted
from laboratory.tables.export import csv_response, wants_csv
from samples.catalogue import tests_ever_offered
from samples.charts import history_chart, limits_at
from samples.forms import PointForm
from samples.history import history_of
from samples.models import OutsideResult, SamplingPoint
from samples.services.plans import save_point

SAMPLES_PLOTTED = 120


@allow(EVERYONE)
def point_detail(request: SignedInRequest, pk: int) -> HttpResponseBase:
    points = SamplingPoint.objects.select_related("customer", "package", "specification")
    limits = ("specification__limits", "specification__further_limits")
    point = get_object_or_404(points.prefetch_related(*limits), pk=pk)
    titles = {code: each.title for code, each in tests_ever_offered().items()}
    if wants_csv(request):
        header = [_("Sample"), _("Sampled at"), _("Test"), _("Result"), "U", _("Below the LQ of")]
        header += [_("Unit"), _("Limits"), _("Source")]
        return csv_response(slugify(point.name), header, _exported(point, titles))
    charts = [
        (titles[code], history_chart(point, code, titles[code], history))
        for code, history in sorted(history_of(point, SAMPLES_PLOTTED).items())
    ]
    arrivals = point.arrivals.select_related("sample", "order").order_by("-sampled_at")
    context = {"point": point, "charts": charts, "page": page_of(request, arrivals)}
    return render(request, "samples/point.html", context)


def _exported(point: SamplingPoint, titles: dict[str, str]) -> Iterator[list[object]]:
    for code, history in sorted(history_of(point, None).items()):
        for past in history:
            figures, unit = past.figures, past.figures["unit"]
            numbers = (figures["value"], figures["expanded_uncertainty"], figures["below_limit"])
            limits = " / ".join(
                f"{each.y:f}".replace(".", ",") for each in limits_at(point, code, unit)
            )
            source = OutsideResult.Source(past.source).label if past.source else ""
            start = [past.sample.number, past.sampled_at, titles[code]]
            yield [*start, *(each and Decimal(each) for each in numbers), unit, limits, source]


@allow(BENCH)
def point_new(request: SignedInRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return _point_page(request, SamplingPoint(customer=customer), customer.get_absolute_url())


@allow(BENCH)
def point_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    point = get_object_or_404(SamplingPoint, pk=pk)
    return _point_page(request, point, point.get_absolute_url())


def _point_page(request: SignedInRequest, point: SamplingPoint, back: str) -> HttpResponse:
    return form_page(
        request,
        PointForm(**posted(request), instance=point),
        title=f"{point.customer} · {point.name or _('New sampling point')}",
        save=lambda: save_point(user=request.user, point=point).get_absolute_url(),
        back=back,
    )

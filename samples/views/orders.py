"""Reception."""

import secrets

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.models import Customer
from laboratory.pages import page_of, posted
from laboratory.tables.headers import fold
from samples import grid
from samples.catalogue import tests_in_use
from samples.forms import OrderForm
from samples.models import Arrival, Package, SampleOrder
from samples.services.reception import RefusedBottles, receive
from samples.sheets import sheets_of

BLANK_ROWS = 5


def _customer(text: str) -> Customer | None:
    is_id = text.isdecimal() and len(text) < 18
    return Customer.objects.filter(pk=text).first() if is_id else None


@allow(EVERYONE)
def order_list(request: SignedInRequest) -> HttpResponse:
    orders = SampleOrder.objects.select_related("customer").prefetch_related("arrivals__point")
    customer = _customer(request.GET.get("customer", ""))
    page = page_of(request, orders.filter(customer=customer) if customer else orders)
    return render(request, "samples/order_list.html", {"page": page, "customer": customer})


@allow(EVERYONE)
def order_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(SampleOrder.objects.select_related("customer", "received_by"), pk=pk)
    arrivals = order.arrivals.select_related("sample__specification")
    sheets = sheets_of(each.sample for each in arrivals).values()
    return render(request, "samples/order.html", {"order": order, "sheets": sheets})


@allow(BENCH)
def order_new(request: SignedInRequest) -> HttpResponse:
    """Choosing the customer, or copying the last order, shows the page again with all kept."""
    customer = _customer(request.POST.get("customer") or request.GET.get("customer", ""))
    last = customer.orders.first() if customer else None
    rows = grid.posted_rows(dict(request.POST.lists()))
    initial = {
        "customer": customer,
        "received_at": timezone.localtime(),
        "form_token": secrets.token_hex(16),
    }
    if "receive" in request.POST:
        form = OrderForm(**posted(request))
        if form.is_valid() and (order := _receive(request, form, rows)):
            messages.success(request, _("%(number)s was received.") % {"number": order})
            return redirect(order)
    else:
        kept = {
            name: request.POST[name]
            for name in ("received_at", "reference")
            if name in request.POST
        }
        form = OrderForm(initial=initial | kept)
        rows += grid.rows_like(last) if last and "copy" in request.POST else []
    context = {
        "form": form,
        "rows": rows + [grid.Row() for _row in range(1 if rows else BLANK_ROWS)],
        "columns": grid.COLUMNS.items(),
        "last": last,
        "decisions": Arrival.Decision.choices[1:],
        "has_errors": any(row.errors for row in rows),
        **_offers(customer),
    }
    return render(request, "samples/order_new.html", context)


def _receive(request: SignedInRequest, form: OrderForm, rows: list[grid.Row]) -> SampleOrder | None:
    order = form.instance
    order.form_token = form.cleaned_data["form_token"]
    bottles = grid.GridReader(order.customer).read(rows)
    if bottles is None:
        return None
    try:
        return receive(user=request.user, order=order, bottles=bottles)
    except RefusedBottles as refused:
        for place, refusal in refused.refusals.items():
            rows[place].errors[grid.COLUMN_OF.get(refusal.field, refusal.field)] = refusal.message
    except Refused as refusal:
        form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
    return None


def _offers(customer: Customer | None) -> dict[str, object]:
    """What the cells suggest, and what a blank one would take."""
    reader = grid.GridReader(customer) if customer else None
    points = [point for point in reader.points if point.is_active] if reader else []
    packages = Package.objects.filter(is_active=True).values_list("name", flat=True)
    suggestions = {
        "point": [point.name for point in points],
        "sampled_by": [_("Lab"), _("Customer")],
        "tests": [*packages, *tests_in_use()],
        "specification": [each.name for each in reader.specifications] if reader else [],
    }
    usual = {fold(point.name): grid.usual_cells(point) for point in points}
    return {
        "suggestions": suggestions.items(),
        "rules": {"usual": usual, "inherited": grid.INHERITED, "newPoint": _("new point")},
    }

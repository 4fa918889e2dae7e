from urllib.parse import urlsplit

from django.http import HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.forms import ModelForm
from laboratory.models import Customer
from laboratory.pages import form_page, next_address, page_of, posted
from laboratory.search import matching
from laboratory.services.customers import save_customer
from laboratory.tables.export import csv_response, headings, wants_csv


class NewCustomerForm(ModelForm):
    class Meta:
        model = Customer
        fields = ["name", "tax_id", "address", "contact", "phone", "email"]


class CustomerForm(NewCustomerForm):
    class Meta(NewCustomerForm.Meta):
        fields = [*NewCustomerForm.Meta.fields, "is_active"]
        help_texts = {"is_active": gettext_lazy("Only active customers are offered for new work.")}


@allow(EVERYONE)
def customer_list(request: SignedInRequest) -> HttpResponseBase:
    query = request.GET.get("q", "").strip()
    customers = Customer.objects.filter(matching(query, "name", "tax_id", "contact", "email"))
    customers = customers.order_by("-is_active", "name", "pk")
    if wants_csv(request):
        names = CustomerForm.Meta.fields
        return csv_response(
            _("Customers"), headings(Customer, names), customers.values_list(*names)
        )
    page = page_of(request, customers)
    return render(request, "laboratory/customer_list.html", {"page": page, "query": query})


@allow(EVERYONE)
def customer_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return render(request, "laboratory/customer_detail.html", {"customer": customer})


@allow(BENCH)
def customer_create(request: SignedInRequest) -> HttpResponse:
    """With `?next=`, it goes back to that page, adding `customer=` and the new id."""
    form = NewCustomerForm(**posted(request))
    caller = next_address(request)

    def save() -> str:
        customer = save_customer(user=request.user, customer=form.instance)
        return _with_customer(caller, customer) if caller else customer.get_absolute_url()

    back = caller or reverse("customer-list")
    return form_page(request, form, title=_("New customer"), save=save, back=back)


def _with_customer(address: str, customer: Customer) -> str:
    parts = urlsplit(address)
    query = QueryDict(parts.query, mutable=True)
    query["customer"] = str(customer.pk)
    return parts._replace(query=query.urlencode()).geturl()


@allow(BENCH)
def customer_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return form_page(
        request,
        CustomerForm(instance=customer, **posted(request)),
        title=_("Edit %(name)s") % {"name": customer},
        intro=_("Documents that are already issued do not change."),
        save=lambda: save_customer(user=request.user, customer=customer).get_absolute_url(),
        back=customer.get_absolute_url(),
    )

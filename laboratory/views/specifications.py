"""Specifications and their limits. The limit's own form is in reports/scope/."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.forms import ModelForm
from laboratory.models import Limit, Specification
from laboratory.pages import form_page, page_of, posted
from laboratory.services import specifications
from laboratory.services.conformity import RuleData, rule_statement


class SpecificationForm(ModelForm):
    class Meta:
        model = Specification
        fields = ["name", "customer", "rule", "guard_factor", "is_active"]
        widgets = {"rule": forms.RadioSelect}


@allow(EVERYONE)
def specification_list(request: SignedInRequest) -> HttpResponse:
    rows = Specification.objects.select_related("customer").prefetch_related("limits")
    page = page_of(request, rows.order_by("-is_active", "name", "pk"))
    return render(request, "scope/specification_list.html", {"page": page})


@allow(EVERYONE)
def specification_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    specification = get_object_or_404(Specification, pk=pk)
    rule = RuleData(
        specification=specification.name,
        rule=specification.rule,
        guard_factor=str(specification.guard_factor),
    )
    context = {
        "specification": specification,
        "limits": specification.limits.all(),
        "statement": rule_statement(rule),
    }
    return render(request, "scope/specification_detail.html", context)


@allow(MANAGERS)
def edit_specification(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    specification = Specification() if pk is None else get_object_or_404(Specification, pk=pk)

    def save() -> str:
        specifications.save_specification(user=request.user, specification=specification)
        return specification.get_absolute_url()

    return form_page(
        request,
        SpecificationForm(instance=specification, **posted(request)),
        title=specification.name or _("New specification"),
        save=save,
        back=specification.get_absolute_url() if pk else reverse("specification-list"),
    )


@allow(MANAGERS)
@require_POST
def remove_limit(request: SignedInRequest, pk: int) -> HttpResponse:
    limit = get_object_or_404(Limit, pk=pk)
    specifications.remove_limit(user=request.user, limit=limit)
    messages.success(request, _("The limit was removed."))
    return redirect(limit.specification)

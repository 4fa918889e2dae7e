"""Packages, holding times, starter specifications and further limits."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.models import Specification
from laboratory.pages import form_page, posted
from samples import holding
from samples.catalogue import tests_ever_offered, tests_in_use
from samples.forms import FurtherLimitForm, HoldingForm, PackageForm
from samples.models import FurtherLimit, HoldingTime, Package
from samples.services import plans
from samples.starters import STARTERS


def _holding_forms(request: SignedInRequest) -> list[HoldingForm]:
    """A test that was published after the page was opened has no line in what was sent."""
    procedures = tests_in_use()
    times = holding.holding_times(procedures)
    forms = [
        HoldingForm(
            request.POST if f"{code}-unit" in request.POST else None,
            times.get(code) or HoldingTime(procedure_code=code, is_cooled=False),
            procedure.title,
        )
        for code, procedure in procedures.items()
    ]
    return sorted(forms, key=lambda form: (form.holding.minutes is None, form.holding.minutes))


def _plans_page(request: SignedInRequest, forms: list[HoldingForm]) -> HttpResponse:
    context = {
        "packages": Package.objects.all(),
        "forms": forms,
        "source": holding.SOURCE,
        "may_confirm": request.user.role in MANAGERS,
    }
    return render(request, "samples/plans.html", context)


@allow(EVERYONE)
def test_plans(request: SignedInRequest) -> HttpResponse:
    return _plans_page(request, _holding_forms(request))


@require_POST
@allow(MANAGERS)
def holding_times(request: SignedInRequest) -> HttpResponse:
    forms = _holding_forms(request)
    sent = [form for form in forms if form.is_bound]
    if not all([form.is_valid() for form in sent]):  # noqa: C419  (each shows its own errors)
        return _plans_page(request, forms)
    times = [form.as_given() for form in sent if form.has_changed()]
    plans.confirm_holding_times(user=request.user, times=times)
    messages.success(request, _("Saved."))
    return redirect("test-plans")


@allow(BENCH)
def package_edit(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    package = Package() if pk is None else get_object_or_404(Package, pk=pk)
    return form_page(
        request,
        PackageForm(**posted(request), instance=package),
        title=package.name or _("New package"),
        save=lambda: plans.save_package(user=request.user, package=package).get_absolute_url(),
        back=reverse("test-plans"),
    )


@allow(MANAGERS)
def starter(request: SignedInRequest, key: str) -> HttpResponse:
    if key not in STARTERS:
        raise Http404
    chosen = STARTERS[key]
    if request.method == "POST":
        return redirect(plans.confirm_starter(user=request.user, starter=chosen))
    titles = {code: each.title for code, each in tests_ever_offered().items()}
    context = {
        "starter": chosen,
        "limits": [(titles.get(each.procedure_code), each) for each in chosen.limits()],
        "further": chosen.further_limits(),
    }
    return render(request, "samples/starter.html", context)


@allow(MANAGERS)
def further_new(request: SignedInRequest, pk: int) -> HttpResponse:
    specification = get_object_or_404(Specification, pk=pk)
    return _further_page(request, FurtherLimit(specification=specification))


@allow(MANAGERS)
def further_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    return _further_page(request, get_object_or_404(FurtherLimit, pk=pk))


def _further_page(request: SignedInRequest, limit: FurtherLimit) -> HttpResponse:
    back = limit.get_absolute_url()

    def save() -> str:
        is_removal = limit.pk and "remove" in request.POST
        service = plans.remove_further_limit if is_removal else plans.save_further_limit
        service(user=request.user, limit=limit)
        return back

    return form_page(
        request,
        FurtherLimitForm(**posted(request), instance=limit),
        title=_("Limit in %(specification)s") % {"specification": limit.specification},
        save=save,
        back=back,
        template="samples/removable_form.html",
    )

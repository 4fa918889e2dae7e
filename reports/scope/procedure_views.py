"""Pages for the testing scope and for a specification's limits."""

from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from laboratory.access import MANAGERS, SignedInRequest, allow
from laboratory.models import AccreditedTest, Limit, Service, Specification
from laboratory.pages import form_page, posted
from laboratory.services import scope_records
from laboratory.services.specifications import save_limit
from laboratory.views.accreditation import scope_page
from reports.scope.procedure_forms import AccreditedTestForm, EndTestForm, LimitForm

TESTING = Service.TESTING.value


@allow(MANAGERS)
def add_test(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    """With `pk`, the new line starts as a copy of that one, and replaces it."""
    old = None if pk is None else get_object_or_404(AccreditedTest, pk=pk)
    initial = (model_to_dict(old) if old else {}) | {"valid_from": timezone.localdate()}
    form = AccreditedTestForm(initial=initial, **posted(request))

    def save() -> str:
        scope_records.add_accredited_test(user=request.user, test=form.instance, replaces=old)
        return scope_page(TESTING)

    return form_page(
        request,
        form,
        title=str(old) if old else _("Add a test"),
        intro=_("The present line ends on the day before the new one's first day.") if old else "",
        save=save,
        back=scope_page(TESTING),
    )


@allow(MANAGERS)
def end_test(request: SignedInRequest, pk: int) -> HttpResponse:
    test = get_object_or_404(AccreditedTest, pk=pk)
    form = EndTestForm(**posted(request))

    def save() -> str:
        scope_records.end_accredited_test(user=request.user, test=test, **form.cleaned_data)
        return scope_page(TESTING)

    return form_page(request, form, title=str(test), save=save, back=scope_page(TESTING))


@allow(MANAGERS)
def new_limit(request: SignedInRequest, pk: int) -> HttpResponse:
    return _limit_page(request, Limit(specification=get_object_or_404(Specification, pk=pk)))


@allow(MANAGERS)
def edit_limit(request: SignedInRequest, pk: int) -> HttpResponse:
    return _limit_page(request, get_object_or_404(Limit, pk=pk))


def _limit_page(request: SignedInRequest, limit: Limit) -> HttpResponse:
    return form_page(
        request,
        LimitForm(instance=limit, **posted(request)),
        title=_("Limit in %(specification)s") % {"specification": limit.specification},
        save=lambda: save_limit(user=request.user, limit=limit).get_absolute_url(),
        back=limit.get_absolute_url(),
    )

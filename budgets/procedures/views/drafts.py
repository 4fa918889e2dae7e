"""Opening, changing, publishing and retiring procedures."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.models import Procedure, ProcedureStage
from budgets.procedures import services
from budgets.procedures.forms.options import NewProcedureForm, OptionsForm, RetireForm
from budgets.procedures.own_settings import SHAPES
from laboratory.access import MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.pages import form_page, posted
from laboratory.services.audit import check_version
from laboratory.writing import writing


def editor_of(stage: ProcedureStage) -> str:
    return reverse(
        "procedure-builder" if stage.method in SHAPES else "procedure-stage", args=[stage.pk]
    )


def _attempt(
    request: SignedInRequest, procedure: Procedure, act: Callable[[], str]
) -> HttpResponse:
    """Go where `act` says, or back to the procedure with the reason why not."""
    try:
        return redirect(act())
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(procedure)


@allow(MANAGERS)
def create(request: SignedInRequest) -> HttpResponse:
    form = NewProcedureForm(**posted(request))

    def save() -> str:
        draft = services.create_procedure(user=request.user, **form.arguments())
        return editor_of(draft.stages.get())

    return form_page(
        request,
        form,
        title=_("New procedure"),
        save=save,
        back=reverse("procedure-list"),
        button=_("Continue"),
        done=_("This is a draft. No worksheet can use it until you publish it."),
    )


@allow(MANAGERS)
def edit(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Procedure, pk=pk)
    form = OptionsForm(instance=draft, **posted(request))

    def save() -> str:
        services.update_draft(user=request.user, procedure=draft, **form.cleaned_data)
        return draft.get_absolute_url()

    title = _("Edit %(name)s") % {"name": draft}
    return form_page(request, form, title=title, save=save, back=draft.get_absolute_url())


@allow(MANAGERS)
@require_POST
def new_version(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_object_or_404(Procedure, pk=pk)

    def act() -> str:
        return services.new_version(user=request.user, procedure=procedure).get_absolute_url()

    return _attempt(request, procedure, act)


@allow(MANAGERS)
@require_POST
def publish(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Procedure, pk=pk)

    def act() -> str:
        with writing():
            # What is published is what this person saw.
            check_version(draft, request.POST.get("version", ""), with_parts=True)
            services.publish(user=request.user, procedure=draft)
        messages.success(request, _("Published. New worksheets use this version."))
        return draft.get_absolute_url()

    return _attempt(request, draft, act)


@allow(MANAGERS)
def retire(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_object_or_404(Procedure, pk=pk)
    form = RetireForm(**posted(request))

    def save() -> str:
        services.retire(user=request.user, procedure=procedure, **form.cleaned_data)
        return procedure.get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Retire %(name)s") % {"name": procedure},
        intro=_("No new worksheet can use it. Those already opened are not affected."),
        save=save,
        back=procedure.get_absolute_url(),
        button=_("Take out of use"),
    )


@allow(MANAGERS)
def discard(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Procedure, pk=pk)

    def save() -> str:
        services.discard_draft(user=request.user, procedure=draft)
        return reverse("procedure-list")

    return form_page(
        request,
        forms.Form(**posted(request)),
        title=_("Discard %(name)s") % {"name": draft},
        intro=_("The draft is deleted. Published versions stay as they are."),
        save=save,
        back=draft.get_absolute_url(),
        button=_("Discard the draft"),
        done=_("This draft was discarded."),
    )


@allow(MANAGERS)
@require_POST
def add_stage(request: SignedInRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Procedure, pk=pk)
    method = request.POST.get("method", "")

    def act() -> str:
        return editor_of(services.add_stage(user=request.user, procedure=draft, method=method))

    return _attempt(request, draft, act)


@allow(MANAGERS)
def remove_stage(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_object_or_404(ProcedureStage, pk=pk)
    back = stage.procedure.get_absolute_url()

    def save() -> str:
        services.remove_stage(user=request.user, stage=stage)
        return back

    return form_page(
        request,
        forms.Form(**posted(request)),
        title=_("Remove the stage “%(name)s”") % {"name": stage},
        save=save,
        back=back,
        button=_("Remove"),
        done=_("This stage was removed."),
    )

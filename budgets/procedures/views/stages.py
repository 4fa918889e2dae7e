"""The editors of a stage, and its trial.

Each page posts itself whole as it is filled in, and is drawn again from what it posted.
Only the action "save" writes anything.
"""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from budgets.models import ProcedureStage
from budgets.procedures import services
from budgets.procedures.builder.page import Builder
from budgets.procedures.builder.typed import apply_action, typed_from_settings
from budgets.procedures.forms.fields import Typed
from budgets.procedures.forms.stage import StageForm, typed_from_stage
from budgets.procedures.forms.trial import TrialForm
from budgets.procedures.own_settings import SHAPES
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused, Stale
from laboratory.services.audit import check_version, version_of
from laboratory.writing import writing


def _posted(request: SignedInRequest) -> Typed:
    return {name: str(request.POST[name]) for name in request.POST}


def _opened(stage: ProcedureStage, typed: Typed) -> Typed:
    return typed | {"version": version_of(stage)}


def _save(request: SignedInRequest, stage: ProcedureStage, typed: Typed, **changes: Any) -> None:
    try:
        with writing():
            check_version(stage, typed.get("version", ""))
            services.update_stage(user=request.user, stage=stage, **changes)
    except Stale as stale:
        typed["version"] = version_of(stage)
        advice = _(
            "Nothing was saved. Look at the record in another tab: "
            "saving again replaces it with what is below."
        )
        raise Refused(f"{stale.message} {advice}") from stale
    messages.success(request, _("Saved."))


@allow(MANAGERS)
def stage_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_object_or_404(ProcedureStage, pk=pk)
    typed = _posted(request) or _opened(stage, typed_from_stage(stage))
    form = StageForm(stage, typed)
    is_saving = typed.get("action") == "save"
    if is_saving and form.is_valid():
        try:
            _save(request, stage, typed, **form.changes())
            return redirect(stage.procedure)
        except Refused as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
    if not is_saving:
        # A blank field is no fault until the page is saved.
        for name in [name for name in form.errors if form.has_error(name, "required")]:
            del form.errors[name]
    context = {"stage": stage, "form": form, "typed": typed}
    return render(request, "procedures/stage.html", context)


@allow(MANAGERS)
def builder(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_object_or_404(ProcedureStage, pk=pk)
    if stage.method not in SHAPES:
        raise Http404
    typed = _posted(request) or _opened(stage, typed_from_settings(stage.settings))
    apply_action(typed)
    page = Builder(stage, typed)
    if typed.get("action") == "save":
        try:
            _save(request, stage, typed, settings=page.sound_settings())
            return redirect(stage.procedure)
        except Refused as refusal:
            page.refusal = refusal.message
    context = {"stage": stage, "page": page, "typed": typed}
    return render(request, "procedures/builder.html", context)


@allow(EVERYONE)
def stage_trial(request: SignedInRequest, pk: int) -> HttpResponse:
    stage = get_object_or_404(ProcedureStage, pk=pk)
    trial = TrialForm(stage, _posted(request))
    context = {"stage": stage, "trial": trial, "outcome": trial.outcome()}
    return render(request, "procedures/trial.html", context)

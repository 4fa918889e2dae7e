"""Drafting, reviewing and adopting a study."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from laboratory.access import BENCH, EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.pages import form_page, posted
from laboratory.services.audit import check_version, version_of
from laboratory.services.people import confirm_password
from laboratory.writing import writing
from quality.forms import StudyActionForm, StudyForm
from quality.kinds import KINDS
from quality.models import Study
from quality.services import adoption, studies
from quality.showing import ShownStudy
from quality.views.procedures import get_procedure, page_of_code

State = Study.State


def _draft_page(request: SignedInRequest, study: Study) -> HttpResponse:
    form = StudyForm(**posted(request), study=study)

    def save() -> str:
        with writing():
            if study.pk:
                check_version(study, request.POST.get("version", ""))
            return studies.save_study(
                user=request.user, study=study, **form.arguments()
            ).get_absolute_url()

    return form_page(
        request,
        form,
        title=f"{study.procedure_code} · {study.kind_label}",
        save=save,
        back=study.get_absolute_url() if study.pk else page_of_code(study.procedure_code),
        template="quality/study_form.html",
        version=version_of(study) if study.pk else "",
    )


@allow(BENCH)
def study_new(request: SignedInRequest, pk: int) -> HttpResponse:
    kind = request.GET.get("kind", next(iter(KINDS)))
    if kind not in KINDS:
        raise Http404
    return _draft_page(request, studies.new_study(get_procedure(pk), kind))


@allow(BENCH)
def study_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    return _draft_page(request, get_object_or_404(Study, pk=pk))


def _page(request: SignedInRequest, pk: int, form: StudyActionForm | None = None) -> HttpResponse:
    study, user = get_object_or_404(Study, pk=pk), request.user
    shown, is_manager = ShownStudy(study), user.role in MANAGERS
    is_own, is_approved = study.is_work_of(user), study.state == State.APPROVED
    is_adoptable = study.kind in adoption.ADOPTABLE and studies.meets_criteria(shown.content)
    context = {
        "study": study,
        "shown": shown,
        "back": page_of_code(study.procedure_code),
        "form": form or StudyActionForm(initial={"version": version_of(study)}),
        "may_edit": study.state == State.DRAFT and user.role in BENCH,
        "may_approve": study.state == State.SUBMITTED and is_manager and not is_own,
        "may_return": study.state == State.SUBMITTED and (is_manager or is_own),
        "may_withdraw": is_approved and is_manager,
        "may_adopt": is_approved and is_manager and is_adoptable,
        "needs_reason": studies.needs_reason(shown.content),
        "limit": adoption.adopted_limit(shown.content) if "lq" in shown.content["result"] else None,
    }
    return render(request, "quality/study.html", context)


@allow(EVERYONE)
def study_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    return _page(request, pk)


@require_POST
@allow(BENCH)
def study_act(request: SignedInRequest, pk: int) -> HttpResponse:
    study, form = get_object_or_404(Study, pk=pk), StudyActionForm(request.POST)
    if form.is_valid():
        try:
            messages.success(request, _act(request, study, form))
        except Refused as refused:
            if refused.code in ("stale", "wrong-state"):
                messages.error(request, refused.message)
                return redirect(study)
            form.add_error(refused.field if refused.field in form.fields else None, refused.message)
        else:
            return redirect(study)
    return _page(request, pk, form)


def _act(request: SignedInRequest, study: Study, form: StudyActionForm) -> str:
    given, user = form.cleaned_data, request.user
    reason, version = given["reason"], given["version"]
    match request.POST.get("action"):
        case "submit":
            studies.submit(user=user, study=study, version=version)
            return _("Submitted for review.")
        case "approve":
            if not given["password"]:
                raise Refused(_("Type your password to approve."), field="password")
            confirm_password(request=request, password=given["password"])
            studies.approve(user=user, study=study, reason=reason, version=version)
            return _("%(number)s was approved.") % {"number": study.number}
        case "return":
            studies.send_back(user=user, study=study, reason=reason, version=version)
            return _("The study is a draft again.")
        case "cancel":
            studies.cancel(user=user, study=study, reason=reason, version=version)
            return _("The study was cancelled.")
        case "adopt":
            adoption.adopt(user=user, study=study, use=given["use"] or "combined")
            return _("Published. New worksheets use this version.")
    raise Refused(_("This value is not valid."))

"""A worksheet that is only read, and the decisions taken on it."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.models import Solution, Worksheet
from budgets.snapshot import resources_of, seam
from budgets.snapshot.build import snapshot_of
from budgets.snapshot.differences import Difference, differences
from budgets.snapshot.format import Snapshot, StageData
from budgets.snapshot.gathering import Kind
from budgets.worksheets.forms import CommentForm, ReviewForm, SimulationForm
from budgets.worksheets.services import review
from budgets.worksheets.services.history import Precedent, precedents
from budgets.worksheets.services.rechecking import recheck
from budgets.worksheets.views import context
from laboratory.access import BENCH, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused, Stale
from laboratory.models import Accreditation
from laboratory.pages import form_page, posted
from laboratory.services.conformity import Outcome
from laboratory.services.people import confirm_password


def _warnings(snapshot: Snapshot) -> list[Kind]:
    return [kind for kind in context.gathered(snapshot) if kind["level"] == "warning"]


def review_page(
    request: SignedInRequest, worksheet: Worksheet, form: ReviewForm | None = None
) -> HttpResponse:
    snapshot = snapshot_of(worksheet)
    is_waiting = worksheet.state == Worksheet.State.SUBMITTED
    is_own = review.worked_on(request.user, worksheet)
    if is_waiting and request.user.role in MANAGERS and not is_own:
        form = form or ReviewForm(
            warnings=_warnings(snapshot), initial={"revision": worksheet.revision}
        )
    else:
        form = None
    decisions = list(worksheet.decisions.select_related("decided_by"))
    findings = context.reviewed_findings(worksheet, snapshot)
    rechecked = recheck(worksheet) if worksheet.submission else []
    usual = precedents(snapshot)
    stages = [
        {
            **stage,
            "rows": [{**row, "precedent": usual.get(row["id"])} for row in stage["rows"]],
            "is_open": not stage["has_points"] or _needs_a_look(stage, snapshot, usual),
        }
        for stage in snapshot["stages"]
    ]
    page = context.selection(snapshot, request.GET.get("row")) | {
        "worksheet": worksheet,
        "snapshot": snapshot,
        "stages": stages,
        # The form shows the warnings itself, each with the box for its reason.
        "findings": [kind for kind in findings if not (form and kind["level"] == "warning")],
        "form": form,
        "moves": context.moves(request.user, worksheet),
        "is_accredited": Accreditation.objects.exists(),
        "is_own": is_own,
        "rechecked": rechecked,
        "advice": seam.ask("advising", worksheet, snapshot) if is_waiting else [],
        "is_disowned": any(found["level"] == "error" for found in rechecked),
        "changes": _changes_since_last_time(worksheet),
        "decisions": decisions,
        "resources": resources_of(snapshot),
        "solution": Solution.objects.filter(result__submission=worksheet.submission_id).first(),
        "attachments": worksheet.attachments.select_related("file").defer("file__content"),
        "simulation_form": SimulationForm(),
    }
    return render(request, "budgets/review.html", page)


def _needs_a_look(stage: StageData, snapshot: Snapshot, usual: dict[int, Precedent]) -> bool:
    """A long table of points is folded away unless something in it bears on the decision."""
    found = [each for each in snapshot["findings"] if each["stage"] == stage["id"]]
    stated = [each for row in stage["rows"] for each in row["statements"]]
    outcomes = {each["conformity"]["outcome"] for each in stated if each["conformity"]}
    return (
        any(each["level"] != "note" for each in found)
        or bool(outcomes - {Outcome.PASS})
        or len({each["in_scope"] for each in stated}) > 1
        or any(row["left_out_reason"] for row in stage["rows"])
        or any(usual[row["id"]].is_unusual for row in stage["rows"] if row["id"] in usual)
    )


def _changes_since_last_time(worksheet: Worksheet) -> list[Difference] | None:
    current = worksheet.submission
    earlier = worksheet.submissions.filter(pk__lt=current.pk).last() if current else None
    return differences(earlier.snapshot, current.snapshot) if current and earlier else None


@require_POST
@allow(MANAGERS)
def decide(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = context.get_worksheet(pk)
    form = ReviewForm(request.POST, warnings=_warnings(snapshot_of(worksheet)))
    if form.is_valid():
        try:
            messages.success(request, _apply_decision(request, worksheet, form))
        except Refused as refusal:
            if isinstance(refusal, Stale) or refusal.code in ("wrong-state", "own-work"):
                messages.error(request, refusal.message)
                return redirect(worksheet)
            form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
        else:
            is_draft = worksheet.state == Worksheet.State.DRAFT
            return redirect("review-queue" if is_draft else worksheet)
    return review_page(request, context.get_worksheet(pk), form)


def _apply_decision(request: SignedInRequest, worksheet: Worksheet, form: ReviewForm) -> str:
    data = form.cleaned_data
    user, revision, comment = request.user, data["revision"], data["comment"]
    if "send_back" in request.POST:
        review.send_back(user=user, worksheet=worksheet, revision=revision, comment=comment)
        return _("%(number)s was returned to the analyst.") % {"number": worksheet.number}
    if not data["password"]:
        raise Refused(_("Type your password to approve."), field="password")
    confirm_password(request=request, password=data["password"])
    review.approve(
        user=user, worksheet=worksheet, revision=revision, comment=comment, reasons=form.reasons()
    )
    return _("%(number)s was approved.") % {"number": worksheet.number}


def _move_page(
    request: SignedInRequest, pk: int, service: Callable[..., object], action: str, **words: Any
) -> HttpResponse:
    worksheet = context.get_worksheet(pk)
    form = CommentForm(**posted(request), initial={"revision": worksheet.revision})

    def save() -> str:
        service(user=request.user, worksheet=worksheet, **form.cleaned_data)
        return worksheet.get_absolute_url()

    title, back = f"{worksheet.number} · {action}", worksheet.get_absolute_url()
    return form_page(request, form, title=title, save=save, back=back, button=action, **words)


@allow(BENCH)
def recall(request: SignedInRequest, pk: int) -> HttpResponse:
    intro = _("It leaves the review queue until you submit it again.")
    done = _("The worksheet is a draft again.")
    return _move_page(
        request, pk, review.recall, _("Take back for editing"), intro=intro, done=done
    )


@allow(MANAGERS)
def reopen(request: SignedInRequest, pk: int) -> HttpResponse:
    intro = _(
        "It goes back to the analyst and needs a new approval. If you correct it yourself, another "
        "manager must approve it. Documents already issued stay valid until you amend or withdraw "
        "them."
    )
    done = _("The worksheet is back with the analyst. If you change it, you cannot approve it.")
    return _move_page(
        request, pk, review.reopen, _("Reopen for correction"), intro=intro, done=done
    )


@allow(BENCH)
def cancel(request: SignedInRequest, pk: int) -> HttpResponse:
    intro = _("This cannot be undone. The worksheet stays on record, with its readings.")
    done = _("The worksheet was cancelled.")
    return _move_page(request, pk, review.cancel, _("Cancel the worksheet"), intro=intro, done=done)

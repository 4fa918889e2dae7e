"""Each test's standing, and the step that corrects its U."""

from typing import NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from budgets.models import Procedure, Purpose
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.pages import form_page, posted
from laboratory.services.people import confirm_password
from quality import claims, pictures
from quality.basis import basis_of, latest_version
from quality.forms import CorrectionForm, ReasonForm, RoundForm
from quality.kinds import KINDS
from quality.models import Point, Round, Series, Study
from quality.services import adoption
from quality.services.rounds import save_round
from quality.standing import Standing, Verdict, verdict_of
from quality.studies.evaluation import STUDIES

RUNS_SHOWN = 30


def get_procedure(pk: int) -> Procedure:
    """Any version leads to the one in use."""
    tests = Procedure.objects.filter(purpose=Purpose.TEST).exclude(state=Procedure.State.DRAFT)
    return latest_version(get_object_or_404(tests, pk=pk).code)


def page_of_code(code: str) -> str:
    return reverse("quality-procedure", args=[latest_version(code).pk])


class Line(NamedTuple):
    procedure: Procedure
    verdict: Verdict
    # Each control of the plan, with its last result.
    controls: list[tuple[Series, Point | None]]


@allow(EVERYONE)
def overview(request: SignedInRequest) -> HttpResponse:
    tests = Procedure.objects.filter(purpose=Purpose.TEST, state=Procedure.State.PUBLISHED)
    planned = list(Series.objects.filter(is_active=True).select_related("material"))
    doubted = claims.doubted_procedures()
    lines, others = [], []
    for procedure in tests:
        own = [each for each in planned if each.procedure_code == procedure.code]
        if not own and procedure not in doubted:
            others.append(procedure)
            continue
        passed = claims.standing_tests(procedure.code, basis_of(procedure))
        last = [(each, Point.objects.filter(series=each).charted().first()) for each in own]
        lines.append(Line(procedure, verdict_of(procedure in doubted, passed), last))
    return render(request, "quality/overview.html", {"lines": lines, "others": others})


def latest_points(series: Series) -> list[Point]:
    return list(Point.objects.filter(series=series).charted().select_related("limits")[:RUNS_SHOWN])


@allow(EVERYONE)
def procedure_page(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_procedure(pk)
    standing = Standing(procedure)
    plan = [
        (each, pictures.series_chart(each, latest_points(each), width=520, height=190))
        for each in standing.series
        if each.is_active
    ]
    context = {
        "procedure": procedure,
        "standing": standing,
        "plan": plan,
        "former": [each for each in standing.series if not each.is_active],
        "scores_chart": pictures.scores_chart(standing.rounds, width=520, height=190),
        "studies": Study.objects.filter(procedure_code=procedure.code).defer("data", "text"),
        "kinds": [(name, _(STUDIES[name].label)) for name in KINDS],
    }
    return render(request, "quality/procedure.html", context)


@allow(MANAGERS)
def correct(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_procedure(pk)
    standing, back = Standing(procedure), page_of_code(procedure.code)
    evidence = standing.evidence
    findings = evidence.result["findings"] if evidence else []
    seen = adoption.fingerprint(evidence) if evidence else "none"
    needs_reason = any(found["level"] == "warning" for found in findings)
    form = CorrectionForm(**posted(request), needs_reason=needs_reason, initial={"seen": seen})

    def save() -> str:
        given = dict(form.cleaned_data)
        confirm_password(request=request, password=given.pop("password"))
        adoption.correct_from_controls(user=request.user, procedure=procedure, **given)
        return page_of_code(procedure.code)

    return form_page(
        request,
        form,
        title=_("Correct the U of %(name)s") % {"name": procedure},
        save=save,
        back=back,
        template="quality/correct.html",
        button=_("Approve the study and publish the new version"),
        done=_("Published. New worksheets use this version."),
        standing=standing,
        findings=findings,
    )


@allow(MANAGERS)
def drop_evidence(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure, term = get_procedure(pk), request.GET.get("term", "top_down")
    if term not in ("top_down", "sampling"):
        raise Http404
    form = ReasonForm(**posted(request))

    def save() -> str:
        adoption.drop_evidence(
            user=request.user, procedure=procedure, term=term, **form.cleaned_data
        )
        return page_of_code(procedure.code)

    return form_page(
        request,
        form,
        title=_("Stop using this study in %(name)s") % {"name": procedure},
        intro=_("This publishes a new version. Worksheets already opened keep theirs."),
        save=save,
        back=page_of_code(procedure.code),
        done=_("Published. New worksheets use this version."),
    )


def _round_page(request: SignedInRequest, procedure: Procedure, entry: Round) -> HttpResponse:
    form, back = RoundForm(**posted(request), instance=entry), page_of_code(procedure.code)

    def save() -> str:
        save_round(user=request.user, procedure=procedure, entry=form.instance)
        return f"{back}#proficiency"

    title = f"{procedure.code} · {_('Proficiency round')}"
    intro = _("Give every figure in %(unit)s.") % {"unit": entry.unit or Standing(procedure).unit}
    return form_page(request, form, title=title, intro=intro, save=save, back=back)


@allow(MANAGERS)
def round_new(request: SignedInRequest, pk: int) -> HttpResponse:
    return _round_page(request, get_procedure(pk), Round())


@allow(MANAGERS)
def round_edit(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(Round, pk=pk)
    return _round_page(request, latest_version(entry.procedure_code), entry)

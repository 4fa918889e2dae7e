"""One PDF with a procedure's validation, in the order of DOQ-CGCRE-008."""

from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from budgets.models import Procedure
from laboratory.access import EVERYONE, SignedInRequest, allow
from quality import pictures
from quality.kinds import KINDS
from quality.models import Study
from quality.showing import ShownStudy
from quality.standing import Standing
from quality.studies.evaluation import STUDIES
from quality.views.procedures import get_procedure, latest_points
from reports.pdf import render_pdf

CHART = {"width": 660, "height": 190}


def render_dossier(procedure: Procedure) -> bytes:
    """Its studies are the frozen ones. The controls and the rounds are as they stand today."""
    approved = Study.objects.filter(procedure_code=procedure.code, state=Study.State.APPROVED)
    studies = [
        ShownStudy(each) for each in approved.select_related("frozen__approved_by").reverse()
    ]
    standing = Standing(procedure)
    context = {
        "title": _("Validation dossier: %(name)s") % {"name": procedure.title},
        "procedure": procedure,
        "printed_at": timezone.localtime(),
        "sections": [
            (_(STUDIES[kind].label), [each for each in studies if each.study.kind == kind])
            for kind in KINDS
        ],
        "standing": standing,
        "plan": [
            (each, pictures.series_chart(each, latest_points(each), **CHART))
            for each in standing.series
            if each.is_active
        ],
        "scores_chart": pictures.scores_chart(standing.rounds, **CHART),
        "plain": True,
    }
    return render_pdf("pdf/dossier.html", context)


@allow(EVERYONE)
def dossier_pdf(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_procedure(pk)
    name = f"{slugify(_('Validation dossier: %(name)s') % {'name': procedure.code})}.pdf"
    headers = {"Content-Disposition": content_disposition_header(False, name) or ""}
    return HttpResponse(render_dossier(procedure), "application/pdf", headers=headers)

"""The worksheet itself as a PDF: the lab's own record of a job, with its budgets."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from budgets.models import Worksheet
from budgets.snapshot import resources_of
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.views.context import get_worksheet, reviewed_findings
from laboratory.access import EVERYONE, SignedInRequest, allow
from reports.pdf import render_pdf


def render_worksheet(worksheet: Worksheet) -> bytes:
    snapshot = snapshot_of(worksheet)
    decisions = list(worksheet.decisions.select_related("decided_by"))
    is_approved = worksheet.state == Worksheet.State.APPROVED
    page = {
        "title": _("Worksheet %(number)s") % {"number": worksheet.number},
        "watermark": "" if is_approved else worksheet.get_state_display().upper(),
        "worksheet": worksheet,
        "snapshot": snapshot,
        "findings": reviewed_findings(worksheet, snapshot),
        "decisions": decisions,
        "resources": resources_of(snapshot),
        "plain": True,
    }
    return render_pdf("pdf/worksheet.html", page)


@allow(EVERYONE)
def worksheet_pdf(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = get_worksheet(pk)
    name = f"{worksheet.number.replace('/', '-')}.pdf"
    headers = {"Content-Disposition": content_disposition_header(False, name) or ""}
    return HttpResponse(render_worksheet(worksheet), "application/pdf", headers=headers)

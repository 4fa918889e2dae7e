from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.http import content_disposition_header

from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.models import Lab
from reports.validation.outcomes import run_validation
from reports.validation.report import describe, file_name, render_report


@allow(EVERYONE)
def validation(request: SignedInRequest) -> HttpResponse:
    """The cases are run afresh each time, and nothing is stored."""
    if request.method != "POST":
        return render(request, "validation/page.html", describe(run_validation()))
    language = request.POST.get("report_language", "")
    if language not in dict(settings.LANGUAGES):
        language = translation.get_language()
    with translation.override(language):
        pdf = render_report(run_validation(), Lab.current(), str(request.user))
    headers = {"Content-Disposition": content_disposition_header(True, file_name())}
    return HttpResponse(pdf, "application/pdf", headers=headers)

"""The accreditation and the scope of any day, on screen and as a PDF."""

from datetime import date

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from budgets.models import Procedure, Purpose, Worksheet
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.forms import DateInput
from laboratory.models import Accreditation, AccreditedTest, Activity, Part, Service, Signatory
from laboratory.services.accreditation import lapses
from laboratory.services.cmcs import change_days
from laboratory.services.files import PDF, file_response
from laboratory.services.scope import Scope
from reports.pdf import render_pdf
from reports.scope.holdings import held_nominals
from reports.scope.tables import printed_line, scope_table


class DayForm(forms.Form):
    day = forms.DateField(label=gettext_lazy("Scope on"), widget=DateInput())


def _day_form(request: HttpRequest) -> DayForm:
    return DayForm({"day": request.GET.get("day") or timezone.localdate()})


def _accreditations(day: date) -> list[dict[str, object]]:
    held = {each.activity: each for each in Accreditation.objects.prefetch_related("suspensions")}
    return [
        {
            "activity": activity,
            "accreditation": held.get(activity),
            "lapses": lapses(held[activity], [day]) if activity in held else [],
        }
        for activity in Activity
    ]


def _latest_approved(service: Service) -> list[Worksheet]:
    """Calibrations that a CMC can be proposed from."""
    procedures = list(Procedure.objects.filter(purpose=Purpose.CALIBRATION, service=service))
    approved = Worksheet.objects.filter(procedure__in=procedures, state=Worksheet.State.APPROVED)
    return list(approved[:3])


def _calibration(service: Service, day: date) -> dict[str, object]:
    materials = Scope(service, day).lines_of(Part.MATERIAL)
    held = held_nominals(service, day)
    return {
        "service": service,
        "table": scope_table(service, day),
        "not_held": [printed_line([line]) for line in materials if line.nominal not in held],
        "changes": change_days(service),
        "latest_approved": _latest_approved(service),
    }


@allow(EVERYONE)
def scope(request: SignedInRequest) -> HttpResponse:
    form = _day_form(request)
    day = form.cleaned_data["day"] if form.is_valid() else timezone.localdate()
    calibrations = [_calibration(each, day) for each in Service if each != Service.TESTING]
    in_use = [each for each in calibrations if each["changes"] or each["latest_approved"]]
    context = {
        "form": form,
        "day": day,
        "is_today": day == timezone.localdate(),
        "may_edit": request.user.role in MANAGERS,
        "accreditations": _accreditations(day),
        "signatories": [
            (signatory, signatory.holds_on(day))
            for signatory in Signatory.objects.select_related("user")
        ],
        "calibrations": in_use,
        "other_services": [each["service"] for each in calibrations if each not in in_use],
        "tests": AccreditedTest.objects.valid_on(day),
        "tests_to_come": AccreditedTest.objects.filter(valid_from__gt=day, valid_until=None),
    }
    return render(request, "scope/scope.html", context)


@allow(EVERYONE)
def scope_pdf(request: SignedInRequest) -> HttpResponse:
    form = _day_form(request)
    if not form.is_valid():
        messages.error(request, _("Enter a valid date."))
        return redirect("scope")
    day = form.cleaned_data["day"]
    sections = _accreditations(day)
    for activity, section in zip(Activity, sections, strict=True):
        services = [each for each in Service if Activity.of(each) == activity]
        tables = [scope_table(service, day) for service in services]
        section["tables"] = [table for table in tables if not table["is_empty"]]
    context = {
        "day": day,
        "sections": [section for section in sections if section["tables"]],
    }
    name = f"{_('Scope').lower()}-{day}.pdf"
    return file_response((name, render_pdf("scope/pdf.html", context), PDF), inline=True)

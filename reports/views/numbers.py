from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laboratory.access import MANAGERS, SignedInRequest, allow
from laboratory.pages import form_page, posted
from laboratory.restoring.models import UnsettledRestore
from laboratory.services.numbering import next_number
from reports.services.numbers import OF_DOCUMENTS, SERIES, settle_numbers


def _form(request: SignedInRequest) -> forms.Form:
    labels = (
        _("Next test report"),
        _("Next calibration certificate"),
        _("Next sample"),
        _("Next worksheet"),
        _("Next solution"),
    )
    form = forms.Form(**posted(request))
    for prefix, label in zip(SERIES, labels, strict=True):
        number = next_number(prefix)
        form.fields[prefix] = forms.CharField(
            label=label,
            # A document's number is typed, so that nobody confirms it unread.
            initial="" if prefix in OF_DOCUMENTS else number,
            help_text=_("%(number)s if none was given since the backup.") % {"number": number},
        )
    return form


@allow(MANAGERS)
def numbers_settle(request: SignedInRequest) -> HttpResponse:
    restore = UnsettledRestore.objects.first()
    if restore is None:
        messages.info(request, _("The numbers are already settled."))
        return redirect("home")
    form = _form(request)

    def save() -> str:
        settle_numbers(user=request.user, following=form.cleaned_data)
        return reverse("home")

    intro = _(
        "The records were restored from a backup of %(when)s. Find the last number of each kind "
        "that was given after that, in sent mail or on paper, and enter the one that follows. "
        "This cannot be undone."
    )
    when = date_format(timezone.localtime(restore.backup_made_at), "SHORT_DATETIME_FORMAT")
    return form_page(
        request,
        form,
        title=_("Confirm the next numbers"),
        intro=intro % {"when": when},
        save=save,
        back=reverse("home"),
    )

"""Procedures to and from files."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import get_valid_filename
from django.utils.translation import gettext as _

from budgets.models import Procedure
from budgets.procedures.exchange import LARGEST_FILE, export_procedure, import_procedure
from budgets.procedures.forms.options import ImportForm
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.pages import form_page, posted


@allow(EVERYONE)
def export(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_object_or_404(Procedure, pk=pk)
    name = get_valid_filename(f"{procedure.code}-v{procedure.version}.json")
    return HttpResponse(
        export_procedure(procedure),
        content_type="application/json",
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


@allow(MANAGERS)
def import_file(request: SignedInRequest) -> HttpResponse:
    form = ImportForm(**posted(request))

    def save() -> str:
        choices = dict(form.cleaned_data)
        content = choices.pop("file").read(LARGEST_FILE + 1)
        return import_procedure(user=request.user, content=content, **choices).get_absolute_url()

    return form_page(
        request,
        form,
        title=_("Import a procedure"),
        intro=_("It becomes a draft. Look it over, choose its usual instruments, and publish it."),
        save=save,
        back=reverse("procedure-list"),
        button=_("Import"),
        done=_("This is a draft. No worksheet can use it until you publish it."),
    )

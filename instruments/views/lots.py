"""Reagents and reference materials share these views; the address gives the model."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from instruments import services
from instruments.forms.attachment import attachment_of
from instruments.forms.lots import ReagentForm, ReferenceForm
from instruments.models import ReagentLot
from instruments.services.records import AnyLot
from instruments.standing import lot_badge
from instruments.validity import lot_problems
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.pages import form_page, posted


@allow(EVERYONE)
def lot_detail(request: SignedInRequest, model: type[AnyLot], pk: int) -> HttpResponse:
    lot = get_object_or_404(model, pk=pk)
    today = timezone.localdate()
    noun = "reagent" if model is ReagentLot else "material"
    context = {
        "title": str(lot),
        "lot": lot,
        "badge": lot_badge(lot, today),
        "problems": lot_problems(lot, today),
        "changes": lot.state_changes.select_related("by"),
        "edit_url": reverse(f"{noun}-edit", args=[pk]),
        "state_url": reverse(f"{noun}-state", args=[pk]),
    }
    return render(request, f"instruments/{noun}_detail.html", context)


@allow(BENCH)
def lot_create(request: SignedInRequest, model: type[AnyLot]) -> HttpResponse:
    if model is ReagentLot:
        title, back = _("New reagent lot"), reverse("reagent-list")
    else:
        title, back = _("New reference material lot"), reverse("material-list")
    return _lot_page(request, model(received_on=timezone.localdate()), title, back)


@allow(BENCH)
def lot_edit(request: SignedInRequest, model: type[AnyLot], pk: int) -> HttpResponse:
    lot = get_object_or_404(model, pk=pk)
    return _lot_page(request, lot, str(lot), lot.get_absolute_url())


def _lot_page(request: SignedInRequest, lot: AnyLot, title: str, back: str) -> HttpResponse:
    form_class = ReagentForm if isinstance(lot, ReagentLot) else ReferenceForm
    form = form_class(**posted(request), instance=lot)
    attachment = attachment_of(request, lot.file_id)

    def save() -> str:
        lot.file = attachment.accepted()
        services.save_lot(
            user=request.user, lot=form.instance, reason=form.cleaned_data.get("reason", "")
        )
        return lot.get_absolute_url()

    return form_page(
        request,
        form,
        title=title,
        save=save,
        back=back,
        template="instruments/lot_form.html",
        attachment=attachment,
    )

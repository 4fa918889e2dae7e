from typing import TypeVar

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from instruments import services
from instruments.forms.instruments import StateForm
from instruments.models import Instrument, ReagentLot, ReferenceLot
from laboratory.access import BENCH, SignedInRequest, allow
from laboratory.pages import form_page, posted

Record = TypeVar("Record", Instrument, ReagentLot, ReferenceLot)


@allow(BENCH)
def state_change(request: SignedInRequest, model: type[Record], pk: int) -> HttpResponse:
    record = get_object_or_404(model, pk=pk)
    form = StateForm(**posted(request), record=record, user=request.user)

    def save() -> str:
        services.change_state(user=request.user, record=record, **form.cleaned_data)
        return record.get_absolute_url()

    intro = _("Its state is now “%(state)s”. Only a quality manager can return it to use.")
    return form_page(
        request,
        form,
        title=_("Change the state of %(name)s") % {"name": record},
        intro=intro % {"state": record.get_state_display()},
        save=save,
        back=record.get_absolute_url(),
    )

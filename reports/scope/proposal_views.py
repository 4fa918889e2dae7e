"""Proposed CMCs beside today's, for the quality manager to adopt."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from budgets.models import Worksheet
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.forms import DateInput
from laboratory.models import Part
from laboratory.pages import form_page, posted
from laboratory.services.cmcs import Cmc, unit_of
from laboratory.services.scope import Scope
from laboratory.views.accreditation import scope_page
from reports.scope.proposals import adopt_proposal, propose_cmcs


class AdoptionForm(forms.Form):
    lines = forms.MultipleChoiceField(
        error_messages={
            "required": gettext_lazy("Tick the lines to adopt."),
            "invalid_choice": gettext_lazy(
                "The worksheet has changed meanwhile. Open the page again."
            ),
        }
    )
    valid_from = forms.DateField(
        label=gettext_lazy("These figures hold from"),
        widget=DateInput(),
        initial=timezone.localdate,
    )

    def __init__(self, proposed: list[Cmc], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # A choice names its figure, so only what the manager saw can be adopted.
        self.proposed = {f"{cmc.part} {cmc.nominal:f} {cmc.constant:f}": cmc for cmc in proposed}
        self.fields["lines"].choices = [(key, key) for key in self.proposed]  # type: ignore[attr-defined]


def _compared(key: str, cmc: Cmc, scope: Scope) -> dict[str, object]:
    if cmc.part == Part.MATERIAL:
        current = scope.material_cmc([(cmc.nominal, cmc.nominal)], cmc.nominal)
    else:
        current = scope.point_cmc(cmc.part, cmc.nominal)
    unit = unit_of(scope.service, cmc.part)
    return {
        "key": key,
        "part": Part(cmc.part).label,
        "point": {"value": cmc.nominal, "unit": unit},
        "current": {"constant": current, "unit": unit},
        "proposed": {"constant": cmc.constant, "unit": unit},
    }


@allow(EVERYONE)
def cmc_proposal(request: SignedInRequest, pk: int) -> HttpResponse:
    may_adopt = request.user.role in MANAGERS
    if request.method == "POST" and not may_adopt:
        raise PermissionDenied
    worksheet = get_object_or_404(Worksheet, pk=pk)
    try:
        form = AdoptionForm(propose_cmcs(worksheet), **posted(request))
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect(worksheet)
    scope = Scope(worksheet.procedure.service, timezone.localdate())

    def save() -> str:
        chosen = [form.proposed[key] for key in dict.fromkeys(form.cleaned_data["lines"])]
        day = form.cleaned_data["valid_from"]
        adopt_proposal(user=request.user, worksheet=worksheet, chosen=chosen, valid_from=day)
        return scope_page(scope.service.value, day)

    return form_page(
        request,
        form,
        title=_("CMCs proposed from %(number)s") % {"number": worksheet.number},
        save=save,
        back=worksheet.get_absolute_url(),
        template="scope/proposal.html",
        rows=[_compared(key, cmc, scope) for key, cmc in form.proposed.items()],
        may_adopt=may_adopt,
    )

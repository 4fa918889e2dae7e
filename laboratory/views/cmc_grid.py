"""The grid in which the quality manager types all of a service's CMCs."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laboratory.access import MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.forms import DateInput, NumberField
from laboratory.models import Part, Service
from laboratory.numbers import format_number
from laboratory.pages import form_page, posted
from laboratory.services import cmcs
from laboratory.services.cmcs import GUIDE_POINTS, Cmc
from laboratory.views.accreditation import scope_page

SPARE_ROWS = 3


@dataclass
class Row:
    """A known point, or a spare row (no `nominal`) where one more can be typed."""

    part: str
    nominal: Decimal | None
    fields: dict[str, forms.BoundField]


class CmcGridForm(forms.Form):
    valid_from = forms.DateField(label=gettext_lazy("These figures hold from"), widget=DateInput())
    reason = forms.CharField(label=gettext_lazy("Reason"), required=False, max_length=300)
    version = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, service: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.service = service
        self.cmcs: list[Cmc] = []
        self.rows: list[Row] = []
        self.initial["version"] = cmcs.scope_version(service)
        current = [Cmc.of(line) for line in cmcs.latest_lines(service)]
        for part, points in GUIDE_POINTS[service].items():
            known = {Decimal(point): Cmc(part, Decimal(point)) for point in points}
            known |= {cmc.nominal: cmc for cmc in current if cmc.part == part}
            for nominal in sorted(known):
                self._add_point(known[nominal])
            for number in range(1, SPARE_ROWS + 1):
                self._add_spare_row(part, number)

    def parts(self) -> list[dict[str, object]]:
        return [
            {
                "label": Part(part).label,
                "unit": cmcs.unit_of(self.service, part),
                "rows": [row for row in self.rows if row.part == part],
            }
            for part in GUIDE_POINTS[self.service]
        ]

    def clean(self) -> None:
        for row in self.rows:
            if any(field.name in self.errors for field in row.fields.values()):
                continue
            try:
                self._read(row)
            except Refused as refusal:
                field = row.fields.get(refusal.field, row.fields["constant"])
                self.add_error(field.name, refusal.message)

    def _read(self, row: Row) -> None:
        typed = {name: self.cleaned_data[field.name] for name, field in row.fields.items()}
        if all(figure is None for figure in typed.values()):
            return
        cmc = Cmc(row.part, **({"nominal": row.nominal} | typed))
        if cmc.nominal is None:
            raise Refused(_("Give the point to which this CMC belongs."), field="nominal")
        if any(cmc.point == other.point for other in self.cmcs):
            raise Refused(_("This point already has a row."), field="nominal")
        cmcs.check_cmc(self.service, cmc)
        self.cmcs.append(cmc)

    def _add_point(self, cmc: Cmc) -> None:
        name = f"{cmc.part}_{cmc.nominal:f}"
        fields = self._figure_fields(name, cmc.part, format_number(cmc.nominal))
        self.initial.update({f"{name}_constant": cmc.constant, f"{name}_percent": cmc.percent})
        self.rows.append(Row(cmc.part, cmc.nominal, fields))

    def _add_spare_row(self, part: str, number: int) -> None:
        name = f"{part}_new{number}"
        point = _("new point %(number)s") % {"number": number}
        nominal = self._field(f"{name}_nominal", f"{Part(part).label}: {point}")
        nominal.field.widget.attrs["placeholder"] = _("other")
        self.rows.append(
            Row(part, None, {"nominal": nominal} | self._figure_fields(name, part, point))
        )

    def _figure_fields(self, name: str, part: str, point: str) -> dict[str, forms.BoundField]:
        label = f"{Part(part).label}: {point}"
        return {
            "constant": self._field(f"{name}_constant", f"{label}, CMC"),
            "percent": self._field(f"{name}_percent", f"{label}, %"),
        }

    def _field(self, name: str, label: str) -> forms.BoundField:
        self.fields[name] = NumberField(required=False)
        self.fields[name].widget.attrs["aria-label"] = label
        return self[name]


@allow(MANAGERS)
def edit_cmcs(request: SignedInRequest, service: str) -> HttpResponse:
    if service not in GUIDE_POINTS:
        raise Http404
    today = timezone.localdate()
    last_change = max(cmcs.change_days(service), default=today)
    form = CmcGridForm(service, initial={"valid_from": max(today, last_change)}, **posted(request))

    def save() -> str:
        typed = {name: form.cleaned_data[name] for name in ("valid_from", "reason", "version")}
        cmcs.revise_cmcs(user=request.user, service=service, cmcs=form.cmcs, **typed)
        return scope_page(service, typed["valid_from"])

    return form_page(
        request,
        form,
        title=_("CMCs: %(service)s") % {"service": Service(service).label},
        save=save,
        back=scope_page(service),
        template="scope/cmc_grid.html",
        scheduled=last_change if last_change > today else None,
    )

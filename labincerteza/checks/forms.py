from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument, IntermediateCheck, ReferenceLot, RoutineCheck, State
from labincerteza.checks.measuring import Entry, measure
from labincerteza.checks.services import NEEDS, PARTS
from laboratory.errors import Refused
from laboratory.forms import ModelForm, NumberField
from laboratory.numbers import Hints

POINTS = {
    "weight": _("Nominal value of the weight"),
    "volume": _("Volume"),
    "chamber": _("Set point"),
}
STANDARDS = {"weight": _("Set of weights"), "volume": _("Balance")}


class RoutineForm(ModelForm):
    class Meta:
        model = RoutineCheck
        fields = [*PARTS, "limit", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        routine, instrument = self.instance, self.instance.instrument
        self.fields["point"].label = f"{POINTS.get(routine.way)} ({instrument.unit})"
        self.fields["standard"].label = STANDARDS.get(routine.way, _("Standard thermometer"))
        self.fields["limit"].label = f"{self.fields['limit'].label} ({instrument.unit})"
        needs = NEEDS[routine.way]
        others = Instrument.objects.exclude(state=State.RETIRED).exclude(pk=instrument.pk)
        for name in PARTS:
            field = self.fields[name]
            field.required = True
            if name not in needs:
                del self.fields[name]
            elif isinstance(field, forms.ModelChoiceField):
                lots = ReferenceLot.objects.filter(state=State.IN_USE)
                field.queryset = others.filter(kind=needs[name]) if needs[name] else lots
        if not routine.pk:
            del self.fields["is_active"]
            limit = instrument.acceptance_limit or instrument.tolerance
            self.initial.update({"limit": limit, "point": instrument.nominal_volume})


class LineForm(forms.Form):
    """One line of the morning's page. Left blank, it is passed over."""

    def __init__(self, routine: RoutineCheck, day: date, **kwargs: Any) -> None:
        super().__init__(prefix=str(routine.pk), **kwargs)
        self.routine, self.day = routine, day
        self.measured: IntermediateCheck | None = None
        unit = routine.instrument.unit
        labels = {
            "volume": [(_("Mass of water"), "g"), (_("Water temperature"), "°C")],
            "thermometer": [(_("Indication"), unit), (_("Standard thermometer"), unit)],
            "chamber": [(_("Standard thermometer"), unit)],
        }.get(routine.way, [(_("Indication"), unit)])
        expected = routine.material.value if routine.material else routine.point
        # What it should read settles a number such as 1.413.
        is_comparable = routine.way == "weight" or (
            routine.material and routine.material.unit == unit
        )
        hints = Hints(neighbours=[expected] if expected and is_comparable else [])
        for name, (label, in_unit) in zip(("reading", "second"), labels, strict=False):
            field = NumberField(label=f"{label} ({in_unit})", required=False, hints=hints)
            field.widget.attrs["aria-label"] = f"{routine} · {field.label}"
            self.fields[name] = field

    def clean(self) -> None:
        typed = [self.cleaned_data.get(name) for name in self.fields]
        given = [number for number in typed if number is not None]
        if self.errors or not given:
            return
        if len(given) < len(typed):
            raise forms.ValidationError(_("Give both readings."))
        try:
            self.measured = measure(Entry(self.routine, *given), self.day)
        except Refused as refusal:
            raise forms.ValidationError(refusal.message) from None

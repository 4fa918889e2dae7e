from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from instruments.forms.grid import RowForm, unit_choice
from instruments.kinds import CALIBRATED_OVER_DECADES, IN_USE, InstrumentKind
from instruments.models import (
    Instrument,
    InstrumentFunction,
    IntermediateCheck,
    ResolutionRange,
)
from instruments.services.states import FIT_STATES, states_of
from instruments.validity import Record
from laboratory.access import MANAGERS
from laboratory.forms import DateInput, ModelForm
from laboratory.models import User

IDENTITY = ("code", "description", "make", "model", "serial_number", "location")
SCALE = ("unit", "accuracy_class", "nominal_volume", "range_from", "range_to")
SOURCES = ("resolution", "tolerance", "eccentricity", "drift", "standard_uncertainty")
CERTIFICATE = ("needs_certificate", "interpolate_uncertainty")
CONTROL = ("acceptance_limit", "ignore_below", "check_interval_days", *CERTIFICATE)
FOR_EVERY_KIND = (*IDENTITY, "unit", "check_interval_days", *CERTIFICATE)


def reason_field(**options: Any) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 2})
    return forms.CharField(max_length=1000, widget=widget, **{"label": _("Reason"), **options})


def change_reason_field() -> forms.CharField:
    return reason_field(
        label=_("Reason for the change"),
        required=False,
        help_text=_("Needed when a figure or a date changes. Submitted worksheets keep theirs."),
    )


class InstrumentForm(ModelForm):
    reason = reason_field(label=_("Reason for the change"), required=False)
    interpolate_uncertainty = forms.BooleanField(
        label=_("Interpolate U between the certificate's points"),
        help_text=_("Otherwise the larger U of the two neighbouring points is taken."),
        required=False,
    )

    class Meta:
        model = Instrument
        fields = [*IDENTITY, *SCALE, *SOURCES, *IN_USE, *CONTROL]
        help_texts = {
            "unit": _("Every figure on this page is in this unit."),
            "resolution": _("The smallest step shown. It gives u = resolution/√12."),
            "tolerance": _("The class's or maker's limit of error, ±a. It gives u = a/√3."),
            "eccentricity": _(
                "The largest difference with the load off centre. It gives u = a/√3."
            ),
            "drift": _("The largest change of error between calibrations. It gives u = a/√3."),
            "standard_uncertainty": _(
                "Any other contribution, such as repeatability. It is used as it stands."
            ),
            "acceptance_limit": _("The most that |error| + U may be at a calibrated point."),
            "ignore_below": _("The worst-case treatment leaves out the points below this value."),
            "needs_certificate": _("Untick it for glassware used on its class tolerance."),
            "accuracy_class": _("It gives each weight's tolerance. With no class, type them."),
            "temperature_span": _("The room's highest temperature less its lowest."),
            "temperature_coefficient": _("Of the balance's sensitivity, from its data sheet."),
            "weighing_requirement": _("It sets the minimum weight, such as 0.1 or 1."),
            "safety_factor": _("The minimum weight is raised by it. Blank is 1."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        profile = self.instance.profile
        for name in self.Meta.fields:
            if name not in (*FOR_EVERY_KIND, *profile.figures):
                del self.fields[name]
        if "nominal_volume" in self.fields:
            self.fields["nominal_volume"].required = True
            del self.fields["interpolate_uncertainty"]
        if self.instance.kind == InstrumentKind.WEIGHTS:
            for name in CERTIFICATE:
                del self.fields[name]
        if profile.units:
            self.fields["unit"] = unit_choice(
                profile.units, help_text=self.fields["unit"].help_text
            )
        if not self.instance.pk:
            del self.fields["reason"]
            self.initial["interpolate_uncertainty"] = self.instance.kind in CALIBRATED_OVER_DECADES

    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        groups = [
            (_("Identification"), (*IDENTITY, *SCALE)),
            (_("Sources of uncertainty, besides the certificate"), SOURCES),
            (_("Uncertainty in use and minimum weight"), IN_USE),
            (_("Control"), CONTROL),
        ]
        shown = [(title, [self[n] for n in names if n in self.fields]) for title, names in groups]
        return [(title, fields) for title, fields in shown if fields]


class FunctionForm(RowForm):
    preset = ()

    class Meta:
        model = InstrumentFunction
        fields = [
            *("unit", "range_from", "range_to", "resolution", "tolerance", "drift"),
            *("standard_uncertainty", "ignore_below", "acceptance_limit"),
        ]


class RangeForm(RowForm):
    class Meta:
        model = ResolutionRange
        fields = ["up_to", "resolution", "unit"]


class CheckForm(ModelForm):
    passed = forms.NullBooleanField(
        label=_("Outcome"),
        widget=forms.Select(
            choices=[("", _("As the figures say")), ("true", _("Passed")), ("false", _("Failed"))]
        ),
    )

    class Meta:
        model = IntermediateCheck
        fields = [
            *("checked_on", "standard", "reference_value", "indication", "limit", "unit"),
            *("passed", "notes"),
        ]
        help_texts = {"standard": _("The weight, material or instrument used, with its code.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        instrument = self.instance.instrument
        self.fields["unit"] = unit_choice(instrument.functions_by_unit())
        self.initial.update(
            {"checked_on": timezone.localdate(), "limit": instrument.acceptance_limit}
        )
        # A routine check repeats the last one in all but the indication.
        if last := instrument.checks.first():
            repeated = ("standard", "reference_value", "limit", "unit")
            self.initial.update({name: getattr(last, name) for name in repeated})


class StateForm(forms.Form):
    state = forms.ChoiceField()
    since = forms.DateField(
        label=_("Since"),
        widget=DateInput(),
        initial=timezone.localdate,
        help_text=_("It can be a past day. The state holds for measurements from that day on."),
    )
    reason = reason_field()

    def __init__(self, *args: Any, record: Record, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        allowed = [s for s in states_of(record) if user.role in MANAGERS or s not in FIT_STATES]
        choices = [(state.value, state.label) for state in allowed]
        self.fields["state"] = forms.ChoiceField(label=_("New state"), choices=choices)
        self.initial["state"] = next(state for state in allowed if state != record.state)


class VoidForm(forms.Form):
    reason = reason_field()


class IntervalForm(forms.Form):
    drift = forms.DecimalField(widget=forms.HiddenInput)
    days = forms.IntegerField(widget=forms.HiddenInput)
    reason = reason_field(required=False, help_text=_("Needed to decline."))

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from laboratory.forms import ModelForm
from laboratory.models import Customer, Specification
from samples.catalogue import tests_in_use
from samples.holding import DAY, HOUR, in_largest_unit
from samples.models import (
    Arrival,
    FurtherLimit,
    HoldingTime,
    OutsideResult,
    Package,
    SampleOrder,
    SamplingPoint,
)

MINUTES = {"min": 1, "h": HOUR, "d": DAY}


def moment_input() -> forms.DateTimeInput:
    return forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")


def test_choices() -> list[tuple[str, str]]:
    titles = [(code, f"{each.title} ({code})") for code, each in tests_in_use().items()]
    return sorted(titles, key=lambda choice: choice[1].casefold())


def _offer(form: forms.BaseForm, name: str, choices: Any) -> None:
    field = form.fields[name]
    assert isinstance(field, forms.ModelChoiceField)
    field.queryset = choices


def _reason() -> forms.CharField:
    return forms.CharField(label=_("Reason for the correction"), max_length=300)


class OrderForm(ModelForm):
    form_token = forms.CharField(widget=forms.HiddenInput, max_length=32)

    class Meta:
        model = SampleOrder
        fields = ["customer", "received_at", "reference"]
        widgets = {"received_at": moment_input()}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer(self, "customer", Customer.objects.filter(is_active=True))


class ArrivalForm(ModelForm):
    reason = _reason()

    class Meta:
        model = Arrival
        fields = [
            "point",
            "sampled_at",
            "sampled_by",
            "preservation",
            "temperature",
            "damage",
            "decision",
        ]
        widgets = {"sampled_at": moment_input()}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer(self, "point", self.instance.sample.customer.sampling_points.all())


class PointForm(ModelForm):
    class Meta:
        model = SamplingPoint
        fields = ["name", "location", "matrix", "package", "specification", "water", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        point = self.instance
        _offer(self, "package", Package.objects.filter(Q(is_active=True) | Q(pk=point.package_id)))
        allowed = Specification.objects.filter(Q(customer=None) | Q(customer=point.customer))
        _offer(
            self, "specification", allowed.filter(Q(is_active=True) | Q(pk=point.specification_id))
        )


class PackageForm(ModelForm):
    procedure_codes = forms.MultipleChoiceField(
        label=_("Tests"),
        choices=test_choices,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "ticks"}),
    )

    class Meta:
        model = Package
        fields = ["name", "procedure_codes", "is_active"]


class WithTest(ModelForm):
    procedure_code = forms.ChoiceField(
        label=_("Test"), choices=lambda: [("", "—"), *test_choices()]
    )


class OutsideForm(WithTest):
    reason = _reason()

    class Meta:
        model = OutsideResult
        fields = [
            *("procedure_code", "source", "value", "expanded_uncertainty", "unit", "measured_on"),
            *("method", "laboratory", "accreditation_number", "is_below_limit"),
        ]
        help_texts = {"unit": _("Leave blank for the procedure's own unit.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["procedure_code"].disabled = self.fields["source"].disabled = True
        else:
            del self.fields["reason"]


class FurtherLimitForm(WithTest):
    class Meta:
        model = FurtherLimit
        fields = ["procedure_code", "case", "ph_up_to", "upper", "unit"]
        help_texts = {"unit": _("Leave blank for the procedure's own unit.")}


class HoldingForm(forms.Form):
    """One line of the table. It is saved if it is ticked or changed."""

    count = forms.IntegerField(min_value=1, max_value=10_000, required=False)
    unit = forms.ChoiceField(choices=[("min", _("minutes")), ("h", _("hours")), ("d", _("days"))])
    is_cooled = forms.BooleanField(required=False)
    confirm = forms.BooleanField(required=False)

    def __init__(self, data: Any, holding: HoldingTime, title: str) -> None:
        count, unit = in_largest_unit(holding.minutes) if holding.minutes else (None, "h")
        initial = {"count": count, "unit": unit, "is_cooled": holding.is_cooled}
        super().__init__(data, prefix=holding.procedure_code, initial=initial)
        self.holding, self.title = holding, title
        names = {
            "count": _("Holding time"),
            "unit": _("Unit"),
            "is_cooled": _("Cooled"),
            "confirm": _("Confirm"),
        }
        for name, label in names.items():
            self.fields[name].widget.attrs["aria-label"] = f"{title}: {label}"

    @property
    def awaits_confirmation(self) -> bool:
        return not self.holding.pk and self.holding.minutes is not None

    def as_given(self) -> HoldingTime:
        count = self.cleaned_data["count"]
        return HoldingTime(
            procedure_code=self.holding.procedure_code,
            minutes=count * MINUTES[self.cleaned_data["unit"]] if count else None,
            is_cooled=self.cleaned_data["is_cooled"],
        )

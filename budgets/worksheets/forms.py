from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from budgets.engine.units import convert
from budgets.models import Device, Procedure, Purpose, Sample, Worksheet
from budgets.models.items import item_unit, kind_calibrated
from budgets.snapshot.gathering import Kind
from budgets.worksheets.services.worksheets import HEADING
from instruments.models import Instrument, State
from laboratory.forms import DateInput, ModelForm, NumberField, PasswordField
from laboratory.models import Customer, Service, Specification

RECENT_SAMPLES = 40
NEEDED: dict[str, tuple[str, ...]] = {
    Purpose.CALIBRATION: ("ambient_temperature", "ambient_humidity"),
    Purpose.SOLUTION: ("expires_on",),
}


class HeadingForm(ModelForm):
    """The page saves one field at a time, so only those in `only` are read."""

    class Meta:
        model = Worksheet
        fields = HEADING
        labels = {
            "ambient_temperature": _("Ambient (°C)"),
            "ambient_humidity": _("Humidity (%)"),
            "reference": _("Order or LIMS no."),
            "started_at": _("Start time"),
        }
        widgets = {"started_at": forms.TimeInput(attrs={"type": "time"}, format="%H:%M")}
        help_texts = {
            "deviations": _(
                "One a line. A line that names samples is printed only on their reports; any "
                "other, on every document from this worksheet."
            ),
        }

    def __init__(self, *args: Any, only: set[str] | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.procedure.purpose != Purpose.SOLUTION:
            del self.fields["expires_on"]
        if self.instance.procedure.purpose != Purpose.TEST:
            del self.fields["started_at"]
        for name in set(self.fields) - only if only is not None else ():
            del self.fields[name]
        # Marked on the page, since submitting needs them. A draft may be saved without.
        for name in NEEDED.get(self.instance.procedure.purpose, ()) if only is None else ():
            self.fields[name].required = True


class ItemForm(ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        item = self.instance
        self.offer("customer", Customer.objects.filter(Q(is_active=True) | Q(pk=item.customer_id)))
        specifications = Specification.objects.filter(
            Q(is_active=True) | Q(pk=item.specification_id)
        )
        self.offer("specification", specifications)
        self.fields["condition"].widget.attrs["placeholder"] = _("Such as: intact, sealed")

    def offer(self, name: str, choices: Any) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = choices


class SampleForm(ItemForm):
    reason = forms.CharField(label=_("Reason for the correction"), required=False, max_length=300)

    class Meta:
        model = Sample
        fields = [
            "name",
            "customer",
            "matrix",
            "received_on",
            "condition",
            "specification",
            "customer_data",
        ]


class NewSamplesForm(ItemForm):
    names = forms.CharField(
        label=_("Samples, one a line"),
        help_text=_("You can paste names from a spreadsheet, with their readings beside them."),
        widget=forms.Textarea,
        max_length=100_000,
        strip=False,
    )
    field_order = ["names"]

    class Meta:
        model = Sample
        fields = ["customer", "condition", "matrix", "received_on", "specification"]

    def new_sample(self, name: str) -> Sample:
        return Sample(name=name, **{field: self.cleaned_data[field] for field in self.Meta.fields})


class ReceivedSamplesForm(forms.Form):
    samples: forms.ModelMultipleChoiceField = forms.ModelMultipleChoiceField(
        Sample.objects.all(), label=_("Recent samples")
    )

    @staticmethod
    def offered(procedure: Procedure) -> list[Sample]:
        """The latest samples that have not had this test."""
        recent = list(Sample.objects.select_related("customer")[:RECENT_SAMPLES])
        tested = Sample.objects.filter(
            pk__in=[sample.pk for sample in recent],
            measurements__stage__worksheet__procedure__code=procedure.code,
            measurements__stage__worksheet__state__in=["draft", "submitted", "approved"],
        )
        ids = set(tested.values_list("pk", flat=True))
        return [sample for sample in reversed(recent) if sample.pk not in ids]


class DeviceForm(ItemForm):
    class Meta:
        model = Device
        fields = [
            "customer",
            "own_instrument",
            "make",
            "model",
            "serial_number",
            "asset_code",
            "capacity",
            "sensor",
            "sensor_serial_number",
            "received_on",
            "condition",
            "shows_millivolts",
            "shows_cell_constant",
            "chip_sensor",
            "tolerance",
            "specification",
            "recalibration_months",
            "customer_data",
        ]
        help_texts = {
            "own_instrument": _("Its certificate then goes into the register by itself."),
            "capacity": _(
                "The nominal volume, or the balance's maximum. The points follow from it."
            ),
            "tolerance": _(
                "To state conformity. The error plus U must lie within it, unless a "
                "specification with another rule is chosen."
            ),
        }

    def __init__(self, *args: Any, procedure: Procedure, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        service = procedure.service
        own = Instrument.objects.exclude(state=State.RETIRED)
        self.offer("own_instrument", own.filter(kind=kind_calibrated(service)) if service else own)
        self._word_figures(service)
        if service != Service.PH_METER:
            del self.fields["shows_millivolts"]
        if service != Service.CONDUCTIVITY_METER:
            del self.fields["shows_cell_constant"]
        if service in (Service.PH_METER, Service.CONDUCTIVITY_METER):
            self.fields["sensor"].required = self.fields["sensor_serial_number"].required = True
        else:
            for name in ("sensor", "sensor_serial_number", "chip_sensor"):
                del self.fields[name]

    def _word_figures(self, service: str) -> None:
        unit = item_unit(service)
        self.fields["capacity"].required = True
        for name in ("capacity", "tolerance"):
            self.fields[name].label = f"{self.fields[name].label} ({unit})"
            if not unit or (name, service) == ("capacity", Service.THERMOMETER):
                del self.fields[name]

    @staticmethod
    def for_own(instrument: Instrument, service: str) -> dict[str, object]:
        """What the register already says of the item."""
        earlier = Device.objects.exclude(own_instrument=None).order_by("pk").last()
        unit = item_unit(service)
        figures = {
            "capacity": instrument.nominal_volume or instrument.range_to,
            "tolerance": instrument.acceptance_limit or instrument.tolerance,
        }
        return {
            "own_instrument": instrument.pk,
            "customer": earlier and earlier.customer_id,
            "make": instrument.make,
            "model": instrument.model,
            "serial_number": instrument.serial_number or instrument.code,
            "asset_code": instrument.code,
        } | {name: convert(n, instrument.unit, unit) for name, n in figures.items() if n and unit}


class PointForm(forms.Form):
    nominal = NumberField(required=False)


class CommentForm(forms.Form):
    comment = forms.CharField(
        label=_("Reason"), max_length=2000, widget=forms.Textarea(attrs={"rows": 3})
    )
    revision = forms.IntegerField(widget=forms.HiddenInput)


class ReviewForm(forms.Form):
    """Serves approving and returning alike, so the services say what each one requires."""

    revision = forms.IntegerField(widget=forms.HiddenInput)
    comment = forms.CharField(
        label=_("Comment (needed to return it)"),
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 1}),
    )
    password = PasswordField(label=_("Your password (needed to approve)"), required=False)

    def __init__(self, *args: Any, warnings: list[Kind], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.warnings = warnings
        for warning in warnings:
            name = f"reason-{warning['code']}"
            self.fields[name] = forms.CharField(
                label=_("Reason for accepting this warning"),
                required=False,
                max_length=2000,
                widget=forms.Textarea(attrs={"rows": 1}),
            )

    def reason_fields(self) -> list[tuple[Kind, forms.BoundField]]:
        return [(warning, self[f"reason-{warning['code']}"]) for warning in self.warnings]

    def reasons(self) -> dict[str, str]:
        return {w["code"]: self.cleaned_data[f"reason-{w['code']}"] for w in self.warnings}


class DiscardForm(forms.Form):
    day = forms.DateField(label=_("Unfit for use from"), widget=DateInput)
    reason = forms.CharField(label=_("Reason"), max_length=300)


class SimulationForm(forms.Form):
    trials = forms.ChoiceField(
        label=_("Trials"),
        choices=[("1000000", "10⁶"), ("10000000", "10⁷"), ("adaptive", _("Adaptive"))],
    )
    interval_kind = forms.ChoiceField(
        label=_("Interval"), choices=[("symmetric", _("Symmetric")), ("shortest", _("Shortest"))]
    )

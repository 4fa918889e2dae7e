from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from instruments.kinds import PROFILES, InstrumentKind, Profile
from instruments.models.rules import at_least_one, not_negative, positive
from instruments.models.states import INSTRUMENT_STATES, state_field
from instruments.weight_classes import CLASSES
from laboratory.models import Audited, ExactDecimalField, record_key

BUDGET_FIGURES = (
    "resolution",
    "tolerance",
    "eccentricity",
    "drift",
    "standard_uncertainty",
    "ignore_below",
)


class Figures(Audited):
    """What is known of one function of an instrument, all in `unit`."""

    unit = models.CharField(_("unit"), max_length=20)
    range_from = ExactDecimalField(_("range from"), null=True, blank=True)
    range_to = ExactDecimalField(_("range up to"), null=True, blank=True)
    resolution = ExactDecimalField(_("resolution"), null=True, blank=True, validators=[positive])
    tolerance = ExactDecimalField(_("tolerance"), null=True, blank=True, validators=[not_negative])
    eccentricity = ExactDecimalField(
        _("eccentricity"), null=True, blank=True, validators=[not_negative]
    )
    drift = ExactDecimalField(_("drift"), null=True, blank=True, validators=[not_negative])
    standard_uncertainty = ExactDecimalField(
        _("standard uncertainty"), null=True, blank=True, validators=[not_negative]
    )
    ignore_below = ExactDecimalField(
        _("ignore points below"), null=True, blank=True, validators=[not_negative]
    )
    acceptance_limit = ExactDecimalField(
        _("acceptance limit"), null=True, blank=True, validators=[positive]
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        low, high = self.range_from, self.range_to
        if low is not None and high is not None and low >= high:
            raise ValidationError({"range_to": _("The range must end above where it starts.")})

    def budget_figures(self) -> dict[str, Decimal]:
        figures = {name: getattr(self, name) for name in BUDGET_FIGURES}
        return {name: figure for name, figure in figures.items() if figure is not None}


class Instrument(Figures):
    kind = models.CharField(_("kind"), max_length=20, choices=InstrumentKind)
    code = models.CharField(_("asset code"), max_length=40, unique=True)
    description = models.CharField(_("description"), max_length=200, blank=True)
    make = models.CharField(_("make"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True)
    location = models.CharField(_("location"), max_length=100, blank=True)
    nominal_volume = ExactDecimalField(
        _("nominal volume"), null=True, blank=True, validators=[positive]
    )
    accuracy_class = models.CharField(
        _("class (OIML R 111)"), max_length=2, blank=True, choices=[(c, c) for c in CLASSES]
    )
    temperature_span = ExactDecimalField(
        _("span of the room's temperature (°C)"), null=True, blank=True, validators=[not_negative]
    )
    temperature_coefficient = ExactDecimalField(
        _("temperature coefficient (ppm/°C)"), null=True, blank=True, validators=[not_negative]
    )
    weighing_requirement = ExactDecimalField(
        _("largest relative U of a weighing (%)"), null=True, blank=True, validators=[positive]
    )
    safety_factor = ExactDecimalField(
        _("safety factor"), null=True, blank=True, validators=[at_least_one]
    )
    needs_certificate = models.BooleanField(_("needs a calibration certificate"), default=True)
    # Left empty, a new instrument takes what is usual for its kind. One stored empty does not.
    interpolate_uncertainty = models.BooleanField(
        _("interpolate U between the certificate's points"), null=True, blank=True
    )
    check_interval_days = models.PositiveSmallIntegerField(
        _("days between intermediate checks"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
    )
    registered_on = models.DateField(_("registered on"), default=timezone.localdate, editable=False)
    state = state_field(INSTRUMENT_STATES)

    class Meta:
        verbose_name = _("instrument")
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code} · {self.description or self.get_kind_display()}"

    def get_absolute_url(self) -> str:
        return reverse("instrument-detail", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        if self.kind not in PROFILES:
            return
        units = self.profile.units
        if self.unit and units and self.unit not in units:
            message = _("Use one of these units: %(units)s.") % {"units": ", ".join(units)}
            raise ValidationError({"unit": message})
        if "nominal_volume" in self.profile.figures and self.nominal_volume is None:
            raise ValidationError({"nominal_volume": _("Give the nominal volume.")})
        if self.kind == InstrumentKind.WEIGHTS and not self.needs_certificate:
            reason = _("A set's weights are those on its certificate, so it needs one.")
            raise ValidationError({"needs_certificate": reason})
        if not self.needs_certificate and not (self.tolerance or self.standard_uncertainty):
            advice = _("With no certificate, give a tolerance or a standard uncertainty.")
            raise ValidationError({"tolerance": advice})

    @property
    def profile(self) -> Profile:
        return PROFILES[self.kind]

    def functions_by_unit(self) -> dict[str, Figures]:
        """The main function first."""
        further = list(self.functions.all()) if self.pk else []
        return {function.unit: function for function in [self, *further]}

    def figures_by_unit(self) -> dict[str, dict[str, Decimal]]:
        return {unit: each.budget_figures() for unit, each in self.functions_by_unit().items()}

    def resolution_at(self, value: Decimal, unit: str = "") -> Decimal | None:
        """The resolution of the lowest range that holds `value`, else the function's own."""
        unit = unit or self.unit
        ranges = [row for row in self.ranges.all() if row.unit == unit and abs(value) <= row.up_to]
        if ranges:
            return min(ranges, key=lambda row: row.up_to).resolution
        function = self.functions_by_unit().get(unit)
        return function.resolution if function else None


class InstrumentFunction(Figures):
    """A further function, such as a pH meter's mV or a multimeter's Ω."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="functions", verbose_name=_("instrument")
    )

    class Meta:
        verbose_name = _("further function")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.instrument.code} ({self.unit})"

    def audit_subject(self) -> str:
        return record_key(Instrument, self.instrument_id)


class ResolutionRange(Audited):
    """A finer resolution that holds up to an indication, of either sign."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="ranges", verbose_name=_("instrument")
    )
    unit = models.CharField(_("unit"), max_length=20)
    up_to = ExactDecimalField(_("up to"), validators=[positive])
    resolution = ExactDecimalField(_("resolution"), validators=[positive])

    class Meta:
        verbose_name = _("resolution by range")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.instrument.code} ≤ {self.up_to:f} {self.unit}"

    def audit_subject(self) -> str:
        return record_key(Instrument, self.instrument_id)

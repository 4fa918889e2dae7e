from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models.instruments import Instrument
from instruments.models.rules import at_least_one, not_negative, positive, up_to_today
from instruments.units import convert
from instruments.weight_classes import class_tolerance
from laboratory.models import Audited, ExactDecimalField, StoredFile, record_key


class Certificate(Audited):
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="certificates", verbose_name=_("instrument")
    )
    number = models.CharField(_("certificate number"), max_length=60)
    issuer = models.CharField(_("issuer"), max_length=200)
    accreditation_number = models.CharField(_("accreditation number"), max_length=40, blank=True)
    calibrated_on = models.DateField(_("calibrated on"), validators=[up_to_today])
    due_on = models.DateField(_("next calibration due on"))
    file = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("file")
    )
    # A balance's tests, in its unit.
    repeatability = ExactDecimalField(
        _("repeatability (standard deviation)"), null=True, blank=True, validators=[not_negative]
    )
    eccentricity = ExactDecimalField(
        _("largest off-centre difference"), null=True, blank=True, validators=[not_negative]
    )
    eccentricity_load = ExactDecimalField(
        _("load of the eccentricity test"), null=True, blank=True, validators=[positive]
    )
    void_reason = models.TextField(_("reason for voiding"), blank=True, editable=False)

    class Meta:
        verbose_name = _("calibration certificate")
        ordering = ["-calibrated_on", "-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate-detail", args=[self.pk])

    def clean(self) -> None:
        if self.calibrated_on and self.due_on and self.due_on <= self.calibrated_on:
            raise ValidationError({"due_on": _("It must come after the date of calibration.")})
        if (self.eccentricity is None) != (self.eccentricity_load is None):
            message = _("Give the difference and its load, or neither.")
            raise ValidationError({"eccentricity_load": message})

    @property
    def is_void(self) -> bool:
        return bool(self.void_reason)

    def points_by_unit(self) -> dict[str, list["CertificatePoint"]]:
        """Each function's points, from the lowest value up."""
        grouped: dict[str, list[CertificatePoint]] = {}
        for point in self.points.all():
            grouped.setdefault(point.unit, []).append(point)
        return {unit: sorted(rows, key=lambda row: row.value) for unit, rows in grouped.items()}


class CertificatePoint(Audited):
    """`value` is the indication or setting, and `error` is that minus the true value."""

    certificate = models.ForeignKey(
        Certificate,
        models.PROTECT,
        related_name="points",
        verbose_name=_("calibration certificate"),
    )
    unit = models.CharField(_("unit"), max_length=20)
    value = ExactDecimalField(_("indication"))
    error = ExactDecimalField(_("error"))
    expanded_uncertainty = ExactDecimalField(_("expanded uncertainty"), validators=[positive])
    coverage_factor = ExactDecimalField(_("coverage factor"), validators=[at_least_one])
    dof = ExactDecimalField(
        _("degrees of freedom"), null=True, blank=True, validators=[at_least_one]
    )
    # Of a weight: what tells it from its twin, and its limit where its class does not give one.
    marking = models.CharField(_("marking"), max_length=10, blank=True)
    tolerance = ExactDecimalField(_("tolerance"), null=True, blank=True, validators=[positive])

    class Meta:
        verbose_name = _("certificate point")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit} {self.marking}".strip()

    def audit_subject(self) -> str:
        return record_key(Certificate, self.certificate_id)

    def weight_tolerance(self, accuracy_class: str) -> Decimal | None:
        """In g."""
        if self.tolerance:
            return convert(self.tolerance, self.unit, "g")
        return class_tolerance(accuracy_class, convert(self.value, self.unit, "g"))

    @property
    def true_value(self) -> Decimal:
        return self.value - self.error

    @property
    def correction(self) -> Decimal:
        return -self.error

    @property
    def largest_error(self) -> Decimal:
        """|error| + U, which an acceptance limit is set against."""
        return abs(self.error) + self.expanded_uncertainty


class LayoutAnswers(Audited):
    """What the columns of an instrument's certificate files hold, as a person once answered."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="layout_answers", verbose_name=_("instrument")
    )
    layout = models.CharField(_("identifier"), max_length=64)
    answers = models.JSONField(_("what each column holds"), default=dict, blank=True)

    class Meta:
        verbose_name = _("answers about a file layout")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["instrument", "layout"], name="one_answer_per_layout")
        ]

    def __str__(self) -> str:
        return self.instrument.code

    def audit_subject(self) -> str:
        return record_key(Instrument, self.instrument_id)

"""What the lab is accredited for, from when to when, and who may sign for it."""

from datetime import date
from decimal import Decimal
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models.audit import Audited, AuditedQuerySet, record_key
from laboratory.models.fields import ExactDecimalField
from laboratory.models.files import StoredFile
from laboratory.models.people import User


class Service(models.TextChoices):
    PH_METER = "ph_meter", _("pH meter")
    SIMULATOR = "simulator", _("pH/mV simulator")
    CONDUCTIVITY_METER = "conductivity_meter", _("Conductivity meter")
    FLASK = "flask", _("Volumetric flask")
    PIPETTE = "pipette", _("Pipette")
    BURETTE = "burette", _("Burette")
    MICROPIPETTE = "micropipette", _("Micropipette")
    BALANCE = "balance", _("Balance")
    THERMOMETER = "thermometer", _("Thermometer")
    TESTING = "testing", _("Testing")


class Part(models.TextChoices):
    MV = "mv", _("Electrical, mV")
    PH = "ph", _("Electrical, pH")
    CONDUCTIVITY = "conductivity", _("Electrical, conductivity")
    MATERIAL = "material", _("Reference materials")
    VOLUME = "volume", _("Volume")
    MASS = "mass", _("Mass")
    TEMPERATURE = "temperature", _("Temperature")


# The services of one part each, and the unit of each such part.
BENCH_PARTS: dict[str, Part] = {
    Service.FLASK: Part.VOLUME,
    Service.PIPETTE: Part.VOLUME,
    Service.BURETTE: Part.VOLUME,
    Service.MICROPIPETTE: Part.VOLUME,
    Service.BALANCE: Part.MASS,
    Service.THERMOMETER: Part.TEMPERATURE,
}
BENCH_UNITS: dict[str, str] = {Part.VOLUME: "mL", Part.MASS: "g", Part.TEMPERATURE: "°C"}


class Activity(models.TextChoices):
    CALIBRATION = "calibration", _("Calibration")
    TESTING = "testing", _("Testing")

    @classmethod
    def of(cls, service: str) -> "Activity":
        return cls.TESTING if Service(service) == Service.TESTING else cls.CALIBRATION


class PeriodQuerySet(AuditedQuerySet):
    def valid_on(self, day: date) -> Self:
        not_ended = models.Q(valid_until=None) | models.Q(valid_until__gte=day)
        return self.filter(not_ended, valid_from__lte=day)


class Period(Audited):
    """A record that holds from its first day to its last, both included."""

    valid_from = models.DateField(_("first day"))
    valid_until = models.DateField(_("last day"), null=True, blank=True)

    objects = PeriodQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse("scope")

    def holds_on(self, day: date) -> bool:
        return self.valid_from <= day <= (self.valid_until or date.max)

    def clean(self) -> None:
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": _("The last day comes before the first.")})


class Accreditation(Period):
    activity = models.CharField(_("activity"), max_length=20, choices=Activity, unique=True)
    number = models.CharField(_("accreditation number"), max_length=40)
    symbol = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("accreditation symbol"),
    )
    listed_points_only = models.BooleanField(
        _("listed points only"),
        default=False,
        help_text=_("An electrical point between two points of the scope is then outside it."),
    )

    class Meta:
        verbose_name = _("accreditation")
        ordering = ["activity"]

    def __str__(self) -> str:
        return self.number


class Suspension(Period):
    accreditation = models.ForeignKey(
        Accreditation, models.PROTECT, related_name="suspensions", verbose_name=_("accreditation")
    )
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        verbose_name = _("suspension")
        ordering = ["-valid_from"]

    def __str__(self) -> str:
        return f"{self.accreditation} {self.valid_from}"

    def audit_subject(self) -> str:
        return record_key(Accreditation, self.accreditation_id)


class Signatory(Period):
    """One person's authority to sign for one service."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("person"))
    service = models.CharField(_("service"), max_length=20, choices=Service)

    class Meta:
        verbose_name = _("signatory")
        ordering = ["user__name", "service", "valid_from"]

    def __str__(self) -> str:
        return f"{self.user} · {self.get_service_display()}"


class ScopeLine(Period):
    """One point's CMC, a + b·|x|. Its figures never change: the line ends and another begins.

    `nominal` and `constant` (a) are in the part's unit (`unit_of`), and `percent` is 100·b.
    """

    service = models.CharField(_("service"), max_length=20, choices=Service)
    part = models.CharField(_("part"), max_length=20, choices=Part)
    nominal = ExactDecimalField(_("nominal value"))
    constant = ExactDecimalField(_("constant part of the CMC"), null=True, blank=True)
    percent = ExactDecimalField(_("percentage of the value"), null=True, blank=True)

    class Meta:
        verbose_name = _("scope line")
        indexes = [models.Index(fields=["service", "valid_until"])]

    def __str__(self) -> str:
        return f"{self.get_service_display()} · {self.get_part_display()} · {self.nominal}"

    def cmc_at(self, value: Decimal) -> Decimal:
        constant = self.constant or Decimal(0)
        return constant + self.percent * abs(value) / 100 if self.percent else constant


class AccreditedTest(Period):
    """One line of the testing scope."""

    product = models.CharField(_("product"), max_length=200)
    test = models.CharField(_("test"), max_length=300)
    quantification_limit = ExactDecimalField(_("quantification limit"), null=True, blank=True)
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    procedure_code = models.CharField(_("procedure"), max_length=60)

    class Meta:
        verbose_name = _("accredited test")
        ordering = ["product", "test", "valid_from"]

    def __str__(self) -> str:
        return f"{self.product} · {self.test}"

    def clean(self) -> None:
        super().clean()
        if self.quantification_limit is not None and self.quantification_limit <= 0:
            raise ValidationError({"quantification_limit": _("It must be greater than zero.")})

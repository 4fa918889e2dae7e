"""What stays the same from one order to the next."""

from datetime import timedelta

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models import Audited, Customer, ExactDecimalField, Specification, record_key


class Package(Audited):
    """Tests that are asked for together, under one name."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    procedure_codes = models.JSONField(_("tests"), default=list)
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("package of tests")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("test-plans")


class Water(models.TextChoices):
    STILL = "still", _("Still water")
    INTERMEDIATE = "intermediate", _("Intermediate water")
    FLOWING = "flowing", _("Flowing water")


class SamplingPoint(Audited):
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="sampling_points", verbose_name=_("customer")
    )
    name = models.CharField(_("name"), max_length=150)
    location = models.CharField(_("address or coordinates"), max_length=200, blank=True)
    matrix = models.CharField(_("kind of sample"), max_length=100, blank=True)
    package = models.ForeignKey(
        Package, models.PROTECT, null=True, blank=True, verbose_name=_("usual package")
    )
    specification = models.ForeignKey(
        Specification, models.PROTECT, null=True, blank=True, verbose_name=_("usual specification")
    )
    water = models.CharField(
        _("kind of water body"),
        max_length=12,
        choices=Water,
        blank=True,
        help_text=_("Only for limits that depend on it, such as that of phosphorus in rivers."),
    )
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("sampling point")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("point-detail", args=[self.pk])


class HoldingTime(Audited):
    """From sampling to the start of the analysis. To store one is to confirm it."""

    procedure_code = models.CharField(_("procedure"), max_length=30, unique=True)
    # Empty where there is no limit.
    minutes = models.PositiveIntegerField(_("holding time in minutes"), null=True, blank=True)
    is_cooled = models.BooleanField(_("kept at 6 °C at most"), default=True)

    class Meta:
        verbose_name = _("holding time")

    def __str__(self) -> str:
        return self.procedure_code

    def get_absolute_url(self) -> str:
        return reverse("test-plans")

    @property
    def span(self) -> timedelta | None:
        return timedelta(minutes=self.minutes) if self.minutes else None

    @property
    def is_for_the_field(self) -> bool:
        """No bottle reaches a lab so soon, so being late is the rule and no slip."""
        return self.minutes is not None and self.minutes <= 15


class FurtherLimit(Audited):
    """A maximum that a worksheet cannot judge alone, so it is judged when the sample is whole."""

    class Case(models.TextChoices):
        PH = "ph", _("By the sample's pH")
        STILL = "still", _("Still water")
        INTERMEDIATE = "intermediate", _("Intermediate water")
        FLOWING = "flowing", _("Flowing water")
        SUM = "sum", _("A term of a sum: each result over its limit, at most 1 in all")

    specification = models.ForeignKey(
        Specification,
        models.PROTECT,
        related_name="further_limits",
        verbose_name=_("specification"),
    )
    procedure_code = models.CharField(_("procedure"), max_length=60)
    case = models.CharField(_("applies"), max_length=12, choices=Case)
    ph_up_to = ExactDecimalField(
        _("for a pH up to"),
        null=True,
        blank=True,
        help_text=_("Leave blank for any pH above those of the other lines."),
    )
    upper = ExactDecimalField(_("upper limit"))
    unit = models.CharField(_("unit"), max_length=30, blank=True)

    class Meta:
        verbose_name = _("limit")
        ordering = ["procedure_code", "id"]

    def __str__(self) -> str:
        return f"{self.procedure_code} · {self.get_case_display()}"

    def get_absolute_url(self) -> str:
        return reverse("specification-detail", args=[self.specification_id])

    def audit_subject(self) -> str:
        return record_key(Specification, self.specification_id)

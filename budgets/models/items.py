"""What customers bring: samples to test and devices to calibrate."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from budgets.models.worksheets import Worksheet
from instruments.models import Instrument
from instruments.models.rules import positive
from laboratory.models import (
    Audited,
    Customer,
    ExactDecimalField,
    Service,
    Specification,
    record_key,
)
from laboratory.models.accreditation import BENCH_PARTS, BENCH_UNITS


class Item(Audited):
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"))
    received_on = models.DateField(_("received on"), default=timezone.localdate)
    condition = models.CharField(_("condition on receipt"), max_length=300)
    customer_data = models.TextField(
        _("information supplied by the customer"), max_length=2000, blank=True
    )
    specification = models.ForeignKey(
        Specification,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("state conformity against"),
    )

    class Meta:
        abstract = True


class Sample(Item):
    """One sample may be on many worksheets, one for each test."""

    number = models.CharField(_("number"), max_length=30, unique=True, editable=False)
    name = models.CharField(_("identification"), max_length=150)
    matrix = models.CharField(_("kind of sample"), max_length=100, blank=True)

    class Meta:
        verbose_name = _("sample")
        ordering = ["-id"]
        indexes = [models.Index(fields=["name", "-id"])]

    def __str__(self) -> str:
        return f"{self.number} · {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("sample-detail", args=[self.pk])


def item_unit(service: str) -> str:
    """The unit that an item is marked in. Blank where it has no one unit, as a pH meter."""
    if service == Service.MICROPIPETTE:
        return "µL"
    return BENCH_UNITS[BENCH_PARTS[service]] if service in BENCH_PARTS else ""


def kind_calibrated(service: str) -> str:
    """The register's kind of instrument."""
    return Service.PIPETTE if service == Service.MICROPIPETTE else service


class Device(Item):
    """An instrument, with any electrode or cell, as received for one calibration."""

    worksheet = models.OneToOneField(
        Worksheet, models.PROTECT, related_name="device", verbose_name=_("worksheet")
    )
    make = models.CharField(_("make"), max_length=100)
    model = models.CharField(_("model"), max_length=100)
    serial_number = models.CharField(_("serial number"), max_length=100)
    asset_code = models.CharField(_("customer's asset code"), max_length=60, blank=True)
    sensor = models.CharField(_("electrode or cell (make and model)"), max_length=200, blank=True)
    sensor_serial_number = models.CharField(
        _("serial number of the electrode or cell"), max_length=100, blank=True
    )
    shows_millivolts = models.BooleanField(_("The meter shows mV"), default=True)
    shows_cell_constant = models.BooleanField(_("The meter shows its cell constant"), default=True)
    chip_sensor = models.BooleanField(
        _("The electrode or cell holds a chip, so no signal can be injected"), default=False
    )
    recalibration_months = models.PositiveSmallIntegerField(
        _("recalibration interval asked for by the customer, in months"), null=True, blank=True
    )
    # Both are in `item_unit`.
    capacity = ExactDecimalField(_("capacity"), null=True, blank=True, validators=[positive])
    tolerance = ExactDecimalField(
        _("maximum permissible error"), null=True, blank=True, validators=[positive]
    )
    own_instrument = models.ForeignKey(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("the lab's own instrument"),
    )

    class Meta:
        verbose_name = _("item for calibration")

    def __str__(self) -> str:
        return f"{self.make} {self.model} · {self.serial_number}"

    def audit_subject(self) -> str:
        return record_key(Worksheet, self.worksheet_id)

"""A procedure's controls, their results and limits, and what was decided of a failed run."""

import math
from decimal import Decimal
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from budgets.engine.units import convert
from budgets.models import Measurement, Submission, Worksheet
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.wording import with_unit
from instruments.models import ReferenceLot
from laboratory.models import Audited, ExactDecimalField, User, record_key
from laboratory.models.audit import AuditedQuerySet
from quality.studies.control_chart import OUT_OF_CONTROL, Chart, Limits
from quality.studies.shapes import Reference

# Their zero is a convention, so a percentage of a result means nothing.
INTERVAL_UNITS = ("pH", "°C", "mV")


class Status(models.TextChoices):
    ACTION = "action", _("Beyond an action limit")
    TWO_OF_THREE = "two-of-three", _("Two of three beyond a warning limit")
    TREND = "trend", _("Seven rising or falling")
    SHIFT = "shift", _("Ten of eleven on one side")
    WARNING = "warning", _("Beyond a warning limit")
    IN_CONTROL = "in-control", _("In control")


class Series(Audited):
    """One control of one procedure, through all its versions. Another lot is another series.

    Those that are active make the procedure's control plan.
    """

    procedure_code = models.CharField(_("procedure"), max_length=30, db_index=True)
    unit = models.CharField(_("unit"), max_length=40, blank=True)
    role = models.CharField(_("kind of control"), max_length=10, choices=ControlRole)
    material = models.ForeignKey(
        ReferenceLot,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("reference material"),
    )
    added = ExactDecimalField(_("concentration added"), null=True, blank=True)
    u_added = ExactDecimalField(_("its standard uncertainty (%)"), null=True, blank=True)
    every = models.PositiveSmallIntegerField(_("one for so many samples"), null=True, blank=True)
    is_active = models.BooleanField(_("in the plan"), default=True)

    class Meta:
        verbose_name = _("control")
        ordering = ["role", "id"]

    def __str__(self) -> str:
        return f"{self.procedure_code} · {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("series-detail", args=[self.pk])

    @property
    def title(self) -> str:
        detail = str(self.material or "")
        if self.added is not None:
            detail = with_unit(str(self.added), self.unit)
        return " · ".join(filter(None, [str(self.get_role_display()), detail]))

    @property
    def chart(self) -> Chart:
        if self.role != ControlRole.DUPLICATE:
            return "x"
        return "range" if self.unit in INTERVAL_UNITS else "relative-range"

    @property
    def replicates(self) -> int | None:
        """Behind each point of a chart of ranges."""
        return None if self.chart == "x" else 2

    @property
    def chart_unit(self) -> str:
        is_relative = self.role == ControlRole.SPIKE or self.chart == "relative-range"
        return "%" if is_relative else self.unit

    @property
    def needs_sample(self) -> bool:
        return self.role in (ControlRole.DUPLICATE, ControlRole.SPIKE)

    @property
    def certified(self) -> Reference | None:
        lot = self.material
        if lot is None:
            return None
        return Reference(
            value=float(convert(lot.value, lot.unit, self.unit)),
            expanded_uncertainty=float(convert(lot.expanded_uncertainty, lot.unit, self.unit)),
            coverage_factor=float(lot.coverage_factor),
        )

    def demanded(self, samples: int) -> int:
        """How many a run with so many samples must hold."""
        if self.needs_sample and not samples:
            return 0
        return max(math.ceil(samples / self.every), 1) if self.every else 1

    def is_for(self, role: str, material: int | None, added: Decimal | str | None) -> bool:
        amount = None if added is None else Decimal(added)
        return (self.role, self.material_id, self.added) == (role, material, amount)


class SeriesPart(Audited):
    class Meta:
        abstract = True

    series_id: int

    def audit_subject(self) -> str:
        return record_key(Series, self.series_id)


class ControlLimits(SeriesPart):
    """One version. The newest judges new runs, and each point keeps the one that judged it."""

    permanent = True

    series = models.ForeignKey(
        Series, models.PROTECT, related_name="limits", verbose_name=_("control")
    )
    centre = models.FloatField(_("centre line"))
    s = models.FloatField(_("standard deviation"))
    # Zero where s was typed.
    runs = models.PositiveIntegerField(_("runs behind the limits"), default=0)
    reason = models.CharField(_("reason"), max_length=300)
    set_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("set by"))
    set_at = models.DateTimeField(_("set at"), default=timezone.now)

    class Meta:
        verbose_name = _("control limits")
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.series)

    def for_chart(self, series: Series) -> Limits:
        return Limits(self.centre, self.s, series.replicates)


class PointQuerySet(AuditedQuerySet):
    def charted(self) -> Self:
        """A failed result stays, whatever became of its readings."""
        return self.filter(models.Q(is_withdrawn=False) | models.Q(status__in=OUT_OF_CONTROL))

    def counted(self) -> Self:
        """Those that limits and rules take into account."""
        return self.charted().filter(excluded_reason="")

    def of_reported_runs(self) -> Self:
        """Those that speak for results that the lab stands behind."""
        is_approved = models.Q(worksheet=None) | models.Q(worksheet__state=Worksheet.State.APPROVED)
        return self.filter(is_approved, is_withdrawn=False, excluded_reason="")


class Point(SeriesPart):
    """One control result: of a worksheet's row, or pasted in from the lab's earlier records."""

    series = models.ForeignKey(
        Series, models.PROTECT, related_name="points", verbose_name=_("control"), db_index=False
    )
    measured_on = models.DateField(_("date of measurement"))
    # As charted: a result, a recovery or a range.
    value = models.FloatField(_("value"))
    result = models.FloatField(_("result"))
    # That of the sample which was duplicated or spiked.
    partner = models.FloatField(_("result of the sample"), null=True, blank=True)
    expanded_uncertainty = models.FloatField(_("expanded uncertainty"), null=True, blank=True)
    coverage_factor = models.FloatField(_("coverage factor"), default=2.0)
    replicates = models.PositiveIntegerField(_("replicates"), null=True, blank=True)
    # Of one replicate, as a standard deviation of the result.
    repeatability = models.FloatField(_("repeatability"), null=True, blank=True)
    # None for a result that was pasted in.
    dilution = models.FloatField(_("Dilution"), null=True, blank=True)
    # See `quality.basis`.
    basis = models.CharField(_("basis of the uncertainty"), max_length=16)
    limits = models.ForeignKey(
        ControlLimits,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("control limits"),
    )
    # Blank where there were no limits yet.
    status = models.CharField(_("state"), max_length=12, choices=Status, blank=True)
    worksheet = models.ForeignKey(
        Worksheet,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="control_points",
        verbose_name=_("worksheet"),
    )
    row = models.ForeignKey(
        Measurement, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("row")
    )
    analyst = models.TextField(_("analyst"), blank=True)
    lots = models.TextField(_("lots and solutions"), blank=True)
    calibrations = models.TextField(_("instruments and certificates"), blank=True)
    is_withdrawn = models.BooleanField(_("its readings were changed or left out"), default=False)
    excluded_reason = models.CharField(
        _("reason for leaving it out of the limits"), max_length=300, blank=True
    )

    objects = PointQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        verbose_name = _("control result")
        ordering = ["-measured_on", "-id"]
        indexes = [
            models.Index(fields=["series", "-measured_on", "-id"]),
            models.Index(fields=["status", "worksheet"]),
        ]

    def __str__(self) -> str:
        return f"{self.series} · {self.measured_on}"

    @property
    def has_failed(self) -> bool:
        return self.status in OUT_OF_CONTROL


class ClaimTest(SeriesPart):
    """One test of the stated U against a control sample's latest runs."""

    permanent = True

    series = models.ForeignKey(
        Series, models.PROTECT, related_name="tests", verbose_name=_("control")
    )
    basis = models.CharField(_("basis of the uncertainty"), max_length=16)
    last_point = models.ForeignKey(
        Point, models.PROTECT, related_name="+", verbose_name=_("last run")
    )
    runs = models.PositiveIntegerField(_("runs"))
    s = models.FloatField(_("standard deviation"))
    claimed_u = models.FloatField(_("stated standard uncertainty"))
    scatter_ratio = models.FloatField(_("their ratio"))
    scatter_critical = models.FloatField(_("critical value"))
    covered = models.PositiveIntegerField(_("results that reach the certified value"))
    is_too_small = models.BooleanField(_("U is too small"))

    class Meta:
        verbose_name = _("check of the stated uncertainty")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.series)


class Ruling(Audited):
    """A manager's decision on a run that is out of control, or lacks a control."""

    class Decision(models.TextChoices):
        REPEAT = "repeat", _("Repeat the run")
        RELEASE = "release", _("Release the results")

    permanent = True

    worksheet = models.ForeignKey(
        Worksheet, models.PROTECT, related_name="rulings", verbose_name=_("worksheet")
    )
    # None for a worksheet that had already been cancelled.
    submission = models.ForeignKey(
        Submission,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("submission"),
    )
    cause = models.TextField(_("cause"), max_length=2000)
    decision = models.CharField(_("decision"), max_length=10, choices=Decision)
    reason = models.TextField(_("why the results hold"), max_length=2000, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided at"), default=timezone.now)

    class Meta:
        verbose_name = _("decision on a failed run")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.get_decision_display())

    def audit_subject(self) -> str:
        return record_key(Worksheet, self.worksheet_id)

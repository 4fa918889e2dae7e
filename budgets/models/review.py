"""What submitting freezes, what the reviewer decides, and what approval yields."""

from decimal import Decimal
from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from budgets.models.items import Sample
from budgets.models.procedures import Procedure
from budgets.models.worksheets import Measurement, Worksheet, WorksheetPart
from budgets.snapshot.format import Figures, Snapshot
from budgets.snapshot.lifting import read_snapshot
from budgets.snapshot.wording import stated_result
from laboratory.models import Audited, Customer, ExactDecimalField, User
from laboratory.models.audit import AuditedQuerySet


class FrozenContent(WorksheetPart):
    """A snapshot (see budgets.snapshot) as canonical JSON text.

    Text, because PostgreSQL's jsonb reorders keys and rewrites numbers. In a table of its
    own, so that no list ever reads it.
    """

    permanent = True
    audit_hidden = ("text",)

    text = models.TextField(_("content"))
    sha256 = models.CharField(_("SHA-256 digest"), max_length=64)

    class Meta:
        verbose_name = _("frozen results")

    def __str__(self) -> str:
        return self.sha256[:12]


class Submission(WorksheetPart):
    permanent = True

    content = models.OneToOneField(FrozenContent, models.PROTECT, verbose_name=_("frozen results"))
    engine_version = models.CharField(_("engine version"), max_length=20)
    submitted_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("submitted by")
    )
    submitted_at = models.DateTimeField(_("submitted at"), default=timezone.now)

    class Meta:
        verbose_name = _("submission")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.worksheet)

    @cached_property
    def snapshot(self) -> Snapshot:
        return read_snapshot(self.content.text)


class Decision(WorksheetPart):
    class Verdict(models.TextChoices):
        APPROVED = "approved", _("Approved")
        RETURNED = "returned", _("Returned")
        RECALLED = "recalled", _("Taken back by the analyst")
        REOPENED = "reopened", _("Reopened")
        CANCELLED = "cancelled", _("Cancelled")

    permanent = True

    submission = models.ForeignKey(
        Submission,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="decisions",
        verbose_name=_("submission"),
    )
    verdict = models.CharField(_("decision"), max_length=10, choices=Verdict)
    comment = models.TextField(_("comment"), blank=True)
    # The reviewer's reason for accepting each kind of warning, by the finding's code.
    reasons = models.JSONField(_("reasons for accepting warnings"), default=dict, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided at"), default=timezone.now)

    class Meta:
        verbose_name = _("review")
        ordering = ["id"]
        indexes = [models.Index(fields=["verdict", "submission"], name="decision_by_verdict")]

    def __str__(self) -> str:
        return str(self.get_verdict_display())


class ResultQuerySet(AuditedQuerySet):
    def standing(self) -> Self:
        """Those whose submission is still their worksheet's: it has not been reopened since."""
        # From a join on both columns PostgreSQL expects one row, and plans to read every result.
        holders = Worksheet.objects.filter(submission=models.OuterRef("submission"))
        return self.filter(models.Exists(holders))


class Result(WorksheetPart):
    """One approved row, for reports to gather and lists to show. The snapshot holds its budget."""

    permanent = True

    submission = models.ForeignKey(
        Submission, models.PROTECT, related_name="results", verbose_name=_("submission")
    )
    measurement = models.ForeignKey(
        Measurement, models.PROTECT, related_name="results", verbose_name=_("row")
    )
    procedure_code = models.CharField(_("procedure"), max_length=30)
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, verbose_name=_("customer")
    )
    sample = models.ForeignKey(
        Sample,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="results",
        verbose_name=_("sample"),
    )
    # As stated. Below the quantification limit, the value is that limit and there is no U.
    value = ExactDecimalField(_("value"))
    expanded_uncertainty = ExactDecimalField(_("expanded uncertainty"), null=True, blank=True)
    unit = models.CharField(_("unit"), max_length=30, blank=True)

    objects = ResultQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        verbose_name = _("result")
        ordering = ["id"]
        indexes = [
            models.Index(fields=["procedure_code", "-id"]),
            models.Index(fields=["procedure_code", "-worksheet"]),
        ]

    def __str__(self) -> str:
        return str(self.measurement)

    @property
    def stands(self) -> bool:
        """False once its worksheet has been reopened."""
        return self.worksheet.submission_id == self.submission_id

    @property
    def figures(self) -> Figures:
        value, expanded = f"{self.value:f}", self.expanded_uncertainty
        return {
            "value": None if expanded is None else value,
            "expanded_uncertainty": None if expanded is None else f"{Decimal(expanded):f}",
            "below_limit": value if expanded is None else None,
            "unit": self.unit,
        }

    @property
    def stated(self) -> str:
        return stated_result(self.figures)


class Solution(Audited):
    """What an approved preparation or standardisation yields, for other worksheets to pick."""

    number = models.CharField(_("number"), max_length=30, unique=True)
    result = models.OneToOneField(
        Result, models.PROTECT, related_name="solution", verbose_name=_("result")
    )
    procedure = models.ForeignKey(
        Procedure, models.PROTECT, related_name="+", verbose_name=_("procedure")
    )
    prepared_on = models.DateField(_("prepared on"))
    expires_on = models.DateField(_("expires on"), db_index=True)
    discarded_on = models.DateField(_("discarded on"), null=True, blank=True)

    class Meta:
        verbose_name = _("solution")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.number} · {self.procedure.title}"

    def get_absolute_url(self) -> str:
        return reverse("solution-detail", args=[self.pk])

    @property
    def is_approved(self) -> bool:
        """False once the worksheet that made it has been reopened."""
        return self.result.stands


class Reliance(models.Model):
    """A submission rests on a record, directly or through solutions.

    An index of the frozen snapshots, written with them, for the day an instrument proves faulty.
    """

    permanent = True

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="reliances")
    record = models.CharField(max_length=80)
    measured_on = models.DateField()
    # The solution through which it does so, as a label, or blank.
    through = models.CharField(max_length=30, blank=True)

    class Meta:
        indexes = [models.Index(fields=["record", "-measured_on", "-id"])]

    def __str__(self) -> str:
        return self.record

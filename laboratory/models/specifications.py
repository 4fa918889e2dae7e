"""Limits that results are judged against, and the rule that decides."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models.accreditation import Part
from laboratory.models.audit import Audited, record_key
from laboratory.models.fields import ExactDecimalField
from laboratory.models.lab import Customer


class DecisionRule(models.TextChoices):
    SIMPLE = "simple", _("Simple acceptance")
    GUARD_BAND = "guard-band", _("Guard band")
    FOUR_OUTCOME = "four-outcome", _("Guard band with four outcomes")


class Specification(Audited):
    name = models.CharField(_("name"), max_length=200)
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="specifications",
        verbose_name=_("customer"),
        help_text=_("Leave blank if it serves every customer."),
    )
    rule = models.CharField(
        _("decision rule"), max_length=20, choices=DecisionRule, default=DecisionRule.SIMPLE
    )
    guard_factor = ExactDecimalField(
        _("guard band, as a multiple of U"),
        default=Decimal(1),
        help_text=_("Usually 1. Simple acceptance does not use it."),
    )
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("specification")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("specification-detail", args=[self.pk])

    def clean(self) -> None:
        if self.rule != DecisionRule.SIMPLE and (self.guard_factor or 0) <= 0:
            raise ValidationError({"guard_factor": _("It must be greater than zero.")})


class Limit(Audited):
    """What one procedure's result may be. In a calibration, the result is the error."""

    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="limits", verbose_name=_("specification")
    )
    procedure_code = models.CharField(_("procedure"), max_length=60)
    part = models.CharField(_("part"), max_length=20, choices=Part, blank=True)
    lower = ExactDecimalField(_("lower limit"), null=True, blank=True)
    upper = ExactDecimalField(_("upper limit"), null=True, blank=True)
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    percent = ExactDecimalField(
        _("percentage of the reference value"),
        null=True,
        blank=True,
        help_text=_("It widens both limits. Alone, it allows that error on either side of zero."),
    )

    class Meta:
        verbose_name = _("limit")
        ordering = ["procedure_code", "part"]
        constraints = [
            models.UniqueConstraint(
                fields=["specification", "procedure_code", "part"],
                name="one_limit_per_result",
                violation_error_message=_("This specification already has a limit for that."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.procedure_code} {self.get_part_display()}".strip()

    def get_absolute_url(self) -> str:
        return reverse("specification-detail", args=[self.specification_id])

    def audit_subject(self) -> str:
        return record_key(Specification, self.specification_id)

    def clean(self) -> None:
        given = [limit for limit in (self.lower, self.upper) if limit is not None]
        if not given and self.percent is None:
            raise ValidationError({"upper": _("Give at least one limit.")})
        if len(given) == 2 and given[0] >= given[1]:
            raise ValidationError({"upper": _("The upper limit must be above the lower one.")})
        if self.percent is not None and self.percent <= 0:
            raise ValidationError({"percent": _("It must be greater than zero.")})
        if self.percent is not None and len(given) == 1:
            raise ValidationError({"percent": _("With a percentage, give both limits or neither.")})

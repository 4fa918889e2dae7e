"""The tests asked for. Where each stands follows from the rows that its sample has."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from budgets.models import Measurement, Sample
from budgets.snapshot.format import Figures
from budgets.snapshot.resources import text
from laboratory.models import Audited, ExactDecimalField, record_key


class SamplePart(Audited):
    sample_id: int

    class Meta:
        abstract = True

    def audit_subject(self) -> str:
        return record_key(Sample, self.sample_id)


class AskedTest(SamplePart):
    sample = models.ForeignKey(
        Sample, models.PROTECT, related_name="asked_tests", verbose_name=_("sample")
    )
    procedure_code = models.CharField(_("procedure"), max_length=30)
    # One, and one more for each repetition.
    runs_wanted = models.PositiveSmallIntegerField(_("runs asked for"), default=1)
    cancelled_because = models.CharField(_("reason for cancelling"), max_length=300, blank=True)
    # False once reported, cancelled or supplied, so that the work list never reads history.
    is_open = models.BooleanField(default=True)

    audit_ignored = ("is_open",)

    class Meta:
        verbose_name = _("test asked for")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["sample", "procedure_code"], name="asked_once")
        ]
        indexes = [models.Index(fields=["id"], condition=models.Q(is_open=True), name="open_tests")]

    def __str__(self) -> str:
        return self.procedure_code


class SetAside(SamplePart):
    """A row that is kept on record, and that no report takes."""

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="+", verbose_name=_("sample"))
    row = models.OneToOneField(
        Measurement, models.PROTECT, related_name="set_aside", verbose_name=_("row")
    )
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        verbose_name = _("result set aside")

    def __str__(self) -> str:
        return str(self.row.stage.worksheet)


class OutsideResult(SamplePart):
    """A result that no worksheet of this lab computed. It is stated as it was given."""

    class Source(models.TextChoices):
        FIELD = "field", _("Measured in the field")
        OTHER_LAB = "other-lab", _("Supplied by another laboratory")

    sample = models.ForeignKey(
        Sample, models.PROTECT, related_name="outside_results", verbose_name=_("sample")
    )
    procedure_code = models.CharField(_("test"), max_length=30)
    source = models.CharField(_("source"), max_length=10, choices=Source)
    value = ExactDecimalField(_("result"))
    is_below_limit = models.BooleanField(_("The result is “<” this value"), default=False)
    expanded_uncertainty = ExactDecimalField(_("expanded uncertainty"), null=True, blank=True)
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    measured_on = models.DateField(_("date of measurement"))
    method = models.CharField(_("published method"), max_length=150, blank=True)
    laboratory = models.CharField(_("laboratory and its report"), max_length=200, blank=True)
    accreditation_number = models.CharField(
        _("its accreditation number, if the test is in its scope"), max_length=40, blank=True
    )

    class Meta:
        verbose_name = _("result from outside")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["sample", "procedure_code", "source"],
                name="supplied_once",
                violation_error_message=_("The sample already has such a result for that test."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.procedure_code} · {self.get_source_display()}"

    @property
    def figures(self) -> Figures:
        return {
            "value": None if self.is_below_limit else text(self.value),
            "expanded_uncertainty": text(self.expanded_uncertainty),
            "below_limit": text(self.value) if self.is_below_limit else None,
            "unit": self.unit,
        }

"""Results that were frozen under rules which a later release corrected."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from budgets.models.review import Submission
from budgets.models.worksheets import WorksheetPart


class Unassessed(models.Model):
    """Still to be held against the corrected rules. The migration that corrects one fills this."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.submission)


class Reassessment(WorksheetPart):
    """What the corrected rules would change. It is open until reopened, or kept for a reason."""

    submission = models.ForeignKey(
        Submission, models.PROTECT, related_name="+", verbose_name=_("submission")
    )
    findings = models.JSONField(_("findings"))
    kept_because = models.TextField(_("reason for keeping it"), blank=True)

    class Meta:
        verbose_name = _("comparison with corrected rules")
        ordering = ["-submission"]

    def __str__(self) -> str:
        return str(self.worksheet)

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.rules import at_least_one, not_negative, positive, up_to_today
from laboratory.models import Audited, ExactDecimalField
from quality.studies import proficiency

FIGURES = ("result", "assigned", "sigma_pt", "u_assigned", "expanded_uncertainty")


class Round(Audited):
    """One result in a proficiency test, with the provider's figures."""

    class Verdict(models.TextChoices):
        SATISFACTORY = "satisfactory", _("Satisfactory")
        QUESTIONABLE = "questionable", _("Questionable")
        UNSATISFACTORY = "unsatisfactory", _("Unsatisfactory")

    procedure_code = models.CharField(_("procedure"), max_length=30, db_index=True)
    unit = models.CharField(_("unit"), max_length=40, blank=True)
    provider = models.CharField(_("provider"), max_length=150)
    name = models.CharField(_("round and item"), max_length=100)
    measured_on = models.DateField(_("date of measurement"), validators=[up_to_today])
    result = ExactDecimalField(_("the lab's result"))
    expanded_uncertainty = ExactDecimalField(
        _("the lab's U"), null=True, blank=True, validators=[positive]
    )
    coverage_factor = ExactDecimalField(
        _("coverage factor"), null=True, blank=True, validators=[at_least_one]
    )
    assigned = ExactDecimalField(_("assigned value"))
    u_assigned = ExactDecimalField(
        _("standard uncertainty of the assigned value"),
        null=True,
        blank=True,
        validators=[not_negative],
    )
    sigma_pt = ExactDecimalField(
        _("standard deviation for assessment, σ"), null=True, blank=True, validators=[positive]
    )
    action = models.TextField(_("cause, and what was done"), max_length=2000, blank=True)
    # The next two follow from the figures. They are kept so that a to-do list can ask for them.
    verdict = models.CharField(_("verdict"), max_length=15, choices=Verdict, blank=True)
    is_understated = models.BooleanField(_("U is too small"), default=False)

    class Meta:
        verbose_name = _("proficiency round")
        ordering = ["-measured_on", "-id"]

    def __str__(self) -> str:
        return f"{self.procedure_code} · {self.provider} · {self.name}"

    @property
    def scores(self) -> proficiency.Scores:
        names = (*FIGURES, "coverage_factor") if self.expanded_uncertainty else FIGURES
        given = {name: figure for name in names if (figure := getattr(self, name)) is not None}
        return proficiency.score(proficiency.Round(**given))

    @property
    def needs_action(self) -> bool:
        is_bad = self.verdict == self.Verdict.UNSATISFACTORY or self.is_understated
        return is_bad and not self.action

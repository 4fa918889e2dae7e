"""A procedure is the lab's versioned use of one or more methods."""

from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from budgets.methods.entry import Field, Form
from budgets.methods.registry import METHODS
from laboratory.models import Audited, ExactDecimalField, Service, record_key


class Purpose(models.TextChoices):
    TEST = "test", _("Test")
    CALIBRATION = "calibration", _("Calibration")
    SOLUTION = "solution", _("Solution")


def in_readers_language(name: str, english_name: str) -> str:
    return english_name if english_name and get_language() == "en" else name


class Procedure(Audited):
    """One version. Once published it never changes: worksheets point at it."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PUBLISHED = "published", _("In use")
        RETIRED = "retired", _("Retired")

    class Approach(models.TextChoices):
        GUIDE = "guide", _("As the guide")
        GUM = "gum", _("Strict GUM")

    class Rounding(models.TextChoices):
        NEAREST = "nearest", _("To the nearest")
        UP = "up", _("Always up")

    class Interval(models.TextChoices):
        STUDENT = "t", _("Coverage factor")
        MONTE_CARLO = "monte-carlo", _("Monte Carlo")

    code = models.CharField(_("code"), max_length=30)
    version = models.PositiveIntegerField(_("version"), default=1)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    name = models.CharField(_("name"), max_length=150)
    english_name = models.CharField(_("name in English"), max_length=150, blank=True)
    purpose = models.CharField(_("purpose"), max_length=12, choices=Purpose)
    service = models.CharField(_("service"), max_length=20, choices=Service, blank=True)
    reference = models.CharField(_("published method"), max_length=300, blank=True)
    instructions = models.TextField(_("instructions"), blank=True)
    english_instructions = models.TextField(_("instructions in English"), blank=True)
    approach = models.CharField(_("approach"), max_length=5, choices=Approach, default="guide")
    coverage_probability = ExactDecimalField(_("coverage probability"), default=Decimal("0.9545"))
    coverage_factor = ExactDecimalField(_("fixed coverage factor"), null=True, blank=True)
    coverage_interval = models.CharField(
        _("coverage interval"), max_length=12, choices=Interval, default=Interval.STUDENT
    )
    rounding = models.CharField(
        _("rounding of U"), max_length=7, choices=Rounding, default=Rounding.NEAREST
    )
    significant_digits = models.PositiveSmallIntegerField(
        _("significant digits of U"), choices=[(1, "1"), (2, "2")], default=2
    )
    monte_carlo_trials = models.PositiveIntegerField(_("Monte Carlo trials"), default=100_000)
    quantification_limit = ExactDecimalField(_("quantification limit"), null=True, blank=True)
    shelf_days = models.PositiveIntegerField(_("shelf life in days"), null=True, blank=True)
    # The `top_down` and `sampling` of its requests, each copied from a frozen study that it names.
    evidence = models.JSONField(_("terms from studies"), default=dict, blank=True)

    class Meta:
        verbose_name = _("procedure")
        ordering = ["code", "-version"]
        constraints = [
            models.UniqueConstraint(fields=["code", "version"], name="one_procedure_per_version"),
            models.UniqueConstraint(
                fields=["code"], condition=models.Q(state="published"), name="one_version_in_use"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.code} v{self.version} · {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("procedure-detail", args=[self.pk])

    @property
    def title(self) -> str:
        return in_readers_language(self.name, self.english_name)

    @property
    def shown_instructions(self) -> str:
        return in_readers_language(self.instructions, self.english_instructions)


class ProcedureStage(Audited):
    """One method, set up. Numbers in the JSON fields are strings, to keep their digits."""

    procedure = models.ForeignKey(
        Procedure, models.PROTECT, related_name="stages", verbose_name=_("procedure")
    )
    position = models.PositiveSmallIntegerField(_("position"), default=0)
    method = models.CharField(_("method"), max_length=40)
    setup = models.CharField(_("set-up"), max_length=30, blank=True)
    replicates = models.PositiveSmallIntegerField(_("replicates"), default=3)
    # The part of the request's data that the procedure fixes.
    settings = models.JSONField(_("settings"), default=dict, blank=True)
    # Nominal values of the calibration points, in the method's unit.
    points = models.JSONField(_("points"), default=list, blank=True)
    # The rest is by field path. Numbers that a new worksheet starts with (a list for a series):
    defaults = models.JSONField(_("usual values"), default=dict, blank=True)
    # Keys of the records that it starts with:
    picks = models.JSONField(_("usual instruments"), default=dict, blank=True)
    # How a certificate's errors are treated, where they are not corrected:
    treatments = models.JSONField(_("treatment of errors"), default=dict, blank=True)
    # The code of the procedure that a solution must come from, so that no one picks the wrong one:
    solutions_from = models.JSONField(_("origin of solutions"), default=dict, blank=True)

    class Meta:
        verbose_name = _("stage of a procedure")
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return gettext(METHODS[self.method].label)

    def audit_subject(self) -> str:
        return record_key(Procedure, self.procedure_id)

    @cached_property
    def form(self) -> Form:
        return METHODS[self.method].form(self.settings, self.setup)

    def field(self, path: str) -> Field | None:
        return next((field for field in self.form.fields if field.path == path), None)

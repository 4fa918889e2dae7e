"""A worksheet is one job. Its stages hold rows (measurements), and its rows hold readings."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from budgets.models.procedures import Procedure, ProcedureStage
from budgets.snapshot.roles import ControlRole
from instruments.models import Instrument, ReagentLot, ReferenceLot
from laboratory.models import Audited, ExactDecimalField, StoredFile, User, record_key


class Worksheet(Audited):
    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Awaiting review")
        APPROVED = "approved", _("Approved")
        CANCELLED = "cancelled", _("Cancelled")

    number = models.CharField(_("number"), max_length=30, unique=True, editable=False)
    procedure = models.ForeignKey(Procedure, models.PROTECT, verbose_name=_("procedure"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    # Goes up with every change, so that a page can tell that it is out of date.
    revision = models.PositiveIntegerField(default=1)
    reference = models.CharField(_("order or LIMS reference"), max_length=100, blank=True)
    measured_on = models.DateField(_("date of measurement"), default=timezone.localdate)
    started_at = models.TimeField(_("time at which the analysis started"), null=True, blank=True)
    place = models.CharField(_("place of work, if not the lab"), max_length=200, blank=True)
    ambient_temperature = ExactDecimalField(_("ambient temperature (°C)"), null=True, blank=True)
    ambient_humidity = ExactDecimalField(_("relative humidity (%)"), null=True, blank=True)
    expires_on = models.DateField(_("the solution expires on"), null=True, blank=True)
    deviations = models.TextField(_("deviations from the method"), max_length=2000, blank=True)
    notes = models.TextField(_("internal notes"), max_length=2000, blank=True)
    created_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("opened by")
    )
    created_at = models.DateTimeField(_("opened at"), default=timezone.now)
    # What is under review or approved. A draft has none.
    submission = models.OneToOneField(
        "Submission",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="current_of",
        verbose_name=_("submission"),
    )
    # Approved, with a result that no valid document carries yet. Kept so that to-do lists
    # need not search ten years of records.
    awaits_issue = models.BooleanField(default=False)

    audit_ignored = ("revision", "awaits_issue")

    class Meta:
        verbose_name = _("worksheet")
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["state", "-id"]),
            models.Index(fields=["procedure", "-id"]),
            models.Index(fields=["reference"]),
            models.Index(
                fields=["-id"], condition=models.Q(awaits_issue=True), name="awaiting_issue"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("worksheet-detail", args=[self.pk])


class WorksheetPart(Audited):
    worksheet = models.ForeignKey(
        Worksheet, models.PROTECT, related_name="%(class)ss", verbose_name=_("worksheet")
    )

    class Meta:
        abstract = True

    def audit_subject(self) -> str:
        return record_key(Worksheet, self.worksheet_id)


class Contribution(WorksheetPart):
    """Someone who worked on the worksheet, and so may not approve it."""

    permanent = True

    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("person"))

    class Meta:
        verbose_name = _("participation")
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["worksheet", "user"], name="listed_once")]

    def __str__(self) -> str:
        return str(self.user)


class Attachment(WorksheetPart):
    """The original file that readings were imported from."""

    permanent = True

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name=_("file"))

    class Meta:
        verbose_name = _("attachment")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.file)


class Stage(WorksheetPart):
    definition = models.ForeignKey(
        ProcedureStage, models.PROTECT, related_name="+", verbose_name=_("method")
    )
    after_adjustment = models.BooleanField(_("after adjustment"), default=False)

    class Meta:
        verbose_name = _("stage")
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.definition)


class StagePart(Audited):
    stage = models.ForeignKey(
        Stage, models.PROTECT, related_name="%(class)ss", verbose_name=_("stage")
    )

    class Meta:
        abstract = True

    def audit_subject(self) -> str:
        return self.stage.audit_subject()

    def field_label(self, path: str) -> str:
        field = self.stage.definition.field(path)
        if field is None:
            return path
        group = f"{gettext(field.group)} {field.group_number or ''}".strip() if field.group else ""
        return " · ".join(filter(None, [group, gettext(field.label)]))


class Measurement(StagePart):
    """A row of the grid, and one request to the engine: a sample, a point or a solution."""

    sample = models.ForeignKey(
        "Sample",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="measurements",
        verbose_name=_("sample"),
    )
    nominal = ExactDecimalField(_("point"), null=True, blank=True)  # in the method's unit
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    left_out_reason = models.CharField(_("reason for leaving out"), max_length=300, blank=True)
    with_sampling = models.BooleanField(_("U includes sampling"), default=False)
    # A control has a role and no sample, so it never becomes a customer's result.
    role = models.CharField(_("kind of control"), max_length=10, choices=ControlRole, blank=True)
    material = models.ForeignKey(
        ReferenceLot,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("reference material"),
    )
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="portions",
        verbose_name=_("sample duplicated or spiked"),
    )
    added = ExactDecimalField(_("concentration added"), null=True, blank=True)

    class Meta:
        verbose_name = _("row")
        ordering = ["id"]

    def __str__(self) -> str:
        if self.sample:
            return self.sample.name
        if self.role:
            return " · ".join(filter(None, [str(self.get_role_display()), self.label]))
        if self.nominal is not None:
            return f"{self.nominal:f} {self.stage.definition.form.unit}"
        return str(self.stage)

    @property
    def label(self) -> str:
        """The name of its sample or, for a control, of the sample or the lot behind it."""
        if self.parent:
            return self.parent.label
        if self.material:
            return self.material.lot_number
        return self.sample.name if self.sample else ""


class Reading(StagePart):
    """One cell, as typed. It belongs to a row, or to the stage where all rows share it."""

    measurement = models.ForeignKey(
        Measurement,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="readings",
        verbose_name=_("row"),
    )
    path = models.CharField(_("field"), max_length=80)
    position = models.PositiveIntegerField(_("position"), default=0)
    text = models.CharField(_("as typed"), max_length=100, blank=True)
    # Empty while the text is blank or is not yet understood.
    value = ExactDecimalField(_("value"), null=True, blank=True)
    left_out_reason = models.CharField(_("reason for leaving out"), max_length=300, blank=True)
    # Empty for a value that came from the procedure.
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
    # What the cell held before, oldest first, each with its text, by and at.
    earlier = models.JSONField(default=list, blank=True)

    audit_ignored = ("earlier", "entered_at", "entered_by")
    audit_in_name = ("path", "position")

    class Meta:
        verbose_name = _("reading")
        ordering = ["position", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["measurement", "path", "position"], name="one_reading_per_row_cell"
            ),
            models.UniqueConstraint(
                fields=["stage", "path", "position"],
                condition=models.Q(measurement=None),
                name="one_reading_per_stage_cell",
            ),
        ]

    def __str__(self) -> str:
        cell = f"{self.field_label(self.path)} {self.position + 1}"
        return f"{self.measurement} · {cell}" if self.measurement else cell


class Pick(StagePart):
    """An instrument, lot or solution that a stage uses. Exactly one of the four is set."""

    path = models.CharField(_("field"), max_length=80)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, verbose_name=_("instrument")
    )
    reagent = models.ForeignKey(
        ReagentLot, models.PROTECT, null=True, blank=True, verbose_name=_("reagent")
    )
    material = models.ForeignKey(
        ReferenceLot, models.PROTECT, null=True, blank=True, verbose_name=_("reference material")
    )
    solution = models.ForeignKey(
        "Solution", models.PROTECT, null=True, blank=True, verbose_name=_("solution")
    )

    audit_in_name = ("path",)

    class Meta:
        verbose_name = _("choice from the register")
        constraints = [models.UniqueConstraint(fields=["stage", "path"], name="one_pick_per_path")]

    def __str__(self) -> str:
        return self.field_label(self.path)

"""A validation study: drafted, approved by a second person, and then frozen."""

import json
from typing import NamedTuple, TypedDict

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from budgets.engine.format import Json
from laboratory.models import Audited, User, record_key
from quality.studies.evaluation import STUDIES

FORMAT = 1


class Judged(TypedDict):
    """One of the lab's criteria, against the figure that it concerns."""

    figure: str
    is_minimum: bool
    limit: str
    is_met: bool


class StudyContent(TypedDict):
    """All that a study shows. Approval freezes it."""

    format: int
    engine_version: str
    number: str
    kind: str
    title: str
    procedure_code: str
    unit: str
    # As `evaluate` takes and gives them.
    data: Json
    result: Json
    options: dict[str, str]
    criteria: list[Judged]
    # The numbers of the worksheets that the data came from.
    worksheets: list[str]
    authors: list[str]


class Author(NamedTuple):
    id: int
    name: str


class Study(Audited):
    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Awaiting review")
        APPROVED = "approved", _("Approved")
        CANCELLED = "cancelled", _("Cancelled")

    number = models.CharField(_("number"), max_length=30, unique=True, editable=False)
    procedure_code = models.CharField(_("procedure"), max_length=30, db_index=True)
    kind = models.CharField(_("kind of study"), max_length=20)
    title = models.CharField(_("level or matrix"), max_length=150, blank=True)
    unit = models.CharField(_("unit"), max_length=40, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    # As pasted, or else the worksheets that the data were drawn from.
    text = models.TextField(_("data as pasted"), blank=True)
    worksheets = models.JSONField(_("worksheets"), default=list, blank=True)
    # These three keep their numbers as text.
    options = models.JSONField(_("options"), default=dict, blank=True)
    criteria = models.JSONField(_("acceptance criteria"), default=dict, blank=True)
    data = models.JSONField(_("data"), default=dict)
    # The id and name of each person who worked on it, and so may not approve it.
    authors = models.JSONField(_("worked on by"), default=list, blank=True)
    # Why it was last returned, or cancelled.
    comment = models.TextField(_("comment"), blank=True)

    class Meta:
        verbose_name = _("study")
        ordering = ["-id"]
        indexes = [models.Index(fields=["state"])]

    def __str__(self) -> str:
        return f"{self.number} · {self.kind_label}"

    def get_absolute_url(self) -> str:
        return reverse("study-detail", args=[self.pk])

    @property
    def kind_label(self) -> str:
        return gettext(STUDIES[self.kind].label)

    @property
    def people(self) -> list[Author]:
        return [Author(*each) for each in self.authors]

    def is_work_of(self, user: User) -> bool:
        return any(author.id == user.pk for author in self.people)


class FrozenStudy(Audited):
    permanent = True
    audit_hidden = ("text",)

    study = models.OneToOneField(
        Study, models.PROTECT, related_name="frozen", verbose_name=_("study")
    )
    text = models.TextField(_("content"))
    sha256 = models.CharField(_("SHA-256 digest"), max_length=64)
    reason = models.TextField(_("reasons for accepting warnings"), blank=True)
    approved_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("decided by")
    )
    approved_at = models.DateTimeField(_("decided at"), default=timezone.now)

    class Meta:
        verbose_name = _("frozen results")

    def __str__(self) -> str:
        return self.sha256[:12]

    def audit_subject(self) -> str:
        return record_key(Study, self.study_id)

    @property
    def content(self) -> StudyContent:
        return json.loads(self.text)

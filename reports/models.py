"""Issued documents. None ever changes: a replacement or a withdrawal is a record of its own."""

from functools import cached_property
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from budgets.models import Result, Worksheet
from instruments.models import Certificate
from laboratory.models import Audited, Customer, StoredFile, User, record_key
from laboratory.models.audit import AuditedQuerySet
from reports.content.format import Content
from reports.content.lifting import read_content


class Kind(models.TextChoices):
    TEST_REPORT = "test-report", _("Test report")
    CERTIFICATE = "certificate", _("Calibration certificate")


class Language(models.TextChoices):
    PORTUGUESE = "pt-br", _("Portuguese")
    ENGLISH = "en", _("English")
    BOTH = "both", _("Portuguese and English")


class State(models.TextChoices):
    VALID = "valid", pgettext_lazy("document", "Valid")
    REPLACED = "replaced", pgettext_lazy("document", "Replaced")
    WITHDRAWN = "withdrawn", pgettext_lazy("document", "Withdrawn")


def is_valid(path: str) -> models.Q:
    """That the document at `path` is neither replaced nor withdrawn."""
    # From outer joins PostgreSQL expects one valid document, and plans to read them all first.
    replacements = Document.objects.filter(replaces=models.OuterRef(path))
    withdrawals = Withdrawal.objects.filter(document=models.OuterRef(path))
    return models.Q(~models.Exists(replacements), ~models.Exists(withdrawals))


class DocumentQuerySet(AuditedQuerySet):
    def in_state(self, state: str) -> Self:
        # These two are rare, so the search starts from them and not from every document.
        if state == State.REPLACED:
            amendments = Document.objects.filter(replaces__gt=0).order_by()
            return self.filter(pk__in=amendments.values("replaces"))
        if state == State.WITHDRAWN:
            return self.filter(pk__in=Withdrawal.objects.order_by().values("document"))
        return self.filter(is_valid("pk"))

    def for_lists(self) -> Self:
        """With all that the customer and the state need, and no file."""
        return self.select_related("customer", "replacement", "withdrawal")


class Document(Audited):
    permanent = True

    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    number = models.CharField(_("number"), max_length=30, unique=True)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="documents", verbose_name=_("customer")
    )
    # The device or the samples in a few words, for lists.
    subject = models.CharField(_("item"), max_length=300)
    language = models.CharField(_("language"), max_length=5, choices=Language)
    issued_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("issued by")
    )
    issued_at = models.DateTimeField(_("issued at"), db_index=True)
    is_accredited = models.BooleanField(_("carries the accreditation symbol"))
    is_signed = models.BooleanField(_("digitally signed"))
    # The unguessable part of the address of its public page.
    token = models.CharField(_("verification code"), max_length=32, unique=True)
    frozen = models.OneToOneField(
        StoredFile, models.PROTECT, related_name="+", verbose_name=_("frozen content")
    )
    pdf = models.OneToOneField(StoredFile, models.PROTECT, related_name="+", verbose_name=_("PDF"))
    dcc = models.OneToOneField(
        StoredFile,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("digital calibration certificate (XML)"),
    )
    replaces = models.OneToOneField(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="replacement",
        verbose_name=_("replaces"),
    )
    register_entry = models.OneToOneField(
        Certificate,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("certificate in the register"),
    )
    results: "models.ManyToManyField[Result, CarriedResult]" = models.ManyToManyField(
        Result, through="CarriedResult", related_name="documents"
    )

    objects = DocumentQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        verbose_name = _("document")
        ordering = ["-id"]
        indexes = [models.Index(fields=["kind", "-id"]), models.Index(fields=["customer", "-id"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("document-detail", args=[self.pk])

    @property
    def state(self) -> State:
        if hasattr(self, "withdrawal"):
            return State.WITHDRAWN
        return State.REPLACED if hasattr(self, "replacement") else State.VALID

    @cached_property
    def content(self) -> Content:
        return read_content(bytes(self.frozen.content))


class DocumentPart(Audited):
    permanent = True
    document_id: int

    class Meta:
        abstract = True

    def audit_subject(self) -> str:
        return record_key(Document, self.document_id)


class CarriedResult(DocumentPart):
    document = models.ForeignKey(
        Document, models.PROTECT, related_name="carried", verbose_name=_("document")
    )
    result = models.ForeignKey(
        Result, models.PROTECT, related_name="carried", verbose_name=_("result")
    )

    class Meta:
        verbose_name = _("result in a document")
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["document", "result"], name="carried_once")]

    def __str__(self) -> str:
        return self.document.number


class Withdrawal(DocumentPart):
    document = models.OneToOneField(
        Document, models.PROTECT, related_name="withdrawal", verbose_name=_("document")
    )
    reason = models.TextField(_("reason"))
    withdrawn_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("withdrawn by")
    )
    withdrawn_at = models.DateTimeField(_("withdrawn at"))

    class Meta:
        verbose_name = _("withdrawal")

    def __str__(self) -> str:
        return self.document.number


class Reopening(models.Model):
    """A worksheet that was reopened under a valid document, until that is put right.

    It follows from other records. It is kept so that no page reads every reopening of the past.
    """

    worksheet = models.OneToOneField(Worksheet, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return str(self.worksheet)


class Wording(Audited):
    """The lab's own words for one of the fixed sentences in `reports.content.texts`."""

    name = models.CharField(_("sentence"), max_length=30)
    language = models.CharField(_("language"), max_length=5, choices=Language)
    text = models.TextField(_("text"), max_length=1000)

    class Meta:
        verbose_name = _("wording of documents")
        constraints = [models.UniqueConstraint(fields=["name", "language"], name="worded_once")]

    def __str__(self) -> str:
        return f"{self.name} ({self.language})"

    def get_absolute_url(self) -> str:
        return reverse("document-wording")

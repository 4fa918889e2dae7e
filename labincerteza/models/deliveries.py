"""What leaves the lab by itself: e-mails and webhooks, and the link that a customer follows."""

import base64
import secrets
import uuid

from django.conf import settings
from django.core.validators import URLValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laboratory.models import Audited, User, record_key
from samples.models import SampleOrder


def new_webhook_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def new_link_token() -> str:
    return secrets.token_urlsafe(24)


class _AnyHost(URLValidator):
    """A LIMS on the lab's own network may have a name with no dot, which Django would refuse."""

    regex = r"(?i)\Ahttps?://[^\s/?#@]+(?:[/?]\S*)?\Z"


class Webhook(Audited):
    address = models.CharField(_("address (URL)"), max_length=400, validators=[_AnyHost()])
    secret = models.CharField(
        _("secret"), max_length=60, default=new_webhook_secret, editable=False
    )
    is_active = models.BooleanField(_("active"), default=True)

    audit_hidden = ("secret",)

    class Meta:
        verbose_name = _("webhook")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.address.partition("?")[0]

    def get_absolute_url(self) -> str:
        return reverse("webhook-edit", args=[self.pk])


class OrderLink(Audited):
    """Shows one order's state and documents to whoever has it."""

    order = models.ForeignKey(
        SampleOrder, models.PROTECT, related_name="links", verbose_name=_("order")
    )
    token = models.CharField(_("secret"), max_length=32, unique=True, default=new_link_token)
    expires_at = models.DateTimeField(_("valid until"))

    audit_hidden = ("token",)

    class Meta:
        verbose_name = _("customer's link")

    def __str__(self) -> str:
        return str(self.order)

    def audit_subject(self) -> str:
        return record_key(SampleOrder, self.order_id)

    @property
    def address(self) -> str:
        return settings.PUBLIC_URL + reverse("order-public", args=[self.token])


class Delivery(models.Model):
    """One thing to send. It is stored with what caused it, so no crash can come between."""

    class Kind(models.TextChoices):
        WEBHOOK = "webhook", _("Webhook")
        DOCUMENT = "document", _("Document")
        LINK = "link", _("Link to an order")
        RESET = "reset", _("Forgotten password")
        DIGEST = "digest", _("Daily list")

    class State(models.TextChoices):
        WAITING = "waiting", _("To be sent")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Not delivered")
        DROPPED = "dropped", _("Not sent")

    # The receiver tells a repeat by it, and a restore never gives one twice.
    uid = models.UUIDField(default=uuid.uuid4)
    kind = models.CharField(max_length=10, choices=Kind)
    # The key of the record that it is about, and that record's name.
    about = models.CharField(max_length=80, db_index=True)
    label = models.CharField(max_length=200)
    recipient = models.CharField(max_length=400)
    webhook = models.ForeignKey(Webhook, models.PROTECT, null=True, related_name="+")
    # A webhook's JSON. An e-mail is written when it is sent, so no password's link is stored.
    body = models.TextField(blank=True)
    asked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=8, choices=State, default=State.WAITING)
    due_at = models.DateTimeField(default=timezone.now)
    # A line for each attempt: its time and how it went.
    log = models.TextField(blank=True)
    failures = models.PositiveSmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["state", "due_at"])]

    def __str__(self) -> str:
        return self.label

    @property
    def record_id(self) -> int:
        return int(self.about.partition(":")[2])

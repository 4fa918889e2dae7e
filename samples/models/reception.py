"""An order, and how each of its samples was taken and arrived."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from budgets.models import Sample
from laboratory.models import Audited, Customer, ExactDecimalField, User, record_key
from samples.models.plans import SamplingPoint


class SampleOrder(Audited):
    number = models.CharField(_("number"), max_length=30, unique=True, editable=False)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="orders", verbose_name=_("customer")
    )
    reference = models.CharField(_("customer's or LIMS's reference"), max_length=100, blank=True)
    received_at = models.DateTimeField(_("received at"), default=timezone.now)
    received_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("received by")
    )
    # Given with the blank page, so that sending it twice makes one order.
    form_token = models.CharField(max_length=32, blank=True, db_index=True, editable=False)

    audit_ignored = ("form_token",)

    class Meta:
        verbose_name = _("order")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("order-detail", args=[self.pk])


class Sampler(models.TextChoices):
    LAB = "lab", _("The laboratory")
    CUSTOMER = "customer", _("The customer")


class Arrival(Audited):
    """A sample that was made inside a worksheet has none."""

    class Decision(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        RESERVED = "reserved", _("Accepted with a reservation")
        REFUSED = "refused", _("Refused")

    sample = models.OneToOneField(
        Sample, models.PROTECT, related_name="arrival", verbose_name=_("sample")
    )
    order = models.ForeignKey(
        SampleOrder, models.PROTECT, related_name="arrivals", verbose_name=_("order")
    )
    point = models.ForeignKey(
        SamplingPoint, models.PROTECT, related_name="arrivals", verbose_name=_("sampling point")
    )
    sampled_at = models.DateTimeField(_("sampled at"))
    sampled_by = models.CharField(_("sampled by"), max_length=8, choices=Sampler)
    preservation = models.CharField(_("preservation"), max_length=100, blank=True)
    temperature = ExactDecimalField(_("temperature on arrival (°C)"), null=True, blank=True)
    damage = models.CharField(_("damage on arrival"), max_length=200, blank=True)
    decision = models.CharField(
        _("decision"), max_length=8, choices=Decision, default=Decision.ACCEPTED
    )
    # What was wrong with it (ISO/IEC 17025, 7.4.3), as sentences for either language.
    faults = models.JSONField(_("faults on arrival"), default=list, blank=True)
    corrected_at = models.DateTimeField(null=True, blank=True, editable=False)

    audit_ignored = ("corrected_at",)

    class Meta:
        verbose_name = _("arrival")
        ordering = ["id"]
        indexes = [models.Index(fields=["point", "-sampled_at"])]

    def __str__(self) -> str:
        return str(self.sample)

    def audit_subject(self) -> str:
        return record_key(Sample, self.sample_id)

    @property
    def is_refused(self) -> bool:
        return self.decision == self.Decision.REFUSED

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models.rules import at_least_one, not_negative, positive, up_to_today
from instruments.models.states import LOT_STATES, state_field
from laboratory.models import Audited, ExactDecimalField, StoredFile

# An assay by titration can be certified a little above 100 %.
PURITY_SPAN = (1, 102)


class Lot(Audited):
    name = models.CharField(_("name"), max_length=200)
    lot_number = models.CharField(_("lot number"), max_length=60)
    received_on = models.DateField(
        _("received on"), null=True, blank=True, validators=[up_to_today]
    )
    expires_on = models.DateField(_("expires on"))
    file = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("file")
    )
    state = state_field(LOT_STATES)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.name} · {self.lot_number}"

    def clean(self) -> None:
        if self.received_on and self.expires_on and self.expires_on < self.received_on:
            raise ValidationError({"expires_on": _("It cannot come before the date of receipt.")})


class ReagentLot(Lot):
    formula = models.CharField(_("chemical formula"), max_length=80, blank=True)
    supplier = models.CharField(_("supplier"), max_length=200, blank=True)
    purity = ExactDecimalField(_("purity (%)"))
    purity_tolerance = ExactDecimalField(_("purity tolerance (%)"), validators=[not_negative])

    class Meta:
        verbose_name = _("reagent lot")
        ordering = ["name", "-expires_on", "id"]

    def get_absolute_url(self) -> str:
        return reverse("reagent-detail", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        if self.purity is None:
            return
        if not PURITY_SPAN[0] < self.purity <= PURITY_SPAN[1]:
            message = _("Give the purity in percent, above 1 and up to 102.")
            raise ValidationError({"purity": message})
        if self.purity_tolerance is not None and self.purity_tolerance >= self.purity:
            raise ValidationError({"purity_tolerance": _("It must be smaller than the purity.")})


class ReferenceLot(Lot):
    producer = models.CharField(_("producer"), max_length=200)
    follows_iso_17034 = models.BooleanField(_("the producer follows ISO 17034"), default=False)
    certificate_number = models.CharField(_("certificate number"), max_length=60)
    value = ExactDecimalField(_("certified value"))
    unit = models.CharField(_("unit"), max_length=20)
    expanded_uncertainty = ExactDecimalField(_("expanded uncertainty"), validators=[positive])
    coverage_factor = ExactDecimalField(_("coverage factor"), validators=[at_least_one])
    dof = ExactDecimalField(
        _("degrees of freedom"), null=True, blank=True, validators=[at_least_one]
    )
    nominal = ExactDecimalField(_("nominal value in the scope"), null=True, blank=True)

    class Meta:
        verbose_name = _("reference material lot")
        ordering = ["name", "-expires_on", "id"]

    def get_absolute_url(self) -> str:
        return reverse("material-detail", args=[self.pk])

    def clean(self) -> None:
        super().clean()
        if not (isinstance(self.value, Decimal) and isinstance(self.nominal, Decimal)):
            return
        # A nominal value in another unit, or of another lot, would bring the wrong CMC.
        if abs(self.nominal - self.value) > max(abs(self.nominal), abs(self.value)) / 2:
            message = _("It is far from the certified value. Give both in the same unit.")
            raise ValidationError({"nominal": message})

"""What happened to an instrument or a lot. These rows are added, and never changed."""

from decimal import Decimal

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.certificates import Certificate
from instruments.models.instruments import Instrument
from instruments.models.lots import ReagentLot, ReferenceLot
from instruments.models.routines import RoutineCheck
from instruments.models.rules import positive, up_to_today
from instruments.models.states import State
from laboratory.models import Audited, ExactDecimalField, record_key


class IntermediateCheck(Audited):
    permanent = True

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="checks", verbose_name=_("instrument")
    )
    checked_on = models.DateField(_("checked on"), validators=[up_to_today])
    standard = models.CharField(_("checked against"), max_length=200)
    unit = models.CharField(_("unit"), max_length=20, blank=True)
    reference_value = ExactDecimalField(_("reference value"), null=True, blank=True)
    indication = ExactDecimalField(_("indication"), null=True, blank=True)
    limit = ExactDecimalField(
        _("largest error allowed"), null=True, blank=True, validators=[positive]
    )
    # For one that was measured on the page of routine checks: its U, and the engine's request.
    routine = models.ForeignKey(
        RoutineCheck,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="checks",
        verbose_name=_("routine check"),
    )
    expanded_uncertainty = ExactDecimalField(_("expanded uncertainty"), null=True, blank=True)
    request = models.TextField(_("raw data"), blank=True, editable=False)
    passed = models.BooleanField(_("passed"), blank=True)
    notes = models.TextField(_("notes"), max_length=1000, blank=True)
    by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("recorded by")
    )

    class Meta:
        verbose_name = _("intermediate check")
        ordering = ["-checked_on", "-id"]
        indexes = [models.Index(fields=["instrument", "-checked_on"])]

    def __str__(self) -> str:
        return f"{self.instrument.code} · {self.checked_on}"

    def audit_subject(self) -> str:
        return record_key(Instrument, self.instrument_id)

    @property
    def error(self) -> Decimal | None:
        if self.indication is None or self.reference_value is None:
            return None
        return self.indication - self.reference_value


class IntervalReview(Audited):
    """A manager's answer to the drift and the interval that were proposed after a calibration."""

    permanent = True

    certificate = models.ForeignKey(
        Certificate,
        models.PROTECT,
        related_name="reviews",
        verbose_name=_("calibration certificate"),
    )
    drift = ExactDecimalField(_("drift"))
    days = models.PositiveIntegerField(_("days between calibrations"))
    days_before = models.PositiveIntegerField(_("days between calibrations until then"))
    is_accepted = models.BooleanField(_("accepted"))
    reason = models.TextField(_("reason"), max_length=1000, blank=True)
    reviewed_on = models.DateField(_("date"))
    by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("recorded by")
    )

    class Meta:
        verbose_name = _("review of the calibration interval")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.certificate} · {self.reviewed_on}"

    def audit_subject(self) -> str:
        return record_key(Instrument, self.certificate.instrument_id)


class StateChange(Audited):
    """From `since` on, one record is in `state`, whatever earlier entries said of those days."""

    permanent = True

    instrument = models.ForeignKey(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="state_changes",
        verbose_name=_("instrument"),
    )
    reagent = models.ForeignKey(
        ReagentLot,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="state_changes",
        verbose_name=_("reagent lot"),
    )
    material = models.ForeignKey(
        ReferenceLot,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="state_changes",
        verbose_name=_("reference material lot"),
    )
    state = models.CharField(_("state"), max_length=20, choices=State)
    since = models.DateField(_("since"), validators=[up_to_today])
    reason = models.TextField(_("reason"), max_length=1000)
    by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", verbose_name=_("recorded by")
    )

    class Meta:
        verbose_name = _("change of state")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.record}: {self.get_state_display()}"

    def audit_subject(self) -> str:
        return self.record.key

    @property
    def record(self) -> Instrument | ReagentLot | ReferenceLot:
        record = self.instrument or self.reagent or self.material
        assert record is not None
        return record

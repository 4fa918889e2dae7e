"""The checks that the lab repeats: what each instrument is held against, and how closely."""

from typing import Literal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.kinds import InstrumentKind
from instruments.models.instruments import Instrument
from instruments.models.lots import ReferenceLot
from instruments.models.rules import positive
from laboratory.models import Audited, ExactDecimalField, record_key
from laboratory.numbers import format_number

Way = Literal["weight", "volume", "thermometer", "chamber", "material"]
WAYS: dict[str, Way] = {
    InstrumentKind.BALANCE: "weight",
    InstrumentKind.BURETTE: "volume",
    InstrumentKind.PIPETTE: "volume",
    InstrumentKind.FLASK: "volume",
    InstrumentKind.THERMOMETER: "thermometer",
    InstrumentKind.CHAMBER: "chamber",
    InstrumentKind.PH_METER: "material",
    InstrumentKind.CONDUCTIVITY_METER: "material",
    InstrumentKind.PHOTOMETER: "material",
    InstrumentKind.OTHER: "material",
}


class RoutineCheck(Audited):
    """`point` and `limit` are in the instrument's unit. Its kind decides which fields apply."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="routines", verbose_name=_("instrument")
    )
    point = ExactDecimalField(_("point"), null=True, blank=True)
    # The weights, the balance that weighs the water, or the standard thermometer.
    standard = models.ForeignKey(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("standard"),
    )
    thermometer = models.ForeignKey(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("Water thermometer"),
    )
    material = models.ForeignKey(
        ReferenceLot,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("reference material lot"),
    )
    limit = ExactDecimalField(_("largest error allowed"), validators=[positive])
    is_active = models.BooleanField(_("active"), default=True)

    class Meta:
        verbose_name = _("routine check")
        ordering = ["instrument__location", "instrument__code", "id"]

    def __str__(self) -> str:
        return f"{self.instrument.code} · {self.against}"

    def get_absolute_url(self) -> str:
        return reverse("routine-detail", args=[self.pk])

    def audit_subject(self) -> str:
        return record_key(Instrument, self.instrument_id)

    @property
    def way(self) -> Way:
        return WAYS[self.instrument.kind]

    @property
    def against(self) -> str:
        point = "" if self.point is None else f"{format_number(self.point)} {self.instrument.unit}"
        names = [each.code for each in (self.standard, self.thermometer) if each]
        return " · ".join(filter(None, [point, *names, str(self.material or "")]))

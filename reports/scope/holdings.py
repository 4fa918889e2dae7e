"""Which reference materials the lab holds: only those may stand in its scope (12.1.2)."""

from datetime import date
from decimal import Decimal

from instruments.models import ReferenceLot
from instruments.validity import LOT_PREFETCH, lot_problems
from laboratory.models import Service

LOT_UNITS: dict[str, tuple[str, ...]] = {
    Service.PH_METER: ("pH",),
    Service.CONDUCTIVITY_METER: ("µS/cm", "mS/cm"),
}


def held_nominals(service: str, day: date) -> set[Decimal]:
    """The nominal values of the lots that were fit for use on that day."""
    lots = ReferenceLot.objects.filter(
        unit__in=LOT_UNITS.get(service, ()), expires_on__gte=day
    ).prefetch_related(*LOT_PREFETCH)
    return {lot.nominal for lot in lots if lot.nominal is not None and not lot_problems(lot, day)}

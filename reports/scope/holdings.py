"""Which reference materials the lab holds: only those may stand in its scope (12.1.2)."""

from datetime import date
from decimal import Decimal

from budgets.engine.units import compatible, convert
from instruments.models import ReferenceLot
from instruments.validity import LOT_PREFETCH, lot_problems
from laboratory.models import Part
from laboratory.services.cmcs import unit_of


def held_nominals(service: str, day: date) -> set[Decimal]:
    """The nominal values, in the scope's unit, of the lots that were fit for use on that day."""
    unit = unit_of(service, Part.MATERIAL)
    lots = ReferenceLot.objects.filter(expires_on__gte=day).prefetch_related(*LOT_PREFETCH)
    return {
        convert(lot.nominal, lot.unit, unit)
        for lot in lots
        if lot.nominal is not None and compatible(lot.unit, unit) and not lot_problems(lot, day)
    }

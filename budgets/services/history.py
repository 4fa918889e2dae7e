"""How a worksheet's uncertainties compare with those that its procedure gave before."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import median

from django.db.models import F

from budgets.engine.units import compatible, convert
from budgets.models import Result
from budgets.snapshot import Json

LOOK_BACK = 200
NEAREST = 10
UNUSUAL_RATIO = 2


@dataclass(frozen=True)
class Precedent:
    count: int
    median: Decimal
    ratio: float

    @property
    def is_unusual(self) -> bool:
        return not 1 / UNUSUAL_RATIO < self.ratio < UNUSUAL_RATIO


def precedents(snapshot: Json) -> dict[int, Precedent]:
    """By row: the median U of the earlier results most like it.

    U grows with the value, so a sample is compared with those of the nearest values, and a
    calibration point with the same point.
    """
    earlier = list(
        Result.objects.standing()
        .filter(
            procedure_code=snapshot["procedure"]["code"],
            worksheet_id__lt=snapshot["worksheet"]["id"],
            expanded_uncertainty__isnull=False,
        )
        .order_by("-worksheet_id")
        .values(
            "value",
            "expanded_uncertainty",
            "unit",
            method=F("measurement__stage__definition__method"),
            nominal=F("measurement__nominal"),
        )[:LOOK_BACK]
    )
    found = {}
    for stage in snapshot["stages"]:
        for row in stage["rows"]:
            stated = row["statements"][-1] if row["statements"] else None
            alike = _alike(earlier, stage, row) if stated and stated["value"] else []
            if stated and alike and (usual := median(alike)):
                ratio = float(Decimal(stated["expanded_uncertainty"]) / usual)
                found[row["id"]] = Precedent(len(alike), usual, ratio)
    return found


def _alike(earlier: list[Json], stage: Json, row: Json) -> list[Decimal]:
    unit, value = row["unit"], Decimal(row["statements"][-1]["value"])
    nominal = row["nominal"] and convert(Decimal(row["nominal"]), unit, stage["unit"])
    same = [
        each
        for each in earlier
        if (each["method"], each["nominal"]) == (stage["method"], nominal)
        and compatible(each["unit"], unit)
    ]
    same.sort(key=lambda each: abs(convert(each["value"], each["unit"], unit) - value))
    return [convert(each["expanded_uncertainty"], each["unit"], unit) for each in same[:NEAREST]]

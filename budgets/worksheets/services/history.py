"""How a worksheet's uncertainties compare with those that its procedure gave before."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from budgets.engine.units import compatible, convert
from budgets.models import Result
from budgets.snapshot import evaluated_rows, figure
from budgets.snapshot.format import EvaluatedRow, Snapshot, StageData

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


class Earlier(NamedTuple):
    value: Decimal
    expanded: Decimal
    unit: str
    method: str
    nominal: Decimal | None


def precedents(snapshot: Snapshot) -> dict[int, Precedent]:
    """By row: the median U of the earlier results most like it.

    U grows with the value, so a sample is compared with those of the nearest values, and a
    calibration point with the same point.
    """
    stored = (
        Result.objects.standing()
        .filter(
            procedure_code=snapshot["procedure"]["code"],
            worksheet_id__lt=snapshot["worksheet"]["id"],
            expanded_uncertainty__isnull=False,
        )
        .order_by("-worksheet_id")
        .values_list(
            "value",
            "expanded_uncertainty",
            "unit",
            "measurement__stage__definition__method",
            "measurement__nominal",
        )
    )
    earlier = [Earlier._make(each) for each in stored[:LOOK_BACK]]
    found = {}
    for stage, row in evaluated_rows(snapshot):
        stated = row["statements"][-1]
        alike = _alike(earlier, stage, row) if stated["value"] and not row["control"] else []
        if alike and (usual := median(alike)):
            ratio = float(figure(stated["expanded_uncertainty"]) / usual)
            found[row["id"]] = Precedent(len(alike), usual, ratio)
    return found


def _alike(earlier: list[Earlier], stage: StageData, row: EvaluatedRow) -> list[Decimal]:
    unit, value = row["unit"], figure(row["statements"][-1]["value"])
    nominal = convert(Decimal(row["nominal"]), unit, stage["unit"]) if row["nominal"] else None
    same = [
        each
        for each in earlier
        if (each.method, each.nominal) == (stage["method"], nominal) and compatible(each.unit, unit)
    ]
    same.sort(key=lambda each: abs(convert(each.value, each.unit, unit) - value))
    return [convert(each.expanded, each.unit, unit) for each in same[:NEAREST]]

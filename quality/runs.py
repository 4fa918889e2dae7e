"""The controls of one worksheet, each placed on its chart. Nothing here writes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from budgets.models import Worksheet
from budgets.snapshot import evaluated_rows, rows_of
from budgets.snapshot.format import EvaluatedRow, RowData, Snapshot, StageData
from budgets.snapshot.roles import ControlRole
from quality.models import ControlLimits, Point, Series
from quality.models.controls import PointQuerySet, Status
from quality.studies.control_chart import OUT_OF_CONTROL, SHIFT_RUNS, value_of
from quality.studies.recovery import percent_recovered


@dataclass(frozen=True)
class Placed:
    series: Series
    stage: StageData
    row: EvaluatedRow
    # The result of the sample that was duplicated or spiked.
    partner: float | None
    value: float
    limits: ControlLimits | None
    # Blank with no limits.
    status: str
    # The same result, if it is already on record.
    stored: Point | None

    @property
    def has_failed(self) -> bool:
        return self.status in OUT_OF_CONTROL

    @property
    def was_retyped(self) -> bool:
        readings = [reading for entry in self.row["inputs"] for reading in entry["readings"]]
        return any(earlier["by"] for reading in readings for earlier in reading["earlier"])

    def get_status_display(self) -> str:
        return str(Status(self.status).label) if self.status else ""


def series_of(code: str) -> list[Series]:
    """Those no longer in the plan too: a worksheet may still hold their rows."""
    return list(Series.objects.filter(procedure_code=code).select_related("material"))


def is_of(series: Series, stage: StageData, row: RowData) -> bool:
    control = row["control"]
    if control is None or series.unit != stage["unit"]:
        return False
    return series.is_for(control["role"], control["material"], control["added"])


def shortfalls(snapshot: Snapshot, known: list[Series]) -> Iterator[tuple[Series, int, int]]:
    """Each control that the run has too few of, with how many it has and how many it needs."""
    rows = list(rows_of(snapshot))
    samples = {row["id"] for _stage, row in rows if row["sample"]}
    counts = {}
    for series in known:
        controls = [row["control"] for stage, row in rows if is_of(series, stage, row)]
        counts[series] = sum(1 for each in controls if each and each["parent"] in {None, *samples})
    for series, present in with_stand_ins(counts).items():
        if present < (needed := series.demanded(len(samples))):
            yield series, present, needed


def with_stand_ins(counts: dict[Series, int]) -> dict[Series, int]:
    """For the plan's controls. A run that was opened with the lot before keeps that one."""
    planned = {series: count for series, count in counts.items() if series.is_active}
    for former, count in counts.items():
        later = [each for each in planned if each.role == former.role and each.pk > former.pk]
        if later and not former.is_active:
            planned[min(later, key=planned.__getitem__)] += count
    return planned


def charted_value(series: Series, result: float, partner: float | None) -> float | None:
    """None for a pair whose mean is not above zero, which has no relative range."""
    if partner is None:
        return result
    if series.role == ControlRole.SPIKE:
        return percent_recovered(result, float(series.added or 0), partner)
    if series.chart == "relative-range" and result + partner <= 0:
        return None
    return value_of(series.chart, [result, partner])


def _measured(snapshot: Snapshot, series: Series) -> Iterator[Placed]:
    results = {row["id"]: row for _stage, row in evaluated_rows(snapshot)}
    for stage, row in evaluated_rows(snapshot):
        if not (row["control"] and is_of(series, stage, row)):
            continue
        parent = results.get(row["control"]["parent"] or 0)
        if series.needs_sample and parent is None:
            continue
        # Under the LQ two sound results may differ by any percentage.
        is_faint = parent and all(each["statements"][0]["below_limit"] for each in (row, parent))
        partner = parent["result"]["value"] if parent else None
        value = charted_value(series, row["result"]["value"], partner)
        if value is not None and not (is_faint and series.chart == "relative-range"):
            yield Placed(series, stage, row, partner, value, None, "", None)


def points_before(series: Series, worksheet: Worksheet) -> PointQuerySet:
    """The newest first."""
    earlier = Point.objects.filter(series=series, measured_on__lte=worksheet.measured_on)
    return earlier.exclude(worksheet=worksheet)


def place_controls(
    worksheet: Worksheet, snapshot: Snapshot, known: list[Series], own: list[Point]
) -> list[Placed]:
    """`own` holds the worksheet's points. A row once judged keeps the limits of that day."""
    placed = []
    for series in known:
        measured = list(_measured(snapshot, series))
        if not measured:
            continue
        current = series.limits.first()
        recent = points_before(series, worksheet).counted().values_list("value", flat=True)
        before = list(recent[:SHIFT_RUNS])[::-1] if current else []
        for each in measured:
            earlier = [point for point in own if point.row_id == each.row["id"]]
            stored = next((point for point in earlier if point.value == each.value), None)
            limits = next((point.limits for point in earlier if point.limits), current)
            if stored:
                limits, status = stored.limits, stored.status
            else:
                status = limits.for_chart(series).judge(each.value, before) if limits else ""
            placed.append(replace(each, limits=limits, status=status, stored=stored))
            before.append(each.value)
    return placed


def own_points(worksheet: Worksheet) -> list[Point]:
    return list(worksheet.control_points.select_related("limits", "series__material"))


def controls_in(worksheet: Worksheet, snapshot: Snapshot) -> list[Placed]:
    if not any(row["control"] for _stage, row in evaluated_rows(snapshot)):
        return []
    known = series_of(snapshot["procedure"]["code"])
    return place_controls(worksheet, snapshot, known, own_points(worksheet))

"""Everything about a worksheet as plain data (see `format`), and how to find things in it.

A draft's snapshot is taken afresh for each page (`build.take_snapshot`). A submitted worksheet's
is read back from its frozen text (`build.snapshot_of`). Pages, PDFs, exports and the API read
nothing else.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from budgets.engine.format import Json
from budgets.snapshot.format import (
    FORMAT,
    EvaluatedRow,
    MaterialData,
    Picked,
    Row,
    Snapshot,
    StageData,
)

__all__ = ["FORMAT", "Json"]


def rows_of(snapshot: Snapshot) -> Iterator[tuple[StageData, Row]]:
    """Each row that is not left out, with its stage."""
    for stage in snapshot["stages"]:
        for row in stage["rows"]:
            if not row["left_out_reason"]:
                yield stage, row


def evaluated_rows(snapshot: Snapshot) -> Iterator[tuple[StageData, EvaluatedRow]]:
    """Those that have a result. Once it is frozen, that is every row that is not left out."""
    for stage, row in rows_of(snapshot):
        if row["result"] is not None:
            yield stage, row


def find_row(snapshot: Snapshot, measurement_id: int) -> tuple[StageData, Row] | None:
    return next((pair for pair in rows_of(snapshot) if pair[1]["id"] == measurement_id), None)


def picked_in(stage: StageData) -> dict[str, Picked]:
    """By the field's path."""
    return {pick["path"]: pick["resource"] for pick in stage["picks"] if pick["resource"]}


def materials_in(stage: StageData) -> dict[str, MaterialData]:
    return {path: lot for path, lot in picked_in(stage).items() if lot["kind"] == "material"}


def resources_in(stages: Iterable[StageData]) -> list[Picked]:
    """Each once."""
    found = {}
    for stage in stages:
        for resource in picked_in(stage).values():
            certificate = resource["certificate"]
            found[resource["key"], certificate and certificate["key"]] = resource
    return list(found.values())


def resources_of(snapshot: Snapshot) -> list[Picked]:
    """What the worksheet itself picked."""
    return resources_in(snapshot["stages"])


def figure(text: str | None) -> Decimal:
    """A number that the format leaves out only below the LQ, read where it must be there."""
    if text is None:
        raise ValueError("This statement has no such figure.")
    return Decimal(text)

"""The findings of a worksheet's own checks. The engine's take the same shape."""

from typing import Any

from budgets.engine.format import Error, Level
from budgets.snapshot.format import Finding, RowData, Snapshot, StageData
from budgets.snapshot.wording import freeze_param


def finding(code: str, template: str, *, level: Level = "error", **params: Any) -> Finding:
    return {
        "code": code,
        "level": level,
        "template": template,
        "params": {name: freeze_param(value) for name, value in params.items()},
        "deviation": False,
        "path": "",
        "stage": None,
        "row": None,
    }


def from_engine(message: Error, level: Level = "error", deviation: bool = False) -> Finding:
    """A refusal has no level of its own: it blocks."""
    found = finding(message["code"], message["template"], level=level)
    return {**found, "params": dict(message["params"]), "deviation": deviation}


def of_row(found: Finding, stage: StageData, row: RowData) -> Finding:
    return {**found, "stage": stage["id"], "row": row["id"]}


def at_level(snapshot: Snapshot, level: Level) -> list[Finding]:
    return [found for found in snapshot["findings"] if found["level"] == level]

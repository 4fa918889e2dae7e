"""Reads a frozen snapshot of any format as one of today's. The stored text never changes."""

import json

from budgets.engine.format import Json
from budgets.snapshot.format import FORMAT, Snapshot


def read_snapshot(text: str) -> Snapshot:
    snapshot = json.loads(text)
    if snapshot["format"] == 1:
        _from_format_1(snapshot)
    snapshot["format"] = FORMAT
    return snapshot


def _from_format_1(stored: Json) -> None:
    if stored["device"]:
        stored["device"] |= {"capacity": None, "unit": ""}
    for stage in stored["stages"]:
        for row in stage["rows"]:
            row |= {"control": None, "with_sampling": False, "weights": []}
            if row["request"]:
                row["request"]["model_version"] = 1
            for statement in row["statements"]:
                # It was recorded only where a result lay below it.
                statement["quantification_limit"] = statement["below_limit"]

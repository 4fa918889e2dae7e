"""How the readings of a snapshot look in the grid."""

from datetime import datetime
from itertools import groupby
from typing import TypedDict

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from budgets.snapshot.format import FieldData, InputData, ReadingData, StageData
from budgets.snapshot.wording import group_label
from laboratory.numbers import AmbiguousNumber, NumberError, format_number, parse_number


class Shown(TypedDict):
    """A cell, for the page and its script."""

    id: str
    number: int
    # As typed, and as it was understood.
    text: str
    shown: str
    title: str
    left_out: str
    error: str
    choices: list[str]


def cell_id(stage_id: int, row_id: int | None, path: str, position: int) -> str:
    return f"cell:{stage_id}:{row_id or ''}:{path}:{position}"


def moment(text: str) -> str:
    return date_format(timezone.localtime(datetime.fromisoformat(text)), "SHORT_DATETIME_FORMAT")


def cells_of(entry: InputData, stage_id: int, row_id: int | None) -> list[Shown]:
    readings = {reading["position"]: reading for reading in entry["readings"]}
    return [
        _cell(cell_id(stage_id, row_id, entry["path"], at), at + 1, readings.get(at))
        for at in range(entry["length"])
    ]


def _cell(id: str, number: int, reading: ReadingData | None) -> Shown:
    cell = Shown(
        id=id, number=number, text="", shown="", title="", left_out="", error="", choices=[]
    )
    if reading is None:
        return cell
    text, value = reading["text"], reading["value"]
    cell["text"], cell["shown"] = text, text if value is None else format_number(value)
    cell["left_out"] = reading["left_out_reason"]
    if reading["by"]:
        cell["title"] = f"“{text}” · {reading['by']} · {moment(reading['at'])}"
    if text and value is None and not reading["left_out_reason"]:
        cell["error"], cell["choices"] = _why_not_understood(text)
    return cell


def _why_not_understood(text: str) -> tuple[str, list[str]]:
    """A message, and the numbers that it could be."""
    try:
        number = parse_number(text)
    except AmbiguousNumber as error:
        return error.message, list(map(format_number, error.readings))
    except NumberError as error:
        return error.message, []
    # It was ambiguous in the language in which it was typed.
    return _("Confirm “%(text)s” or type it again.") % {"text": text}, [format_number(number)]


def stage_groups(stage: StageData) -> list[dict[str, object]]:
    """What all rows share, gathered by group: each buffer with its lot and its readings."""
    entries: list[FieldData] = [*stage["picks"], *stage["inputs"]]
    order = list(dict.fromkeys(["", *map(group_label, entries)]))
    entries.sort(key=lambda entry: order.index(group_label(entry)))
    groups = [(label, list(members)) for label, members in groupby(entries, group_label)]
    return [
        {"label": label, "entries": members, "is_open": any(map(_is_in_use, members))}
        for label, members in groups
    ]


def _is_in_use(entry: FieldData) -> bool:
    return bool(entry["required"] or entry.get("resource") or entry.get("readings"))


def by_column(inputs: list[InputData], stage: StageData) -> dict[str, list[InputData]]:
    """A row's numbers stand before its replicates; those that replace the stage's, after."""
    shared = {entry["path"] for entry in stage["inputs"]}
    numbers = [entry for entry in inputs if entry["kind"] == "number"]
    return {
        "numbers": [entry for entry in numbers if entry["path"] not in shared],
        "series": [entry for entry in inputs if entry["kind"] == "series"],
        "overrides": [entry for entry in numbers if entry["path"] in shared],
    }


def grid_columns(stage: StageData) -> dict[str, object]:
    first = stage["rows"][0]
    columns = by_column(first["inputs"], stage)
    # The replicates and the result are always there.
    count = len(columns["numbers"]) + len(columns["overrides"]) + bool(stage["row_units"]) + 2
    return {
        **columns,
        "count": count,
        "has_names": bool(first["sample"] or first["control"] or stage["part"]),
    }

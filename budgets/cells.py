"""How the readings of a snapshot look in the grid."""

from datetime import datetime
from itertools import groupby

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from budgets.snapshot import Json
from budgets.wording import group_label
from laboratory.numbers import AmbiguousNumber, NumberError, format_number, parse_number


def cell_id(stage_id: int, row_id: int | None, path: str, position: int) -> str:
    return f"cell:{stage_id}:{row_id or ''}:{path}:{position}"


def moment(text: str) -> str:
    return date_format(timezone.localtime(datetime.fromisoformat(text)), "SHORT_DATETIME_FORMAT")


def cells_of(entry: Json, stage_id: int, row_id: int | None) -> list[Json]:
    readings = {reading["position"]: reading for reading in entry["readings"]}
    return [
        {"id": cell_id(stage_id, row_id, entry["path"], position), "number": position + 1}
        | _appearance(readings.get(position))
        for position in range(entry["length"])
    ]


def _appearance(reading: Json | None) -> Json:
    """`text` is as typed; `shown` is the number as it was understood."""
    blank: Json = {"text": "", "shown": "", "title": "", "error": "", "choices": []}
    if reading is None:
        return blank
    text, value = reading["text"], reading["value"]
    cell = blank | {
        "text": text,
        "shown": text if value is None else format_number(value),
        "title": f"“{text}” · {reading['by']} · {moment(reading['at'])}" if reading["by"] else "",
        "left_out": reading["left_out_reason"],
    }
    if text and value is None and not reading["left_out_reason"]:
        cell |= _why_not_understood(text)
    return cell


def _why_not_understood(text: str) -> Json:
    try:
        number = parse_number(text)
    except AmbiguousNumber as error:
        return {"error": error.message, "choices": list(map(format_number, error.readings))}
    except NumberError as error:
        return {"error": error.message}
    # It was ambiguous in the language in which it was typed.
    message = _("Confirm “%(text)s” or type it again.") % {"text": text}
    return {"error": message, "choices": [format_number(number)]}


def stage_groups(stage: Json) -> list[Json]:
    """What all rows share, gathered by group: each buffer with its lot and its readings."""
    entries = [*stage["picks"], *stage["inputs"]]
    order = list(dict.fromkeys(["", *map(group_label, entries)]))
    entries.sort(key=lambda entry: order.index(group_label(entry)))
    groups = [(label, list(members)) for label, members in groupby(entries, group_label)]
    return [
        {"label": label, "entries": members, "is_open": any(map(_is_in_use, members))}
        for label, members in groups
    ]


def _is_in_use(entry: Json) -> bool:
    return bool(entry["required"] or entry.get("resource") or entry.get("readings"))


def by_column(inputs: list[Json], stage: Json) -> dict[str, list[Json]]:
    """A row's numbers stand before its replicates; those that replace the stage's, after."""
    shared = {entry["path"] for entry in stage["inputs"]}
    numbers = [entry for entry in inputs if entry["kind"] == "number"]
    return {
        "numbers": [entry for entry in numbers if entry["path"] not in shared],
        "series": [entry for entry in inputs if entry["kind"] == "series"],
        "overrides": [entry for entry in numbers if entry["path"] in shared],
    }


def grid_columns(stage: Json) -> Json:
    first = stage["rows"][0]
    columns = by_column(first["inputs"], stage)
    # The replicates and the result are always there.
    count = len(columns["numbers"]) + len(columns["overrides"]) + bool(stage["row_units"]) + 2
    return columns | {"count": count, "has_names": bool(first["sample"] or stage["part"])}

"""A snapshot's findings by kind, in the reader's language."""

from itertools import groupby
from typing import TypedDict

from django.utils.translation import gettext as _

from budgets.snapshot.format import Finding, Snapshot
from budgets.snapshot.wording import field_label, row_label, sentence, stage_label

LEVELS = ("error", "warning", "note")
NAMED_PLACES = 3
SHOWN_LINES = 4


class Line(TypedDict):
    text: str
    places: list[str]
    # How many places are not named.
    more: int


class Kind(TypedDict):
    level: str
    code: str
    lines: list[Line]
    others: int
    # Why the reviewer accepted it.
    reason: str | None


def place_of(found: Finding, snapshot: Snapshot) -> str:
    """The row that a finding is about, or else its stage where there are several."""
    stage = next((each for each in snapshot["stages"] if each["id"] == found["stage"]), None)
    if stage is None:
        return ""
    row = next((each for each in stage["rows"] if each["id"] == found["row"]), None)
    if row is None:
        return stage_label(stage) if len(snapshot["stages"]) > 1 else ""
    # A point's unit tells its stage, but not whether it was measured before or after adjusting.
    suffix = f" ({_('after adjustment')})" if stage["after_adjustment"] else ""
    return row_label(row, stage) + suffix


def finding_text(found: Finding) -> str:
    """A refusal by the engine does not name its field, so that is added."""
    named = found.get("field")
    field = field_label(named) if named else found.get("data_path", "")
    return f"{field}: {sentence(found)}" if field else sentence(found)


def gathered(snapshot: Snapshot) -> list[Kind]:
    """Findings by kind, gravest first. One sentence that holds for many rows is said once."""

    def kind(found: Finding) -> tuple[int, str]:
        return LEVELS.index(found["level"]), found["code"]

    kinds: list[Kind] = []
    for (level, code), members in groupby(sorted(snapshot["findings"], key=kind), kind):
        places: dict[str, list[str]] = {}
        for found in members:
            places.setdefault(finding_text(found), []).append(place_of(found, snapshot))
        lines = [_line(text, list(dict.fromkeys(filter(None, at)))) for text, at in places.items()]
        # A reviewer answers for each warning, so only the other levels are cut short.
        shown = lines if LEVELS[level] == "warning" else lines[:SHOWN_LINES]
        others = len(lines) - len(shown)
        kinds.append(
            {"level": LEVELS[level], "code": code, "lines": shown, "others": others, "reason": None}
        )
    return kinds


def _line(text: str, places: list[str]) -> Line:
    return {"text": text, "places": places[:NAMED_PLACES], "more": len(places[NAMED_PLACES:])}

"""A snapshot's findings by kind, in the reader's language."""

from collections.abc import Iterable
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
        # A reviewer answers for each warning, so only the other levels are cut short.
        sayings = _by_saying(members)
        wanted = sayings if LEVELS[level] == "warning" else sayings[:SHOWN_LINES]
        shown, others = _lines(wanted, snapshot), len(sayings) - len(wanted)
        kinds.append(
            {"level": LEVELS[level], "code": code, "lines": shown, "others": others, "reason": None}
        )
    return kinds


def _by_saying(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Without wording them, which in a large worksheet would take most of a reading's time."""
    alike: dict[tuple[str, str], list[Finding]] = {}
    for found in findings:
        filled_with = repr((found["params"], found.get("field"), found.get("data_path")))
        alike.setdefault((found["template"], filled_with), []).append(found)
    return list(alike.values())


def _lines(sayings: list[list[Finding]], snapshot: Snapshot) -> list[Line]:
    """Figures that differ may still read alike once they are rounded."""
    by_text: dict[str, dict[tuple[int | None, int | None], Finding]] = {}
    for findings in sayings:
        places = by_text.setdefault(finding_text(findings[0]), {})
        places.update({(each["stage"], each["row"]): each for each in findings})
    return [_line(text, list(places.values()), snapshot) for text, places in by_text.items()]


def _line(text: str, findings: list[Finding], snapshot: Snapshot) -> Line:
    names = (place_of(each, snapshot) for each in findings[:NAMED_PLACES])
    places = list(dict.fromkeys(filter(None, names)))
    return {"text": text, "places": places, "more": len(findings[NAMED_PLACES:])}

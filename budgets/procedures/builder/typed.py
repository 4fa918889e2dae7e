"""The builder's state is the text of its controls, by name.

    equations, measurand, unit...      the budget as a whole
    input-V-role                       an input, by its symbol
    input-V-source-2-size              a row of a list: also row-, line- and correlation-

Rows are never renumbered, and an input that leaves the equations keeps its text until the page
is saved, so a slip in an equation loses nothing.
"""

import re

from budgets.methods.forms import EXPANSION
from budgets.procedures.forms.fields import Typed, shown
from budgets.procedures.own_settings import size_of
from budgets.snapshot import Json


def rows_in(typed: Typed, name: str) -> list[int]:
    pattern = re.compile(rf"{re.escape(name)}-([0-9]{{1,6}})-")
    return sorted({int(match[1]) for match in map(pattern.match, typed) if match})


def apply_action(typed: Typed) -> None:
    """The buttons "add:LIST" and "remove:ROW"."""
    verb, _colon, target = typed.get("action", "").partition(":")
    if verb == "add":
        # A number is used once, so that a new row never inherits a removed one's controls.
        counter = typed.get("counter", "")
        last = int(counter) if re.fullmatch("[0-9]{1,5}", counter) else 0
        number = max([last, *rows_in(typed, target)]) + 1
        typed["counter"] = str(number)
        typed[f"{target}-{number}-is_new"] = "yes"
    elif verb == "remove":
        for name in [name for name in typed if name.startswith(f"{target}-")]:
            del typed[name]


def typed_from_settings(settings: Json) -> Typed:
    typed = {name: settings.get(name) or "" for name in ("measurand", "label", "unit")}
    typed["equations"] = "\n".join(" ".join(text.split()) for text in settings.get("equations", []))
    typed["units"] = "labels" if settings.get("units_are_labels") else "converted"
    typed["non_negative"] = "on" if settings.get("non_negative") else ""
    for slot in EXPANSION:
        typed[slot.path] = shown(settings.get(slot.path, slot.default))
    for given in settings.get("inputs", []):
        prefix = f"input-{given['symbol']}"
        typed |= _named(prefix, _input(given))
        for number, source in enumerate(given.get("sources", [])):
            typed |= _named(f"{prefix}-source-{number}", _source(source))
    for number, row in enumerate(settings.get("rows", [])):
        own = {"sensitivity": shown(row["sensitivity"]), "unit": row.get("unit", "")}
        typed |= _named(f"row-{number}", _source(row) | own)
    for number, line in enumerate(settings.get("fits", [])):
        typed |= _named(f"line-{number}", _line(line))
    for number, pair in enumerate(settings.get("correlations", [])):
        typed |= _named(f"correlation-{number}", pair | {"r": shown(pair["r"])})
    typed["counter"] = "1000"
    return typed


def _named(prefix: str, texts: Typed) -> Typed:
    return {f"{prefix}-{name}": text for name, text in texts.items()}


def _input(given: Json) -> Typed:
    entry = given.get("entry") or {}
    kinds = ",".join(entry.get("instrument_kinds", []))
    role = entry.get("role", "fixed")
    if entry.get("glassware") and role not in ("reagent", "standard"):
        role = "glassware"
    return {
        "label": given.get("label", ""),
        "unit": given.get("unit", ""),
        "role": role,
        "scope": entry.get("scope", "row"),
        "value": shown(given.get("value")),
        "formula": entry.get("formula", ""),
        "vessel" if role == "glassware" else "instrument": kinds,
        f"use:{kinds}": given.get("use", "reading"),
    }


def _source(source: Json) -> Typed:
    key, size = size_of(source)
    return {
        "name": source.get("name", ""),
        "stated": f"{key}:{source.get('distribution') or 'normal'}",
        "size": shown(size),
        "relative": "yes" if source.get("relative") else "",
        "coverage_factor": shown(source.get("coverage_factor")),
        "dof": shown(source.get("dof")),
        "type": source.get("type", "B"),
    }


def _line(line: Json) -> Typed:
    response = line.get("response") or {}
    texts = {name: line.get(name, "") for name in ("intercept", "slope", "x_unit", "y_unit")}
    points = {} if line.get("entry") else {axis: shown(line.get(axis, [])) for axis in "xy"}
    return (
        texts
        | points
        | {"response": response.get("symbol", ""), "label": response.get("label", "")}
    )

"""What the readers of instruments' own layouts have in common."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from laboratory.tables.headers import spell_unit
from laboratory.tables.kinds import kind_of_unit
from laboratory.tables.table import Cell, tidy

Row = list[Cell]
WITH_POINT = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
DEGREES = {"C": "°C", "F": "°F"}


@dataclass
class Record:
    """One line of results. `values` goes from a quantity's name to its figure."""

    cell: Cell
    values: dict[str, Cell]
    sample: str = ""
    temperature: Cell | None = None
    # The instrument's own word for a doubt, and the cell that holds it.
    status: Cell | None = None
    time: str = ""
    sensor: str = ""


@dataclass
class Found:
    records: list[Record] = field(default_factory=list)
    # Lines that the layout does not explain. They are asked about.
    strays: list[Cell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Export:
    """`read` gives no records for a file in another layout.

    With `by_line`, each row that it gets is one cell that holds a whole line of text.
    """

    name: str
    read: Callable[[list[Row]], Found]
    by_line: bool = False


def figure(cell: Cell, unit: str, text: str | None = None) -> Cell:
    """A figure from an instrument that never groups thousands, so its point is a decimal one."""
    text = tidy(cell.text if text is None else text)
    kind = "number" if WITH_POINT.fullmatch(text) else cell.kind
    return replace(cell, text=text, kind=kind, unit=DEGREES.get(unit) or spell_unit(unit))


def says(cell: Cell, text: str) -> Cell:
    return replace(cell, text=text)


def texts(row: Row, width: int) -> list[str]:
    """The row's texts, with empty ones added up to `width`."""
    return [cell.text for cell in row] + [""] * (width - len(row))


def add_pairs(record: Record, cells: Sequence[Cell]) -> bool:
    """Take cells that alternate value and unit. False if they do not."""
    for value, unit in zip(cells[::2], cells[1::2], strict=False):
        if not value.text.strip("- "):
            continue
        if not unit.text or WITH_POINT.fullmatch(unit.text):
            return False
        cell = figure(value, unit.text)
        kind = kind_of_unit(cell.unit)
        if kind == "temperature":
            record.temperature = cell
        else:
            name = kind if kind in ("pH", "mV", "conductivity") else cell.unit
            record.values[f"{name} 2" if name in record.values else name] = cell
    return True


def first_cell(row: Row) -> Cell:
    return next(cell for cell in row if cell.shown)

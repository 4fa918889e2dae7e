"""A table as a file holds it: cells with addresses, before any meaning is given to them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.symbols import from_symbol_font

MOST_ROWS = 20_000
MOST_COLUMNS = 256
MOST_CELLS = 200_000
# Colours, in text captured from an instrument's serial terminal.
TERMINAL_CODE = re.compile(r"\x1b\[[0-9;]*m")

# "uncalculated" is a formula whose result the workbook does not hold.
Kind = Literal["text", "number", "date", "error", "uncalculated"]


def column_letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Cell:
    """`row` and `column` count from 0. The text of a workbook's number has a decimal point.

    If its format shows a unit, that follows after a space: see `values.number_and_unit`.
    """

    row: int
    column: int
    text: str = ""
    kind: Kind = "text"
    # A cell that a merge covers is empty, and points to the one that holds the content.
    merged_into: "Cell | None" = None
    # The unit that another cell of the file gives for this one.
    unit: str = ""

    @property
    def address(self) -> str:
        return f"{column_letter(self.column)}{self.row + 1}"

    @property
    def shown(self) -> str:
        """What a person sees in this place. Right for labels; a number counts only once."""
        return (self.merged_into or self).text

    def refusal(self, cause: str, code: str) -> Refused:
        message = _("Cell %(address)s: %(cause)s") % {"address": self.address, "cause": cause}
        return Refused(message, code=code)


@dataclass(frozen=True)
class Table:
    """The rows that hold something, all of one width. `notes` must be shown to the user."""

    rows: list[list[Cell]]
    sheet: str = ""
    separator: str = ""
    hidden: bool = False
    notes: tuple[str, ...] = ()


@dataclass
class Grid:
    """Collects what a format's reader finds, within the limits, and makes a table of it."""

    sheet: str = ""
    separator: str = ""
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[tuple[range, range]] = field(default_factory=list)
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)

    def put(self, row: int, column: int, text: str, kind: Kind = "text") -> None:
        text = tidy(text)
        if not text:
            return
        if row >= MOST_ROWS or column >= MOST_COLUMNS or len(self.cells) >= MOST_CELLS:
            raise too_large()
        self.cells[row, column] = Cell(row, column, text, kind)

    def table(self) -> Table:
        rows = sorted({row for row, _column in self.cells})
        columns = {column for _row, column in self.cells}
        width = max(columns, default=-1) + 1
        if len(rows) * width > MOST_CELLS:
            raise too_large()
        filled = {
            row: [self.cells.get((row, column)) or Cell(row, column) for column in range(width)]
            for row in rows
        }
        self._mark_merges(filled)
        notes = _hidden_notes(self.hidden_rows & set(rows), self.hidden_columns & columns)
        return Table(list(filled.values()), self.sheet, self.separator, self.hidden, notes)

    def _mark_merges(self, filled: dict[int, list[Cell]]) -> None:
        covered = 0
        for rows, columns in self.merges:
            anchor = self.cells.get((rows.start, columns.start))
            if anchor is None:
                continue
            covered += len(rows[:MOST_ROWS]) * len(columns[: len(filled[anchor.row])])
            if covered > MOST_CELLS:
                raise too_large()
            for row in rows[:MOST_ROWS]:
                for cell in filled.get(row, [])[columns.start : columns.stop]:
                    if cell is not anchor:
                        filled[row][cell.column] = replace(cell, text="", merged_into=anchor)


def _hidden_notes(rows: set[int], columns: set[int]) -> tuple[str, ...]:
    notes = []
    if rows:
        listed = short_list(str(row + 1) for row in sorted(rows))
        notes.append(_("Hidden rows were read like the others: %(rows)s.") % {"rows": listed})
    if columns:
        listed = short_list(map(column_letter, sorted(columns)))
        message = _("Hidden columns were read like the others: %(columns)s.")
        notes.append(message % {"columns": listed})
    return tuple(notes)


def short_list(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return ", ".join(names[:most]) + ("…" if len(names) > most else "")


def tidy(text: str) -> str:
    """One spelling of accents and spaces. A line break stays, so two numbers never become one."""
    if not (text.isascii() and text.isprintable()):
        text = from_symbol_font(TERMINAL_CODE.sub("", text))
        text = "".join(
            char
            for char in unicodedata.normalize("NFC", text)
            if char.isspace() or unicodedata.category(char) not in ("Cc", "Cf", "Cs")
        )
    lines = (" ".join(line.split()) for line in text.replace("\t", "\n").splitlines())
    return "\n".join(filter(None, lines))


def number_text(value: float, decimals_shown: int) -> str:
    """A workbook's number to its 15 digits. Its format may add zeros, but never rounds it."""
    whole, _point, fraction = format(Decimal(f"{value:.15g}"), "f").partition(".")
    fraction = fraction.ljust(decimals_shown, "0")
    return f"{whole}.{fraction}" if fraction else whole


def too_large() -> Refused:
    message = _(
        "The table is too large: the limits are %(rows)s rows, %(columns)s columns and "
        "%(cells)s cells. Copy the part that you need to a new file."
    )
    limits = {"rows": MOST_ROWS, "columns": MOST_COLUMNS, "cells": MOST_CELLS}
    return Refused(message % limits, code="too-large")

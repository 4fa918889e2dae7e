"""Cells as numbers. One table has one decimal mark, and its clear cells show which."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from laboratory.numbers import NumberError, format_number, parse_number, reader_mark
from laboratory.tables.headers import known_unit, spell_unit
from laboratory.tables.table import Cell, Table


def read_numbers(
    table: Table, cells: Iterable[Cell], *, decimal_mark: str = "", evidence: Iterable[Cell] = ()
) -> dict[Cell, Decimal]:
    """The number in each cell that is not empty. Pass all of a table's numbers in one call.

    `evidence` is other cells that show the decimal mark, such as temperatures. A refusal names
    the cell, its text and the cause.
    """
    meanings = {cell: _meanings(cell) for cell in cells if cell.text}
    if decimal_mark:
        return {cell: _with_mark(cell, found, decimal_mark) for cell, found in meanings.items()}
    typed = (_under_each_mark(cell.text) for cell in evidence if cell.kind == "text")
    evident = _evident_marks(meanings.values()) or _evident_marks(typed)
    mark = _table_mark(evident, table.separator, meanings.values())
    numbers = {}
    for cell, found in meanings.items():
        if len(set(found.values())) == 1:
            numbers[cell] = next(iter(found.values()))
        elif mark:
            numbers[cell] = found[mark]
        else:
            raise cell.refusal(_ambiguity(cell, found), "ambiguous-number")
    return numbers


def is_number(cell: Cell) -> bool:
    return cell.kind == "number" or (cell.kind == "text" and bool(_under_each_mark(cell.text)))


def number_and_unit(cell: Cell) -> tuple[Cell, str]:
    """Meters export “113,3 µS/cm” in one cell, and a workbook's format may show a unit too."""
    if cell.unit:
        return cell, cell.unit
    if cell.kind == "number":
        number, _space, unit = cell.text.partition(" ")
        return replace(cell, text=number), spell_unit(unit)
    for gap in re.finditer(r"(?<=[0-9]) ?(?=[^\W\d]|°)", cell.text[:40]):
        bare, unit = replace(cell, text=cell.text[: gap.start()]), cell.text[gap.end() :]
        if known_unit(unit) and is_number(bare):
            return bare, known_unit(unit)
    return cell, ""


def _under_each_mark(text: str) -> dict[str, Decimal]:
    found = {}
    for mark in ",.":
        with suppress(NumberError):
            found[mark] = parse_number(text, decimal_mark=mark)
    if len(found) == 2 and "e" in text.lower():
        # Nobody groups thousands before an exponent.
        return {mark: found[mark] for mark in found if mark in text} or found
    return found


def _meanings(cell: Cell) -> dict[str, Decimal]:
    """What the cell means under each decimal mark that it can be read with."""
    found = _under_each_mark(cell.text)
    if cell.kind == "number" and "." in found:
        return dict.fromkeys(",.", found["."])
    if cell.kind == "text" and found:
        return found
    causes = {
        "date": _("“%(text)s” is a date or a time, not a number."),
        "error": _("“%(text)s” is a spreadsheet error, not a number."),
        "uncalculated": _(
            "the formula “%(text)s” has no stored result. Open the file in Excel or "
            "LibreOffice and save it again."
        ),
    }
    cause = causes.get(cell.kind, _("“%(text)s” is not a number."))
    raise cell.refusal(cause % {"text": cell.text[:60]}, "not-a-number")


def _with_mark(cell: Cell, found: dict[str, Decimal], mark: str) -> Decimal:
    if mark not in found:
        cause = _("“%(text)s” is not a number with “%(mark)s” as the decimal mark.")
        raise cell.refusal(cause % {"text": cell.text, "mark": mark}, "not-a-number")
    return found[mark]


def _evident_marks(meanings: Iterable[dict[str, Decimal]]) -> set[str]:
    return {mark for found in meanings if len(found) == 1 for mark in found}


def _table_mark(evident: set[str], separator: str, meanings: Iterable[dict[str, Decimal]]) -> str:
    """The mark that the clear cells agree on. With none, the mark usual for such a file.

    That usual mark is trusted only where no cell would need a thousands separator under it.
    """
    if evident:
        return next(iter(evident)) if len(evident) == 1 else ""
    # English pages prove nothing about a file from a Brazilian Excel.
    usual = {";": ",", ",": "."}.get(separator) or reader_mark().replace(".", "")
    if not usual:
        return ""
    groups_thousands = any(abs(found[usual]) > min(map(abs, found.values())) for found in meanings)
    return "" if groups_thousands else usual


def _ambiguity(cell: Cell, found: dict[str, Decimal]) -> str:
    small, large = map(format_number, sorted(found.values(), key=abs))
    cause = _(
        "“%(text)s” can mean %(small)s or %(large)s, and the other cells do not settle it. "
        "Name the decimal mark."
    )
    return cause % {"text": cell.text, "small": small, "large": large}

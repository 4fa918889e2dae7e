"""OpenDocument spreadsheets.

Read here, since the libraries turn an error cell into an empty one, or expand a repeated cell
before any limit can apply.
"""

import re
from decimal import Decimal
from typing import Any
from zipfile import ZipFile

from lxml import etree

from laboratory.tables.formats import decorated, without_digits
from laboratory.tables.table import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    Grid,
    Kind,
    number_text,
    too_large,
)

OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
AROUND_A_NUMBER = re.compile(
    r"(.*?)([.,]?[0-9](?:[0-9.,\s]*[0-9])?(?:E[-+]?[0-9]+)?)(.*)", re.DOTALL
)


def read_ods(archive: ZipFile) -> list[Grid]:
    root = etree.fromstring(archive.read("content.xml"), etree.XMLParser(resolve_entities=False))
    hidden_styles = {
        properties.getparent().get(f"{STYLE}name")
        for properties in root.iter(f"{STYLE}table-properties")
        if properties.get(f"{TABLE}display") == "false"
    }
    grids: list[Grid] = []
    for sheet in root.iterfind(f"{OFFICE}body/{OFFICE}spreadsheet/{TABLE}table"):
        hidden = sheet.get(f"{TABLE}style-name") in hidden_styles
        grids.append(Grid(sheet=sheet.get(f"{TABLE}name", ""), hidden=hidden))
        _read_sheet(sheet, grids[-1])
        if sum(len(grid.cells) for grid in grids) > MOST_CELLS:
            raise too_large()
    return grids


def _read_sheet(sheet: Any, grid: Grid) -> None:
    for element, columns in _placed(sheet.iter(f"{TABLE}table-column"), "columns", MOST_COLUMNS):
        if element.get(f"{TABLE}visibility", "visible") != "visible":
            grid.hidden_columns.update(columns)
    for element, rows in _placed(sheet.iter(f"{TABLE}table-row"), "rows", MOST_ROWS):
        if element.get(f"{TABLE}visibility", "visible") != "visible":
            grid.hidden_rows.update(rows)
        for cell, columns in _placed(element, "columns", MOST_COLUMNS):
            _read_cell(cell, rows, columns, grid)


def _placed(elements: Any, direction: str, limit: int) -> list[tuple[Any, range]]:
    """Each element with the places that it repeats over, as far as the first beyond the limit."""
    placed, start = [], 0
    for element in elements:
        stop = start + max(int(element.get(f"{TABLE}number-{direction}-repeated", 1)), 1)
        placed.append((element, range(min(start, limit), min(stop, limit + 1))))
        start = stop
    return placed


def _read_cell(cell: Any, rows: range, columns: range, grid: Grid) -> None:
    text, kind = _content(cell)
    if not text.strip():
        return
    for row in rows:
        for column in columns:
            grid.put(row, column, text, kind)
    height = int(cell.get(f"{TABLE}number-rows-spanned", 1))
    width = int(cell.get(f"{TABLE}number-columns-spanned", 1))
    if height * width > 1:
        top, left = rows.start, columns.start
        grid.merges.append((range(top, top + height), range(left, left + width)))


def _content(cell: Any) -> tuple[str, Kind]:
    paragraphs = cell.findall(f"{TEXT}p")
    for paragraph in paragraphs:
        for gap in paragraph.iter(f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
            gap.text = " " if gap.tag == f"{TEXT}s" else "\n"
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    value_type = cell.get(f"{OFFICE}value-type")
    formula = cell.get(f"{TABLE}formula")
    if cell.get(f"{CALC}value-type") == "error" or (formula and shown.startswith(("#", "Err:"))):
        return shown, "error"
    if value_type in ("float", "currency"):
        return _number(float(cell.get(f"{OFFICE}value")), shown)
    if value_type in ("date", "time"):
        return cell.get(f"{OFFICE}date-value") or shown, "date"
    if formula and not value_type and not paragraphs:
        return formula.removeprefix("of:"), "uncalculated"
    return shown or cell.get(f"{OFFICE}string-value") or cell.get(f"{OFFICE}value", ""), "text"


def _number(value: float, shown: str) -> tuple[str, Kind]:
    match = AROUND_A_NUMBER.fullmatch(shown)
    if not match:
        return without_digits(value, shown.strip("#"))
    before, digits, after = match.groups()
    if not _is_rounded_from(value, digits):
        return shown, "text"  # The format scales the number, or shows another in its place.
    return decorated(before, number_text(value, _decimals_shown(value, shown)), after)


def _is_rounded_from(value: float, digits: str) -> bool:
    for mark, grouping in ((".", ","), (",", ".")):
        plain = re.sub(rf"[{grouping}\s]", "", digits).replace(mark, ".")
        if plain.count(".") < 2:
            step = Decimal(1).scaleb(int(Decimal(plain).as_tuple().exponent))
            if abs(Decimal(plain) - abs(Decimal(number_text(value, 0)))) <= step / 2:
                return True
    return False


def _decimals_shown(value: float, shown: str) -> int:
    """The digits after the last mark, if the value proves that mark to be the decimal one."""
    match = re.search(r"([0-9.,]*)[.,]([0-9]+)", shown)
    if not match:
        return 0
    as_decimal = Decimal(re.sub("[.,]", "", match[1]) + "." + match[2])
    return len(match[2]) if as_decimal == abs(Decimal(number_text(value, 0))) else 0

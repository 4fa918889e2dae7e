"""One sheet of a workbook, written from top to bottom."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

WIDTHS = (12, 30, 30, 13, 14, 13, 10, 10, 14, 14, 16, 13, 13, 12, 10)
LAST_COLUMN = "O"
FACE = "Calibri"
# Up to six decimals, and an exponent for what would then lose its digits.
FIGURE = "[>=0.001]0.0#####;[<=-0.001]-0.0#####;0.000E+00"
INK = "1B2730"
DATA_INK = "0B4FB3"
RULE = Border(bottom=Side(style="thin", color="D9E0E4"))
SHADE = PatternFill("solid", fgColor="E3F1F3")
CHARACTERS_PER_LINE = 220


@dataclass(frozen=True)
class Formula:
    """The only way to put a formula in a cell. A plain string is always text."""

    text: str
    number_format: str = FIGURE


class Page:
    def __init__(self, book: Any, name: str) -> None:
        # Excel forbids these signs in a sheet's name, and allows 31 characters.
        self.sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name)[:28] or None)
        self.sheet.sheet_view.showGridLines = False
        self.sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self.sheet.page_setup.orientation = "landscape"
        self.sheet.page_setup.paperSize = self.sheet.PAPERSIZE_A4
        self.sheet.page_setup.fitToHeight = 0
        for letter, width in zip("ABCDEFGHIJKLMNO", WIDTHS, strict=True):
            self.sheet.column_dimensions[letter].width = width
        # The number of the row that is written next.
        self.row = 1

    def title(self, text: str) -> None:
        self._put(1, text).font = Font(FACE, size=14, bold=True, color=INK)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self._put(1, text).font = Font(FACE, size=12, bold=True, color=INK)
        self.row += 1

    def paragraph(self, text: str) -> None:
        self._put(1, text).alignment = Alignment(wrap_text=True, vertical="top")
        self.sheet.merge_cells(f"A{self.row}:{LAST_COLUMN}{self.row}")
        self.sheet.row_dimensions[self.row].height = 15 * (1 + len(text) // CHARACTERS_PER_LINE)
        self.row += 1

    def header(self, titles: Sequence[str]) -> None:
        self.sheet.row_dimensions[self.row].height = 32
        for column, title in enumerate(titles, start=1):
            cell = self._put(column, title)
            cell.font = Font(FACE, 11, bold=True, color=INK)
            cell.fill = SHADE
            cell.alignment = Alignment("left" if column <= 3 else "right", "center", wrap_text=True)
        self.row += 1

    def line(self, values: Sequence[Any], *, bold: bool = False) -> int:
        """Write a row and return its number. Figures that the formulas start from are blue."""
        for column, value in enumerate(values, start=1):
            cell = self._put(column, value)
            is_data = isinstance(value, int | float)
            cell.font = Font(FACE, 11, bold=bold, color=DATA_INK if is_data else INK)
            cell.border = RULE
            if column > 3:
                cell.alignment = Alignment("right", "top")
            else:
                # Text may run on into an empty neighbour, and otherwise wraps.
                crowded = any(values[column : column + 1])
                cell.alignment = Alignment("left", "top", wrap_text=crowded)
        self.row += 1
        return self.row - 1

    def _put(self, column: int, value: Any) -> Any:
        cell = self.sheet.cell(self.row, column)
        if isinstance(value, Formula):
            cell.value = f"={value.text}"
            cell.number_format = value.number_format
        elif isinstance(value, str):
            cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) or None
            if cell.value:
                cell.data_type = "s"
                # So that it stays text even after someone edits the cell.
                cell.quotePrefix = value.lstrip().startswith(("=", "+", "-", "@"))
        else:
            cell.value = value
            cell.number_format = FIGURE if value % 1 else "General"
        return cell

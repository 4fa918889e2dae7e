"""Tables of numbers pasted from a spreadsheet."""

import re
from datetime import date, datetime
from decimal import Decimal
from itertools import dropwhile
from typing import NamedTuple

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.numbers import reader_mark
from laboratory.tables.headers import fold
from laboratory.tables.reader import read_table
from laboratory.tables.table import Cell, Table
from laboratory.tables.values import is_number, read_numbers
from quality.columns import require_unit
from quality.models import Series
from quality.services.points import PastResult

# An empty cell is None.
Rows = list[list[Decimal | None]]
DATE = re.compile(
    r"(\d{4}[/-]\d\d[/-]\d\d|\d\d?[/.-]\d\d?[/.-](?:\d{4}|\d\d))(?:[ T]\d\d?:\d\d(?::\d\d)?)?"
)
# What starts like this was meant as a figure, and is never passed over as a title.
FIGURE = re.compile(r"[-+−]?[.,]?\d|[<>]|#\w|n[./]?[ad]\.?$", re.IGNORECASE)
SUMMARY = re.compile(r"(media|mean|average|total|soma|sum|desvio|dp|sd|std|cv|dpr|rsd)\b")


class Pasted(NamedTuple):
    rows: Rows
    # The rows above the figures, with the same columns.
    titles: list[list[Cell]]


def _is_words(cell: Cell) -> bool:
    return not FIGURE.match(cell.text)


def _body(table: Table) -> list[list[Cell]]:
    """Without the rows of titles above it."""
    return list(dropwhile(lambda row: all(map(_is_words, row)), table.rows)) or table.rows


def _titles(table: Table, body: list[list[Cell]]) -> list[list[Cell]]:
    """Refuses a column such as a mean, which would be taken for one more result."""
    titles = [row[body[0][0].column :] for row in table.rows[: len(table.rows) - len(body)]]
    for cell in (cell for row in titles for cell in row[2:]):
        if SUMMARY.match(fold(cell.text)):
            raise cell.refusal(_("this column sums up the others. Leave it out."), "summary")
    return titles


def read_rows(text: str, may_be_numbered: bool = False) -> Pasted:
    """A first column of names is left aside. `may_be_numbered` asks about one of 1, 2, 3…"""
    table = read_table(text)
    rows = _body(table)
    firsts = [row[0] for row in rows]
    if len(rows[0]) > 1 and all(_is_words(c) or DATE.fullmatch(c.text) for c in firsts):
        for cell in firsts:
            if SUMMARY.match(fold(cell.text)):
                raise cell.refusal(_("this row sums up the others. Leave it out."), "summary")
        rows = [row[1:] for row in rows]
    elif may_be_numbered and len(rows[0]) > 1 and _counts_rows(firsts):
        message = _(
            "The first column runs 1, 2, 3… Leave it out if it numbers the rows. If these are "
            "results, write them with a decimal."
        )
        raise Refused(message, code="ambiguous")
    numbers = read_numbers(table, [cell for row in rows for cell in row])
    figures = [_trimmed([numbers.get(cell) for cell in row]) for row in rows]
    return Pasted(figures, _titles(table, rows))


def _counts_rows(cells: list[Cell]) -> bool:
    return len(cells) > 1 and [cell.text for cell in cells] == [
        str(n + 1) for n in range(len(cells))
    ]


def _trimmed(row: list[Decimal | None]) -> list[Decimal | None]:
    while row and row[-1] is None:
        row.pop()
    return row


def read_past_results(series: Series, text: str) -> list[PastResult]:
    """Each row is a date and a result, then U if it is known; or a date and a pair of results."""
    table = read_table(text)
    rows = _body(table)
    require_unit(_titles(table, rows), series.unit)
    days = _days([row[0] for row in rows])
    numbers = read_numbers(table, [cell for row in rows for cell in row[1:]])
    results = []
    for day, row in zip(days, rows, strict=True):
        figures = _trimmed([numbers.get(cell) for cell in row[1:]])
        given = [float(figure) for figure in figures if figure is not None]
        if len(given) < len(figures) or not 1 + series.needs_sample <= len(given) <= 2:
            raise row[0].refusal(_("this row does not have the columns asked for."), "length")
        if series.needs_sample:
            results.append(PastResult(day, given[1], partner=given[0]))
        else:
            results.append(PastResult(day, given[0], None, given[1] if given[1:] else None))
    return results


def _days(cells: list[Cell]) -> list[date]:
    """The day comes first, as in Brazil. In English, some date must show that it does."""
    days, day_first = [], []
    for cell in cells:
        match = DATE.fullmatch(cell.text)
        day = _day(match[1]) if match and not is_number(cell) else None
        if day is None:
            cause = _("“%(text)s” is not a date such as 31/12/2025 or 2025-12-31.")
            raise cell.refusal(cause % {"text": cell.text[:40]}, "not-a-date")
        days.append(day)
        if not cell.text.startswith(str(day.year)):
            day_first.append(day.day)
    if day_first and max(day_first) <= 12 and reader_mark() != ",":
        message = _("These dates could have the day or the month first. Write them as 2025-12-31.")
        raise Refused(message, code="ambiguous")
    return days


def _day(text: str) -> date | None:
    for pattern in ("%d/%m/%Y", "%d/%m/%y", "%Y/%m/%d"):
        try:
            return datetime.strptime(re.sub("[.-]", "/", text), pattern).date()
        except ValueError:
            continue
    return None

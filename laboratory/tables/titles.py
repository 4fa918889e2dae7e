"""What the lines above and below a table say about its readings."""

import re

from django.utils.translation import gettext as _

from laboratory.tables import vocabulary
from laboratory.tables.columns import Layout, Row, holds_number
from laboratory.tables.headers import fold, known_unit, split_header
from laboratory.tables.kinds import TEMPERATURE, kind_of_unit
from laboratory.tables.questions import FACTOR, Option, Question
from laboratory.tables.table import Cell
from laboratory.tables.vocabulary import SAMPLE, Quantity

SCALE = re.compile(
    r"(?<![\w])[x×÷*] ?10+\b|\b10+ ?[x×](?!\w)|\b10 ?(\^|[⁻²³⁶])|multipli|"
    r"\b(dilu[ití]\w*|fator|factor)\b[^0-9]{0,20}(?!1([.,]0+)?\b(?![:/.,]))[0-9]",
    re.IGNORECASE,
)


def line_of(row: Row) -> str:
    return " ".join(cell.text for cell in row if cell.text)


def _remarks(layout: Layout) -> list[Row]:
    """Titles, nearest first, and then lines of one cell among or below the readings."""
    lone = [row for row in layout.body if sum(bool(cell.text) for cell in row) == 1]
    return [*reversed(layout.titles), *(row for row in lone if not any(map(holds_number, row)))]


def stated_units(layout: Layout, quantity: Quantity) -> list[tuple[Cell, str]]:
    """Units stated outside the table, as in “Conductivity (mS/cm)” or “Unit: mS/cm”."""
    subjects = quantity.words | vocabulary.READING_WORDS | vocabulary.UNIT_WORDS
    found = []
    for row in _remarks(layout):
        for text in (*(cell.text for cell in row), line_of(row)):
            header = split_header(text.replace(":", " ").rstrip("."))
            words, kind = set(header.name.split()), kind_of_unit(header.unit)
            is_unit = known_unit(header.unit) or ("/" in header.unit and kind)
            is_figure = re.search(r"[0-9]$", header.name) and not text.endswith(")")
            if (
                is_unit
                and kind != TEMPERATURE
                and not is_figure
                and (words & subjects or not words)
            ):
                found.append((next(cell for cell in row if cell.text), header.unit))
    return found


def unit_in_titles(layout: Layout, quantity: Quantity) -> str:
    return next((unit for _cell, unit in stated_units(layout, quantity)), "")


def sample_in_titles(layout: Layout) -> str:
    """The name in “Sample: Well 1”, above a table that names none."""
    for row in reversed(layout.titles):
        cells = [cell.text for cell in row if cell.text]
        label, name = [*(cells[0].split(":", 1) if len(cells) == 1 else cells), ""][:2]
        words = set(fold(label).split())
        is_label = words <= {"amostra", "sample", "id", "name", "nome", "da"}
        if is_label and vocabulary.role_of(split_header(label), layout.quantities) == SAMPLE:
            return " ".join(name.split())
    return ""


def check_scale(layout: Layout) -> None:
    """“Values × 1000” or “Dilution 1:10” changes every reading, and the import applies neither."""
    if FACTOR in layout.answers:
        return
    read = [column.index for column in layout.value_columns if not column.key]
    headers = [[row[index]] for row in layout.header for index in read]
    for row in [*_remarks(layout), *headers]:
        unit = split_header(line_of(row)).unit
        is_in_unit = row in headers and SCALE.search(unit)  # It stays with the readings.
        if SCALE.search(line_of(row)) and not is_in_unit:
            cause = _("“%(text)s” may state a factor, and the import applies none.")
            option = Option(_("Read the values as they are"), FACTOR, "skip")
            cell = next(cell for cell in row if cell.text)
            raise Question(cell, cause % {"text": line_of(row)[:80]}, [option], "factor")

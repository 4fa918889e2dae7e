"""The columns that say whose a reading is and how to take it: sample, unit, sign and status."""

import re

from laboratory.tables import vocabulary
from laboratory.tables.columns import Column, Layout, holds_number
from laboratory.tables.flags import verdict
from laboratory.tables.headers import known_unit, split_header
from laboratory.tables.kinds import kind_of_unit, names_what_is_measured
from laboratory.tables.titles import unit_in_titles
from laboratory.tables.vocabulary import IGNORED, QUANTITY, SAMPLE, SIGN, STATUS, UNIT, UNKNOWN

SIGNS = {"+": "", "-": "-", "−": "-", "–": "-"}
POINTS = vocabulary.POINT_WORDS | {"tampao", "buffer", "padrao", "standard", "solucao", "solution"}
# What balances put before a weight. In a table with no header, they are no names.
BALANCE_CODES = re.compile(r"[NGT][0-9#]?|S[DT]?|US|OL|Stat|(?i:net|gross|tare|tara|bruto)")


def settle_supporting(layout: Layout) -> None:
    """Let the cells confirm or correct what each header suggests."""
    keys = {quantity.key for quantity in layout.quantities}
    for column, following in zip(layout.columns, [*layout.columns[1:], None], strict=True):
        if column.chosen or not column.cells:
            continue
        if column.role in keys:
            _doubt_values(column)
        elif column.role == UNKNOWN and _holds_signs(column, following):
            column.role = SIGN
        elif column.role == UNKNOWN:
            column.role = _role_by_content(column)
        elif column.role == QUANTITY and _holds_figures(column):
            column.role = IGNORED if column.counts else UNKNOWN
        elif column.role == UNIT and column.has_numbers:
            column.role = UNKNOWN
        elif column.role == IGNORED and column.words & {"erro", "error"}:
            column.role = IGNORED if column.has_fractions else STATUS
        elif column.role == SAMPLE and column.has_fractions and vocabulary.rank(column.header):
            column.role = UNKNOWN  # “Amostra 1” above that sample's readings.


def _doubt_values(column: Column) -> None:
    """A “Result” may be “Pass”, and a “Duplicata” may be “yes”."""
    texts = [cell.text for cell in column.filled]
    if texts and not column.has_numbers and all(verdict(text, "ok") == "good" for text in texts):
        column.role = IGNORED


def _holds_figures(column: Column) -> bool:
    return column.has_numbers and not column.words & {"wavelength", "onda"}


def _holds_signs(column: Column, following: Column | None) -> bool:
    signs = all(cell.text in SIGNS for cell in column.cells)
    return signs and not column.title and following is not None and following.has_numbers


def _role_by_content(column: Column) -> str:
    texts = {cell.text for cell in column.filled}
    if not texts or column.holds_times:
        return IGNORED
    if all(known_unit(text) or (len(text) > 1 and kind_of_unit(text)) for text in texts):
        return UNIT
    if column.words & vocabulary.LABEL_WORDS:
        return UNKNOWN
    if all(map(names_what_is_measured, texts)):
        return QUANTITY
    return STATUS if all(map(verdict, texts)) and not column.kind else UNKNOWN


def settle_sample(layout: Layout) -> None:
    """One column names the rows: the one that says so, or else the likeliest."""
    if not layout.columns_of(SAMPLE) and _reopen_samples_across(layout):
        return
    named = layout.columns_of(SAMPLE)
    labelled = [
        column
        for column in layout.columns_of(UNKNOWN)
        if column.filled
        and column.words & vocabulary.LABEL_WORDS
        and not _holds_measurements(column)
    ]
    chosen = [column for column in named if column.chosen]
    filled = [column for column in named if column.cells]
    candidates = chosen or filled or labelled or _unlabelled_names(layout)
    # A column of names says more than one of row numbers.
    candidates.sort(key=lambda column: (not column.cells, column.has_numbers))
    for column in [*named, *labelled, *candidates]:
        # A twin stays, to be refused: it belongs to a second table, side by side.
        is_twin = column in candidates and column.title == candidates[0].title
        column.role = SAMPLE if column.chosen or is_twin else IGNORED
    for column in layout.columns_of(SAMPLE):
        if not column.chosen and _lists_replicates(layout, column):
            column.role = IGNORED


def _holds_measurements(column: Column) -> bool:
    """Figures with decimals are no names, unless they are calibration points."""
    is_point = column.words & POINTS and not vocabulary.rank(column.header)
    return column.has_fractions and all(map(holds_number, column.filled)) and not is_point


def _reopen_samples_across(layout: Layout) -> bool:
    """Where rows are replicates under a title's unit, any header may be a sample's name."""
    counters = [c for c in layout.columns if c.counts and c.words & vocabulary.REPLICATE_WORDS]
    others = [column for column in layout.columns if column not in counters]
    if not counters or layout.value_columns or not unit_in_titles(layout, layout.quantities[0]):
        return False
    figures = [column for column in others if column.has_numbers and not _is_known_aside(column)]
    if len(figures) < 2 or any(column.chosen for column in others):
        return False
    for column in figures:
        column.role = UNKNOWN
        if column.words & {"t"}:
            column.kind = ""  # “T-2” is a tank.
    return True


def _is_known_aside(column: Column) -> bool:
    known = vocabulary.HARMLESS_WORDS | vocabulary.STATISTIC_WORDS | vocabulary.TEMPERATURE_WORDS
    return column.header.unit == "°C" or column.header.name in known


def _unlabelled_names(layout: Layout) -> list[Column]:
    """Words in the first column, under a header that is not known."""
    first = layout.columns[0]
    if first.role != UNKNOWN or not first.cells or first.has_numbers:
        return []
    for cell in first.cells:
        is_code = not first.title and BALANCE_CODES.fullmatch(cell.text)
        is_flag = verdict(cell.text) == "bad" or not re.search(r"\w", cell.text)
        if is_code or is_flag or names_what_is_measured(cell.text):
            return []
    return [first]


def _lists_replicates(layout: Layout, column: Column) -> bool:
    """True for a table turned on its side, whose rows are “Reading 1”, “Reading 2”."""
    rows = [row for row in layout.body if any(map(holds_number, row))]
    texts = [row[column.index].text for row in rows]
    headers = [split_header(text) for text in texts if not vocabulary.names_a_statistic(text)]
    usual = vocabulary.READING_WORDS | (vocabulary.REPLICATE_WORDS - {"l", "m", "x"})
    if not headers or any(c.has_numbers for c in layout.value_columns):
        return False
    return all(vocabulary.stem(h) in usual and vocabulary.rank(h) for h in headers)

"""Where a table of readings has its header, and what each of its columns holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables import vocabulary
from laboratory.tables.headers import Header, known_unit, split_header
from laboratory.tables.table import Cell, Table, column_letter, short_list
from laboratory.tables.values import is_number
from laboratory.tables.vocabulary import IGNORED, SAMPLE, UNIT, UNKNOWN, Quantity, role_of, stem

ROWS_TO_SEARCH = 60
Row = list[Cell]


@dataclass(eq=False)
class Column:
    index: int
    title: str
    header: Header
    role: str
    cells: list[Cell]

    @property
    def letter(self) -> str:
        return column_letter(self.index)

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    def __str__(self) -> str:
        return f"{self.letter} (“{self.title}”)" if self.title else self.letter


@dataclass
class Layout:
    table: Table
    quantities: Sequence[Quantity]
    titles: list[Row]
    header: list[Row]
    body: list[Row]
    columns: list[Column]

    def columns_of(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    @property
    def value_columns(self) -> list[Column]:
        keys = {quantity.key for quantity in self.quantities}
        columns = [column for column in self.columns if column.role in keys]
        # “R3, R1, R2” are put in order, so that each mass meets its own volume.
        numbers = {column: re.findall(r"[0-9]+", column.header.name) for column in columns}
        return sorted(columns, key=lambda column: int([*numbers[column], "0"][0]))


def find_layout(
    table: Table, quantities: Sequence[Quantity], roles: Mapping[str, str] | None = None
) -> Layout:
    """Guess the layout. `roles` (column letter to role) overrides the guess."""
    start, end = _header_rows(table.rows, quantities)
    header = table.rows[start:end]
    repeated = [_texts(row) for row in header[:1]]
    body = [row for row in table.rows[end:] if _texts(row) not in repeated]
    columns = [_column(index, header, body, quantities) for index in range(len(table.rows[0]))]
    columns = [column for column in columns if column.title or column.cells]
    layout = Layout(table, quantities, table.rows[:start], header, body, columns)
    _settle_sample(layout)
    _settle_unknown(layout)
    for quantity in quantities:
        _settle_rivals(layout.columns_of(quantity.key))
    _remap(layout, roles or {})
    return layout


def check_layout(layout: Layout) -> None:
    """Refuse a layout that leaves a doubt for the user to settle."""
    if unknown := layout.columns_of(UNKNOWN):
        example = next(filter(is_number, unknown[0].cells))
        cause = _("it is not clear whether “%(text)s” is a reading.") % {"text": example.text}
        advice = _("Say what these columns hold, or give them a header: %(columns)s.")
        advice %= {"columns": short_list(map(str, unknown))}
        if layout.table.separator == "," and layout.header and not unknown[0].title:
            advice = _(
                "The row is longer than the header: a decimal comma may have split a number."
            )
        raise example.refusal(f"{cause} {advice}", "unknown-column")
    if len(layout.columns_of(SAMPLE)) > 1:
        raise Refused(_("Only one column can name the samples."), code="several-sample-columns")
    if not layout.value_columns:
        message = _("No column of readings was found. Give it a header such as “Reading”.")
        raise Refused(message, code="no-readings")


def _texts(row: Row) -> list[str]:
    return [cell.text.casefold() for cell in row]


def _header_rows(rows: list[Row], quantities: Sequence[Quantity]) -> tuple[int, int]:
    """The header's slice of the rows: empty if there is none, two rows if it has a second line."""
    keys = {quantity.key for quantity in quantities}
    best, best_score = None, 0
    data_began = False
    for index, row in enumerate(rows[:ROWS_TO_SEARCH]):
        if _has_data(row):
            data_began = best is not None
            continue
        roles = {role_of(split_header(cell.text), quantities) for cell in row}
        if SAMPLE in roles and roles & keys:
            best = index
            break
        if _counts_replicates(row) and SAMPLE not in roles:
            continue  # “A;1;2;3” is data. Under a title, it is found as a second line.
        if best == index - 1 and _is_second_line(row, rows[best], quantities):
            continue
        # Of a title and a header that score alike, the header is the lower one.
        score = sum(bool(cell.text) for cell in row) + 2 * bool(roles & {SAMPLE, *keys})
        if score >= best_score and not data_began and _data_follows(rows, index):
            best, best_score = index, score
    if best is None:
        return 0, 0
    follows = rows[best + 1 : best + 2]
    has_second_line = follows and _is_second_line(follows[0], rows[best], quantities)
    return best, best + (2 if has_second_line else 1)


def _has_data(row: Row) -> bool:
    return any(map(is_number, row)) and not _counts_replicates(row)


def _counts_replicates(row: Row) -> bool:
    numbers = [cell.text for cell in row if is_number(cell)]
    return len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]


def _data_follows(rows: list[Row], index: int) -> bool:
    """Whether numbers come soon below, in a column that this row gives a title."""
    return any(
        rows[index][cell.column].shown and is_number(cell)
        for row in rows[index + 1 : index + 4]
        for cell in row
    )


def _is_second_line(row: Row, above: Row, quantities: Sequence[Quantity]) -> bool:
    """A line of units, or of replicate numbers under one title."""
    cells = [cell for cell in row if cell.text]
    if all(known_unit(cell.text.strip("()[]")) for cell in cells):
        return True
    spans = any(not above[cell.column].text for cell in cells)
    if _counts_replicates(row) and all(map(is_number, cells)):
        return spans
    roles = [role_of(split_header(cell.text), quantities) for cell in cells]
    titled = sum(bool(cell.text) for cell in above) > 1
    return spans and titled and not any(map(is_number, cells)) and not {UNKNOWN, SAMPLE} & {*roles}


def _column(
    index: int, header: list[Row], body: list[Row], quantities: Sequence[Quantity]
) -> Column:
    parts = [row[index].shown for row in header]
    if len(parts) == 2 and parts[1] and not parts[0]:
        parts[0] = next((cell.text for cell in reversed(header[0][:index]) if cell.text), "")
    title = " ".join(" ".join(dict.fromkeys(parts)).split())
    cells = [row[index] for row in body if row[index].text]
    parsed = split_header(title)
    return Column(index, title[:80], parsed, role_of(parsed, quantities), cells)


def _settle_sample(layout: Layout) -> None:
    """One column names the rows: the one that says so, or else the likeliest."""
    unknown = layout.columns_of(UNKNOWN)
    labelled = [c for c in unknown if set(c.header.name.split()) & vocabulary.LABEL_WORDS]
    worded = [c for c in unknown[:1] if c.cells and not c.has_numbers and c is layout.columns[0]]
    groups = (layout.columns_of(SAMPLE), labelled, worded)
    candidates = next(filter(None, groups), [])
    # A column of names says more than one of row numbers.
    candidates.sort(key=lambda column: (not column.cells, column.has_numbers))
    for column in [*candidates, *labelled]:
        # A twin stays, to be refused: it belongs to a second table, side by side.
        is_first_or_twin = column.title == candidates[0].title
        column.role = SAMPLE if is_first_or_twin else IGNORED


def _settle_rivals(columns: list[Column]) -> None:
    """Replicates have like headers. “Reading” beside “Conductivity” is something else."""
    filled = [column for column in columns if column.cells]
    if len({stem(column.header) for column in filled}) < 2:
        return
    rivals = [column for column in filled if not _is_counter(column)]
    settled = len({stem(column.header) for column in rivals}) == 1
    for column in filled:
        if column not in rivals:
            column.role = IGNORED
        elif not settled and column.has_numbers:
            column.role = UNKNOWN


def _is_counter(column: Column) -> bool:
    """1, 2, 3, 1, 2, 3 with no unit."""
    previous = 0
    for cell in column.cells:
        if cell.text not in ("1", str(previous + 1)):
            return False
        previous = int(cell.text)
    return not column.header.unit and previous > 1


def _settle_unknown(layout: Layout) -> None:
    """Numbers under an unknown header are the readings only if nothing else can be."""
    for column in layout.columns_of(UNKNOWN):
        if not column.has_numbers:
            all_units = column.cells and all(known_unit(cell.text) for cell in column.cells)
            column.role = UNIT if all_units else IGNORED
    unknown = layout.columns_of(UNKNOWN)
    if layout.value_columns:
        # With no sample column, these may be the samples themselves, one to a column.
        for column in unknown if layout.columns_of(SAMPLE) else ():
            if column.title or column.index == 0:
                column.role = IGNORED
        return
    stems = {stem(column.header) for column in unknown}
    replicates = len(stems) == 1 and all(stems) and _names_samples(layout)
    if len(unknown) == 1 or replicates:
        for column in unknown:
            if not set(column.header.name.split()) & vocabulary.ANY_READING.words:
                column.role = layout.quantities[0].key


def _names_samples(layout: Layout) -> bool:
    """False for a table turned on its side, whose rows are “Reading 1”, “Reading 2”."""
    names = [cell.text for column in layout.columns_of(SAMPLE) for cell in column.cells[:1]]
    key = layout.quantities[0].key
    return any(role_of(split_header(name), layout.quantities) != key for name in names)


def _remap(layout: Layout, roles: Mapping[str, str]) -> None:
    by_letter = {column.letter: column for column in layout.columns}
    allowed = {SAMPLE, UNIT, IGNORED, *(quantity.key for quantity in layout.quantities)}
    if SAMPLE in roles.values():
        for column in layout.columns_of(SAMPLE):
            column.role = IGNORED
    for letter, role in roles.items():
        if letter.upper() not in by_letter or role not in allowed:
            message = _("Column “%(column)s” is not in the table, or cannot hold “%(role)s”.")
            raise Refused(message % {"column": letter, "role": role}, code="bad-column")
        by_letter[letter.upper()].role = role


def unit_in_titles(layout: Layout, quantity: Quantity) -> str:
    """A unit stated above the header, as in “Conductivity (mS/cm)” or “Unit: mS/cm”."""
    for row in reversed(layout.titles):
        line = " ".join(cell.text for cell in row if cell.text)
        for text in (*(cell.text for cell in row), line):
            header = split_header(text.replace(":", " "))
            words = set(header.name.split())
            subjects = quantity.words | vocabulary.READING_WORDS | vocabulary.UNIT_WORDS
            if known_unit(header.unit) not in ("", "°C") and (words & subjects or not words):
                return header.unit
    return ""

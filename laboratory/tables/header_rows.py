"""Where a table has its header, and the columns under it."""

from collections.abc import Sequence

from laboratory.tables.columns import Column, Layout, Row, holds_number, is_moment
from laboratory.tables.headers import known_unit, split_header
from laboratory.tables.table import Cell, Table
from laboratory.tables.values import is_number
from laboratory.tables.vocabulary import (
    ANY_READING,
    IGNORED,
    SAMPLE,
    UNKNOWN,
    Quantity,
    role_of,
)

ROWS_TO_SEARCH = 60


def split_at_header(table: Table, quantities: Sequence[Quantity]) -> Layout:
    """Each column has the role that its header alone suggests."""
    start, end = _header_rows(table.rows, quantities)
    header = table.rows[start:end]
    repeated = [_texts(row) for row in header[:1]]
    body = [row for row in table.rows[end:] if _texts(row) not in repeated]
    columns = [_column(index, header, body, quantities) for index in range(len(table.rows[0]))]
    columns = [column for column in columns if column.title or column.cells]
    return Layout(table, quantities, table.rows[:start], header, body, columns)


def _texts(row: Row) -> list[str]:
    return [cell.text.casefold() for cell in row]


def _header_rows(rows: list[Row], quantities: Sequence[Quantity]) -> tuple[int, int]:
    """The header's slice of the rows: empty if there is none, two rows if it has a second line."""
    keys = {ANY_READING.key, *(quantity.key for quantity in quantities)}
    best, best_score = None, (False, 0)
    data_began = best_is_known = False
    for index, row in enumerate(rows[:ROWS_TO_SEARCH]):
        if _has_data(row):
            data_began = best is not None
            continue
        if _is_label_and_value(row):
            continue
        roles = {cell: _role(cell, quantities) for cell in row if cell.text}
        names_samples = SAMPLE in roles.values()
        readings = [cell for cell, role in roles.items() if role in keys and not is_moment(cell)]
        if names_samples and readings:
            best = index
            break
        if _counts_replicates(row) and not names_samples:
            continue  # “A;1;2;3” is data. Under a title, it is found as a second line.
        if best == index - 1 and _is_second_line(row, rows[best], quantities):
            continue
        # Of a title and a header that score alike, the header is the lower one.
        is_known = _data_follows(rows, index, readings)
        score = (is_known and data_began, len(roles) + 2 * bool(names_samples or readings))
        # Numbers under a line that names no readings may be a preamble's, such as a serial number.
        may_replace = not data_began or (is_known and not best_is_known)
        if may_replace and score >= best_score and _data_follows(rows, index, row):
            best, best_score, best_is_known = index, (False, score[1]), is_known
            data_began = False
    if best is None:
        return 0, 0
    follows = rows[best + 1 : best + 2]
    has_second_line = follows and _is_second_line(follows[0], rows[best], quantities)
    return best, best + (2 if has_second_line else 1)


def _role(cell: Cell, quantities: Sequence[Quantity]) -> str:
    """A header shows itself by naming any quantity, whether or not that one is wanted."""
    header = split_header(cell.text)
    role = role_of(header, quantities)
    return role_of(header, [ANY_READING]) if role in (UNKNOWN, IGNORED) else role


def _is_label_and_value(row: Row) -> bool:
    """“Sample: Well 1”, in one cell or two."""
    first, *others = (cell.shown for cell in row if cell.shown)
    if not others:
        return ": " in first and first[-1] not in ")]"
    return first.endswith(":") and not others[0].endswith(":")


def _has_data(row: Row) -> bool:
    return any(map(holds_number, row)) and not _counts_replicates(row)


def _counts_replicates(row: Row) -> bool:
    numbers = [cell.text for cell in row if is_number(cell)]
    return len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]


def _data_follows(rows: list[Row], index: int, titles: list[Cell]) -> bool:
    """Whether numbers come soon below one of these titles."""
    below = rows[index + 1 : index + 4]
    return any(holds_number(row[title.column]) for title in titles if title.shown for row in below)


def _is_second_line(row: Row, above: Row, quantities: Sequence[Quantity]) -> bool:
    """A line of units, or of replicate numbers under one title."""
    cells = [cell for cell in row if cell.text]
    if all(known_unit(cell.text.strip("()[]")) for cell in cells):
        return True
    spans = any(not above[cell.column].text for cell in cells)
    if _counts_replicates(row) and all(map(is_number, cells)):
        return spans
    roles = [_role(cell, quantities) for cell in cells]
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

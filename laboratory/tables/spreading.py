"""A table with one row for each sample and quantity gets a column for each quantity."""

from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables import vocabulary
from laboratory.tables.columns import ROWS_PREFIX, Column, Layout, Row
from laboratory.tables.headers import Header, spell_unit, split_header
from laboratory.tables.kinds import TEMPERATURE, kind_of, kind_of_unit
from laboratory.tables.table import MOST_CELLS, MOST_COLUMNS, Cell, too_large
from laboratory.tables.values import number_and_unit
from laboratory.tables.vocabulary import ANY_READING, IGNORED, QUANTITY, UNIT, UNKNOWN, VALUES

# From a quantity's name to its cells by row.
Values = dict[str, dict[int, Cell]]


def spread_quantities(layout: Layout) -> list[Column]:
    """The columns that were added, if rows differ in what they measure."""
    sources = _sources(layout)
    naming = layout.columns_of(QUANTITY)
    if not sources or not (naming or _mixes_kinds(layout, sources)):
        for column in naming:
            column.role, column.chosen = IGNORED, False
        return []
    names = _names(layout, naming)
    added = []
    for source in sources:
        values: Values = defaultdict(dict)
        for row in layout.body:
            cell = _with_unit(layout, row, source)
            is_total = any(vocabulary.names_a_statistic(each.text) for each in row[:1])
            if names[cell.row] or (cell.text and not is_total):
                values[names[cell.row] or kind_of_unit(cell.unit) or cell.unit][cell.row] = cell
        added += add_quantities(layout, values)
    for column in sources:
        column.role = VALUES
    return added


def add_quantities(layout: Layout, values: Values) -> list[Column]:
    width = len(layout.columns) + len(values)
    if width > MOST_COLUMNS or width * len(layout.body) > 5 * MOST_CELLS:
        raise too_large()
    added = []
    for name, cells in values.items():
        units = [cell.unit for cell in cells.values() if cell.unit]
        if not any(cell.text for cell in cells.values()):
            continue
        header = split_header(name)
        unit = header.unit or (units[0] if len(set(units)) == 1 else "")
        title = f"{name} ({unit})" if unit and unit not in name else name or "?"
        column = layout.add(title, Header(header.name, unit), ROWS_PREFIX + name, cells)
        column.rows = set(cells)
        if column.role not in {quantity.key for quantity in layout.quantities}:
            # Whatever its name suggests, it is something that was measured.
            is_other = column.kind == TEMPERATURE and column.role == IGNORED
            column.role = IGNORED if is_other else UNKNOWN
        added.append(column)
    return added


def _sources(layout: Layout) -> list[Column]:
    """Columns such as “Result” or “R1”, which do not say what they measure."""
    figures = [column for column in layout.columns if column.has_numbers]
    if chosen := [
        c for c in figures if c.chosen and (c.role == VALUES or c in layout.value_columns)
    ]:
        return chosen
    plain = [
        column
        for column in figures
        if not column.chosen
        and vocabulary.role_of(column.header, [ANY_READING]) == ANY_READING.key
        and kind_of(Header(column.header.name, "")) in ("", "concentration", "absorbance")
        and not column.counts
    ]
    unknown = [column for column in figures if column.role == UNKNOWN]
    if not plain and len(unknown) == 1 and not layout.value_columns:
        return unknown
    return plain if vocabulary.are_replicates([column.header for column in plain]) else []


def _mixes_kinds(layout: Layout, sources: list[Column]) -> bool:
    cells = (_with_unit(layout, row, source) for row in layout.body for source in sources)
    return len({kind_of_unit(cell.unit) for cell in cells if cell.text} - {""}) > 1


def _names(layout: Layout, naming: list[Column]) -> dict[int, str]:
    """What each row measures, in the spelling that came first."""
    spellings: dict[str, str] = {}
    names = {}
    for row in layout.body:
        name = " ".join(" ".join(row[column.index].shown for column in naming).split())
        names[row[0].row] = spellings.setdefault(name.casefold(), name)
    return names


def _with_unit(layout: Layout, row: Row, source: Column) -> Cell:
    number, own = number_and_unit(row[source.index])
    units = unit_column(layout, source)
    beside = spell_unit(row[units.index].shown) if units else ""
    return replace(number, unit=one_unit(number, source.header.unit, beside, own))


def unit_column(layout: Layout, column: Column) -> Column | None:
    """A single column of units is the main quantity's. Of several, each follows its values."""
    units = [] if column.key else layout.columns_of(UNIT)
    owners = {unit: _owner(layout, unit) for unit in units}
    for unit, owner in owners.items():
        if owner and (owner is column or (owner.role, owner.kind) == (column.role, column.kind)):
            return unit
    free = [unit for unit in units if not owners[unit]]
    if len(free) == 1:
        main = next((q.key for q in layout.quantities if layout.columns_of(q.key)), column.role)
        is_main = column.role == main or column not in layout.value_columns
        return free[0] if is_main else None
    return next((unit for unit in free if unit.index > column.index), None)


def _owner(layout: Layout, units: Column) -> Column | None:
    """The column on its left, if the header of that one names the same kind of quantity."""
    left = next((column for column in layout.columns if column.index == units.index - 1), None)
    text = units.filled[0].text if units.filled else ""
    kind = TEMPERATURE if text in ("C", "F") else kind_of_unit(text)
    return left if left and kind and left.kind == kind else None


def one_unit(cell: Cell, *claims: str) -> str:
    units = list(dict.fromkeys(filter(None, claims)))
    if len(units) > 1:
        raise _mixed_units(cell, *units[:2])
    return units[0] if units else ""


def _mixed_units(cell: Cell, first: str, second: str) -> Refused:
    cause = _("this sample's readings are given in both %(first)s and %(second)s.")
    return cell.refusal(cause % {"first": first, "second": second}, "mixed-units")

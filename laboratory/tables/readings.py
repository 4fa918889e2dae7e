"""A table of readings, understood: one reading a row, or one replicate a column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables import vocabulary
from laboratory.tables.headers import spell_unit
from laboratory.tables.layout import Column, Layout, Row, check_layout, find_layout, unit_in_titles
from laboratory.tables.reader import choose_sheet, read_sheets
from laboratory.tables.table import Cell, Table, short_list
from laboratory.tables.values import number_and_unit, read_numbers
from laboratory.tables.vocabulary import (
    ANY_READING,
    IGNORED,
    SAMPLE,
    UNIT,
    Quantity,
    names_a_statistic,
)

DASHES = ("-", "–", "—", "--", "---")


@dataclass
class Series:
    """An empty cell keeps its place as None, so that masses stay beside their volumes."""

    unit: str = ""
    values: list[Decimal | None] = field(default_factory=list)

    @property
    def readings(self) -> list[Decimal]:
        return [value for value in self.values if value is not None]


@dataclass
class Sample:
    name: str
    first_row: int
    series: dict[str, Series] = field(default_factory=dict)


@dataclass(frozen=True)
class Readings:
    samples: list[Sample]
    # All that was left out or assumed. They must be shown to the user.
    notes: list[str]


def read_readings(
    content: bytes | str,
    name: str = "",
    *,
    sheet: str = "",
    roles: Mapping[str, str] | None = None,
    decimal_mark: str = "",
) -> Readings:
    """The samples in a file that holds one kind of reading."""
    table = sheet_of_readings(read_sheets(content, name), [ANY_READING], sheet)
    return understand(find_layout(table, [ANY_READING], roles), decimal_mark)


def sheet_of_readings(tables: list[Table], quantities: Sequence[Quantity], sheet: str) -> Table:
    """The named sheet, or the only one that is visible and could hold readings."""
    if not sheet and len(tables) > 1:
        likely = [t for t in tables if not t.hidden and _may_hold_readings(t, quantities)]
        sheet = likely[0].sheet if len(likely) == 1 else ""
    return choose_sheet(tables, sheet)


def _may_hold_readings(table: Table, quantities: Sequence[Quantity]) -> bool:
    layout = find_layout(table, quantities)
    with_numbers = [column for column in layout.columns if column.has_numbers]
    return len(with_numbers) > 1 or any(column.cells for column in layout.value_columns)


def understand(layout: Layout, decimal_mark: str = "") -> Readings:
    check_layout(layout)
    notes = [*layout.table.notes, *_layout_notes(layout)]
    rows = _name_rows(layout, _rows_of_readings(layout, notes), notes)
    notes += _division_notes(layout, rows)
    unit_columns = {column: _unit_column(layout, column) for column in layout.value_columns}
    cells = [row[column.index] for _name, row in rows for column in unit_columns]
    if dashes := [cell.address for cell in cells if cell.text in DASHES]:
        notes.append(
            _("A dash was taken as no reading: %(cells)s.") % {"cells": short_list(dashes)}
        )
    parts = {cell: number_and_unit(cell) for cell in cells if cell.text not in ("", *DASHES)}
    numbers = read_numbers(
        layout.table,
        (number for number, _unit in parts.values()),
        decimal_mark=decimal_mark,
        evidence=_other_figures(layout),
    )
    samples: dict[str, Sample] = {}
    for name, row in rows:
        sample = samples.setdefault(name.casefold(), Sample(name, row[0].row + 1))
        for column, unit_column in unit_columns.items():
            series = sample.series.setdefault(column.role, Series())
            cell = row[column.index]
            if cell not in parts:
                series.values.append(None)
                continue
            number, own_unit = parts[cell]
            beside = spell_unit(row[unit_column.index].shown) if unit_column else ""
            series.unit = _one_unit(cell, series.unit, column.header.unit, beside, own_unit)
            series.values.append(numbers[number])
    _complete(layout, list(samples.values()))
    return Readings(list(samples.values()), notes)


def _layout_notes(layout: Layout) -> list[str]:
    notes = []
    if layout.titles:
        listed = short_list(str(row[0].row + 1) for row in layout.titles)
        notes.append(_("Rows taken as titles: %(rows)s.") % {"rows": listed})
    if ignored := [str(column) for column in layout.columns_of(IGNORED) if column.cells]:
        notes.append(_("Columns not read: %(columns)s.") % {"columns": ", ".join(ignored)})
    return notes


def _division_notes(layout: Layout, rows: list[tuple[str, Row]]) -> list[str]:
    notes = []
    for column in layout.columns_of(IGNORED):
        if set(column.header.name.split()) & vocabulary.DIVIDING_WORDS:
            kinds = {
                (name, row[column.index].shown) for name, row in rows if row[column.index].shown
            }
            if len(kinds) > len({name for name, _kind in kinds}):
                message = _(
                    "Rows of one sample differ in column %(column)s, yet were taken as "
                    "replicates. Check that they are."
                )
                notes.append(message % {"column": column})
    return notes


def _other_figures(layout: Layout) -> list[Cell]:
    """Temperatures and means show the decimal mark. Codes such as “1.2” would mislead."""
    words = vocabulary.TEMPERATURE_WORDS | vocabulary.STATISTIC_WORDS
    columns = [c for c in layout.columns_of(IGNORED) if set(c.header.name.split()) & words]
    return [cell for column in columns for cell in column.cells]


def _rows_of_readings(layout: Layout, notes: list[str]) -> list[Row]:
    indexes = [column.index for column in layout.value_columns]
    labels = [column.index for column in layout.columns_of(SAMPLE)]
    kept, empty, statistics = [], [], []
    for row in layout.body:
        # “Mean” may stand under the sample's name, or in any column before the readings.
        leading = [*row[: min(indexes)], *(row[index] for index in labels)]
        if all(row[index].text in ("", *DASHES) for index in indexes):
            empty.append(row)
        elif label := next((c.text for c in leading if names_a_statistic(c.text)), ""):
            statistics.append(f"{row[0].row + 1} (“{label}”)")
        else:
            kept.append(row)
    if empty:
        listed = short_list(_row_label(row) for row in empty)
        notes.append(_("Rows with no reading: %(rows)s.") % {"rows": listed})
    if statistics:
        message = _("Rows left out as statistics: %(rows)s. If one is a sample, rename it.")
        notes.append(message % {"rows": short_list(statistics)})
    if not kept:
        raise Refused(_("The table has no readings below its header."), code="no-readings")
    return kept


def _row_label(row: Row) -> str:
    text = next((cell.shown for cell in row if cell.shown), "")
    return f"{row[0].row + 1} (“{text[:30]}”)"


def _name_rows(layout: Layout, rows: list[Row], notes: list[str]) -> list[tuple[str, Row]]:
    """Each row with its sample. In a long table, a name holds for the rows right below it."""
    if not layout.columns_of(SAMPLE):
        return _unnamed_rows(layout, rows)
    index = layout.columns_of(SAMPLE)[0].index
    wide = _is_wide(layout)
    names = {row[0].row: " ".join(row[index].shown.split()) for row in layout.body}
    inherited, seen = [], set()
    for cell in (row[index] for row in rows):
        if cell.kind in ("error", "uncalculated"):
            cause = _("“%(text)s” is not a sample's name.") % {"text": cell.text}
            raise cell.refusal(cause, "no-sample")
        if not cell.shown:
            above = names.get(cell.row - 1, "")
            if wide or not above or names_a_statistic(above):
                raise cell.refusal(_("this row has readings but names no sample."), "no-sample")
            names[cell.row] = above
            inherited.append(cell.address)
        if wide and cell.text and names[cell.row].casefold() in seen:
            cause = _("“%(text)s” already has a row above. Join the two, or rename one.")
            raise cell.refusal(cause % {"text": cell.text}, "repeated-sample")
        seen.add(names[cell.row].casefold())
    if inherited:
        message = _("Empty cells taken as the sample above: %(cells)s.")
        notes.append(message % {"cells": short_list(inherited)})
    return [(names[row[0].row], row) for row in rows]


def _unnamed_rows(layout: Layout, rows: list[Row]) -> list[tuple[str, Row]]:
    if _is_wide(layout) and len(rows) > 1:
        message = _("The table has several rows of replicates, but no column names the samples.")
        raise Refused(message, code="no-sample")
    return [("", row) for row in rows]


def _is_wide(layout: Layout) -> bool:
    return any(len(layout.columns_of(quantity.key)) > 1 for quantity in layout.quantities)


def _unit_column(layout: Layout, column: Column) -> Column | None:
    """A single column of units is the main quantity's. Of several, each follows its values."""
    units = layout.columns_of(UNIT)
    if len(units) == 1:
        main = next(q.key for q in layout.quantities if layout.columns_of(q.key))
        return units[0] if column.role == main else None
    return next((unit for unit in units if unit.index > column.index), None)


def _one_unit(cell: Cell, *claims: str) -> str:
    units = list(dict.fromkeys(filter(None, claims)))
    if len(units) > 1:
        cause = _("this sample's readings are given in both %(first)s and %(second)s.")
        raise cell.refusal(cause % {"first": units[0], "second": units[1]}, "mixed-units")
    return units[0] if units else ""


def _complete(layout: Layout, samples: list[Sample]) -> None:
    """Drop the empty series, and give a series with no unit the one that the table states."""
    for sample in samples:
        sample.series = {key: series for key, series in sample.series.items() if series.readings}
    for quantity in layout.quantities:
        having = [sample for sample in samples if quantity.key in sample.series]
        units = {sample.series[quantity.key].unit for sample in having} - {""}
        units |= {column.header.unit for column in layout.columns_of(quantity.key)} - {""}
        if not units and quantity is layout.quantities[0]:
            units = {unit_in_titles(layout, quantity)}
        for sample in having:
            series = sample.series[quantity.key]
            if not series.unit and len(units) > 1:
                message = _("Row %(row)s states no unit, and the table has several.")
                raise Refused(message % {"row": sample.first_row}, code="mixed-units")
            series.unit = series.unit or next(iter(units), "")

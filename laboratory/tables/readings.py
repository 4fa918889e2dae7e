"""A table of readings, understood: one reading a row, or one replicate a column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables import vocabulary
from laboratory.tables.columns import Column, Layout, Row
from laboratory.tables.exports import sheets_of
from laboratory.tables.headers import spell_unit
from laboratory.tables.kinds import WORDS_OF_KIND, kind_named, kind_of_unit
from laboratory.tables.layout import check_layout, find_layout
from laboratory.tables.reader import choose_sheet
from laboratory.tables.rows import name_key, name_rows, rows_of_readings
from laboratory.tables.spreading import one_unit, unit_column
from laboratory.tables.supporting import SIGNS
from laboratory.tables.table import Cell, Table, short_list
from laboratory.tables.titles import check_scale, stated_units
from laboratory.tables.values import number_and_unit, read_numbers
from laboratory.tables.vocabulary import ANY_READING, IGNORED, SIGN, Quantity

DASHES = ("-", "–", "—", "--", "---", "----")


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
    quantity: str = "",
    answers: Mapping[str, str] | None = None,
) -> Readings:
    """The samples in a file, for one quantity. A doubt is raised as a `Question`.

    `quantity` is a kind such as "pH", or the name that the file gives to a column or an analyte.
    """
    kind = kind_named(quantity)
    wanted = ANY_READING
    if kind:
        words = frozenset(WORDS_OF_KIND.get(kind, "").split())
        wanted = replace(ANY_READING, words=words, kind=kind)
    table = sheet_of_readings(sheets_of(content, name), [wanted], sheet)
    layout = find_layout(table, [wanted], roles, answers, named="" if kind else quantity)
    return understand(layout, decimal_mark)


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
    check_scale(layout)
    notes = [*layout.table.notes, *layout.notes, *_layout_notes(layout)]
    rows = name_rows(layout, rows_of_readings(layout, notes), notes)
    unit_columns = {column: unit_column(layout, column) for column in layout.value_columns}
    places = [(n, row, c) for n, row in rows for c in unit_columns if c.covers(row)]
    cells = (row[column.index] for _name, row, column in places)
    if dashes := [cell.address for cell in cells if cell.text in DASHES]:
        message = _("A dash was taken as no reading: %(cells)s.")
        notes.append(message % {"cells": short_list(dashes)})
    parts = {
        row[column.index]: _signed(layout, row, column)
        for _name, row, column in places
        if row[column.index].text not in ("", *DASHES)
    }
    numbers = read_numbers(
        layout.table,
        (number for number, _unit in parts.values()),
        decimal_mark=decimal_mark,
        evidence=_other_figures(layout),
    )
    samples: dict[str, Sample] = {}
    for name, row, column in places:
        name = column.sample or name
        sample = samples.setdefault(name_key(name), Sample(name, row[0].row + 1))
        series = sample.series.setdefault(column.role, Series())
        cell = row[column.index]
        if cell not in parts:
            series.values.append(None)
            continue
        number, own_unit = parts[cell]
        units = unit_columns[column]
        beside = spell_unit(row[units.index].shown) if units else ""
        series.unit = one_unit(cell, series.unit, column.header.unit, beside, own_unit)
        series.values.append(numbers[number])
    _complete(layout, list(samples.values()))
    return Readings([sample for sample in samples.values() if sample.series], notes)


def _layout_notes(layout: Layout) -> list[str]:
    notes = []
    if layout.titles:
        listed = short_list(str(row[0].row + 1) for row in layout.titles)
        notes.append(_("Rows taken as titles: %(rows)s.") % {"rows": listed})
    ignored = [c for c in layout.columns_of(IGNORED) if c.cells and (c.kind or not layout.export)]
    if ignored:
        listed = ", ".join(dict.fromkeys(map(str, ignored)))
        notes.append(_("Columns not read: %(columns)s.") % {"columns": listed})
    return notes


def _other_figures(layout: Layout) -> list[Cell]:
    """Other quantities and means show the decimal mark. Codes such as “1.2” would mislead."""
    ignored = layout.columns_of(IGNORED)
    columns = [c for c in ignored if c.kind or c.words & vocabulary.STATISTIC_WORDS]
    return [cell for column in columns for cell in column.cells]


def _signed(layout: Layout, row: Row, column: Column) -> tuple[Cell, str]:
    """The cell's number and unit, with the sign that the column before it gives."""
    number, unit = number_and_unit(row[column.index])
    signs = layout.columns_of(SIGN)
    own = [each for each in signs if each.index == number.column - 1]
    if not own and len(signs) == 1 and len({c.role for c in layout.value_columns}) == 1:
        own = signs
    for cell in (row[each.index] for each in own if row[each.index].text):
        if cell.text not in SIGNS or number.text[0] in SIGNS:
            cause = _("“%(sign)s” is not a sign that “%(text)s” can take.")
            raise cell.refusal(cause % {"sign": cell.text, "text": number.text}, "bad-sign")
        number = replace(number, text=SIGNS[cell.text] + number.text)
    return number, unit


def _complete(layout: Layout, samples: list[Sample]) -> None:
    """Drop the empty series, and give a series with no unit the one that the table states."""
    for sample in samples:
        sample.series = {key: series for key, series in sample.series.items() if series.readings}
    for quantity in layout.quantities:
        having = [sample for sample in samples if quantity.key in sample.series]
        units = {sample.series[quantity.key].unit for sample in having} - {""}
        units |= {column.header.unit for column in layout.columns_of(quantity.key)} - {""}
        if having and quantity is layout.quantities[0]:
            units = _with_titles(layout, quantity, units)
        for sample in having:
            series = sample.series[quantity.key]
            if not series.unit and len(units) > 1:
                message = _("Row %(row)s states no unit, and the table has several.")
                raise Refused(message % {"row": sample.first_row}, code="mixed-units")
            series.unit = series.unit or next(iter(units), "")
            _require_kind(quantity, series.unit)


def _with_titles(layout: Layout, quantity: Quantity, units: set[str]) -> set[str]:
    """A title gives the unit of readings that have none, and must not contradict one."""
    kinds = {column.kind for column in layout.columns_of(quantity.key)} - {""}
    kinds = kinds or set(map(kind_of_unit, units))
    if kinds == {"pH"} == {quantity.kind}:
        return units or {"pH"}
    for cell, unit in stated_units(layout, quantity):
        if len(units) < 2 and (not kinds or kind_of_unit(unit) in kinds):
            units = {one_unit(cell, *units, unit)}
            kinds = {kind_of_unit(unit)}
    return units


def _require_kind(quantity: Quantity, unit: str) -> None:
    if not quantity.accepts(kind_of_unit(unit)):
        message = _("A value in %(given)s cannot be converted to %(needed)s.")
        needed = quantity.label or quantity.kind
        raise Refused(message % {"given": unit, "needed": needed}, code="no-readings")

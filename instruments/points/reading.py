"""A certificate's points from a table: all of them, or a refusal that names the cell."""

import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from instruments.models import CertificatePoint
from instruments.points.columns import Column, Layout, is_header, read_layout, units_row
from instruments.points.signs import Stated, error_from
from instruments.units import convert, matching_unit
from laboratory.errors import Refused
from laboratory.numbers import format_number
from laboratory.tables.headers import known_unit, spell_unit
from laboratory.tables.table import Cell, Table, column_letter, short_list
from laboratory.tables.values import is_number, read_numbers
from laboratory.tables.vocabulary import names_a_statistic

WITH_UNIT = ("value", "true_value", "error", "correction", "expanded_uncertainty")
INFINITE = re.compile(r"∞|inf(\.|init[oey]s?)?|[-–—]+|n/?a", re.IGNORECASE)
DECORATED = re.compile(r"(?:±|\+/-)?\s*(?P<number>.*?[0-9])\s*(?P<unit>[^0-9]*)")


@dataclass
class Reading:
    """`stated` is how the table gave the errors. A point with no k has None there."""

    points: list[CertificatePoint] = field(default_factory=list)
    stated: str = ""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Row:
    layout: Layout
    cells: dict[str, Cell]
    units: dict[str, str]

    @property
    def lacks_dof(self) -> bool:
        return "dof" in self.cells and not self.cells["dof"].text


def read_points(
    table: Table, *, stated: str = "", is_measure: bool = False, decimal_mark: str = ""
) -> Reading:
    """`stated` says what the second column is, and counts only for a table with no header."""
    reading = Reading(notes=list(table.notes))
    rows: list[Row] = []
    for layout, body in _blocks(table, stated, is_measure, reading.notes):
        _note_columns(layout, body, reading.notes)
        _require_columns(layout)
        rows += _rows(layout, body, reading.notes)
    if not rows:
        raise Refused(_("The table has no points."), code="no-points")
    cells = [cell for row in rows for cell in row.cells.values()]
    numbers = read_numbers(table, cells, decimal_mark=decimal_mark)
    reading.points = [_point(row, numbers) for row in rows]
    _note_infinite(rows, reading.notes)
    reading.stated = next(way for way in Stated.values if way in rows[0].layout.columns)
    return reading


def _blocks(
    table: Table, stated: str, is_measure: bool, notes: list[str]
) -> list[tuple[Layout, list[list[Cell]]]]:
    """Each header with the rows under it: a meter's mV and pH come as two tables."""
    starts = [index for index, row in enumerate(table.rows) if is_header(row)]
    if not starts:
        return [(_layout_by_position(table, stated, notes), table.rows)]
    _note_rows([row for row in table.rows[: starts[0]] if any(map(is_number, row))], notes)
    blocks = []
    for start, end in zip(starts, [*starts[1:], len(table.rows)], strict=True):
        body = table.rows[start + 1 : end]
        units = units_row(body[0]) if body else {}
        layout = read_layout(table.rows[start], units, is_measure=is_measure)
        blocks.append((layout, body[1:] if units else body))
    return blocks


def _layout_by_position(table: Table, stated: str, notes: list[str]) -> Layout:
    for row in table.rows:
        if sum(bool(cell.text) for cell in row) > 2 and not any(
            is_number(_bare(c)[0]) for c in row
        ):
            cause = _(
                "these headers are not known. Use Indication; Error, Correction or True value; "
                "U; k; and ν."
            )
            raise next(cell for cell in row if cell.text).refusal(cause, "unknown-headers")
    body = [row for row in table.rows if sum(bool(cell.text) for cell in row) > 1]
    filled = sorted({cell.column for row in body for cell in row if cell.text})
    layout = Layout()
    for index in list(filled):
        if all(known_unit(row[index].text) for row in body):
            layout.columns["unit"] = Column(body[0][index], "unit")
            filled.remove(index)
            break
    if not 3 <= len(filled) <= 5:
        message = _(
            "With no header, a table needs 3 to 5 columns: indication; error, correction or "
            "true value; U; k; and ν."
        )
        raise Refused(message, code="column-count")
    if not stated:
        message = _(
            "The table has no header. Say what the certificate gives beside each indication."
        )
        raise Refused(message, code="sign-unknown", field="stated")
    roles = ("value", stated, "expanded_uncertainty", "coverage_factor", "dof")
    for role, index in zip(roles, filled, strict=False):
        layout.columns[role] = Column(body[0][index], role)
    notes.append(_("The table has no header, so its columns were taken in their usual order."))
    return layout


def _require_columns(layout: Layout) -> None:
    roles = set(layout.columns)
    sides = roles & {"value", "true_value"}
    if len(sides) + bool(roles & {"error", "correction"}) < 2:
        message = _("The table needs two of these: indication, true value, error or correction.")
    elif "expanded_uncertainty" not in roles:
        message = _("The table needs a column U with the expanded uncertainty, not in percent.")
    else:
        return
    if unread := [f"“{cell.text}” ({cell.address})" for cell in layout.unread if cell.text]:
        message += " " + _("Columns not read: %(columns)s.") % {"columns": short_list(unread)}
    raise Refused(message, code="missing-column")


def _note_columns(layout: Layout, body: list[list[Cell]], notes: list[str]) -> None:
    unread = [
        f"“{cell.text}”" if cell.text else column_letter(cell.column)
        for cell in layout.unread
        if any(row[cell.column].text for row in body)
    ]
    if unread:
        notes.append(_("Columns not read: %(columns)s.") % {"columns": short_list(unread)})
    uncertainty = layout.columns.get("expanded_uncertainty")
    if uncertainty and re.match(r"u\b", uncertainty.header.text):
        notes.append(_("The column “u” was read as the expanded uncertainty U."))


def _note_rows(rows: list[list[Cell]], notes: list[str]) -> None:
    if rows:
        listed = short_list(str(row[0].row + 1) for row in rows)
        notes.append(_("Rows not read as points: %(rows)s.") % {"rows": listed})


def _note_infinite(rows: list[Row], notes: list[str]) -> None:
    """An infinite ν gives the smallest U, so a cell that may just be missing is pointed out."""
    if cells := [row.cells["dof"].address for row in rows if row.lacks_dof]:
        notes.append(_("ν was taken as infinite in: %(cells)s.") % {"cells": short_list(cells)})


def _bare(cell: Cell) -> tuple[Cell, str]:
    """“± 0,02 mL” as the cell “0,02” and its unit."""
    match = DECORATED.fullmatch(cell.text) if cell.kind == "text" else None
    if not match or (match["unit"] and not known_unit(match["unit"])):
        return cell, ""
    return replace(cell, text=match["number"]), known_unit(match["unit"])


def _rows(layout: Layout, body: list[list[Cell]], notes: list[str]) -> list[Row]:
    rows, remarks = [], []
    for line in body:
        row = _row(layout, line)
        filled = [cell for cell in row.cells.values() if cell.text.strip("-–— ")]
        is_total = any(names_a_statistic(cell.text) for cell in line[:1])
        if not is_total and (len(filled) > 1 or any(map(is_number, filled))):
            rows.append(row)
        else:
            remarks.append(line)
    _note_rows(remarks, notes)
    return rows


def _row(layout: Layout, line: list[Cell]) -> Row:
    cells, units = {}, {}
    unit_column = layout.columns.get("unit")
    row_unit = spell_unit(line[unit_column.index].shown) if unit_column else ""
    for role, column in layout.columns.items():
        cell = line[column.index]
        if role == "dof":
            # “> 100” is taken at its bound, which is the safe side.
            text = "" if INFINITE.fullmatch(cell.text) else cell.text.lstrip(">≥ ")
            cells[role] = replace(cell, text=text)
        elif role == "coverage_factor":
            cells[role] = cell.merged_into or cell
        elif role in WITH_UNIT:
            cells[role], own_unit = _bare(cell)
            units[role] = own_unit or column.unit or row_unit
    return Row(layout, cells, units)


def _point(row: Row, numbers: dict[Cell, Decimal]) -> CertificatePoint:
    unit = row.units.get("value") or row.units.get("true_value") or ""
    figures = {role: _figure(row, role, unit, numbers) for role in WITH_UNIT if role in row.cells}
    value, error = _value_and_error(row, figures)
    optional = {role: numbers.get(cell) for role, cell in row.cells.items()}
    header_k = Decimal(row.layout.coverage_factor) if row.layout.coverage_factor else None
    # With no k the point is not yet valid: the person types one before it is saved.
    coverage_factor: Any = optional.get("coverage_factor", header_k)
    return CertificatePoint(
        unit=unit,
        value=value,
        error=error,
        expanded_uncertainty=figures["expanded_uncertainty"],
        coverage_factor=coverage_factor,
        dof=optional.get("dof"),
    )


def _figure(row: Row, role: str, unit: str, numbers: dict[Cell, Decimal]) -> Decimal:
    cell, own_unit = row.cells[role], row.units[role]
    if cell not in numbers:
        raise cell.refusal(_("it is empty. Write 0 if the certificate says so."), "empty-cell")
    if not own_unit or own_unit == unit:
        return numbers[cell]
    if not unit:
        cause = _("it is in %(unit)s, but the indication has no unit. Add one to its header.")
        raise cell.refusal(cause % {"unit": own_unit}, "unit")
    if not matching_unit(own_unit, [unit]):
        cause = _("%(unit)s cannot be converted to %(other)s.")
        raise cell.refusal(cause % {"unit": own_unit, "other": unit}, "unit")
    return convert(numbers[cell], own_unit, unit)


def _value_and_error(row: Row, figures: dict[str, Decimal]) -> tuple[Decimal, Decimal]:
    """Where the table states the error in more than one way, they must agree."""
    ways = [way for way in Stated.values if way in figures]
    if "value" in figures:
        value = figures["value"]
    else:
        value = figures["true_value"] + error_from(ways[0], Decimal(0), figures[ways[0]])
    error, *others = (error_from(way, value, figures[way]) for way in ways)
    # Each printed figure was rounded on its own. Whole numbers are nominal, and so exact.
    steps = [Decimal(1).scaleb(int(figures[w].as_tuple().exponent)) for w in figures if w in ways]
    steps.append(Decimal(1).scaleb(int(value.as_tuple().exponent)))
    rounding = max((step for step in steps if step < 1), default=Decimal(1))
    for other in others:
        if abs(other - error) > rounding or other * error < 0:
            cause = _(
                "this gives an error of %(error)s, but the other columns give %(other)s "
                "(indication − true value). Check the headers, or leave one of the columns out."
            )
            cause %= {"error": format_number(error), "other": format_number(other)}
            raise row.cells[ways[0]].refusal(cause, "columns-disagree")
    return value, error

"""A certificate's points from a table: all of them, or a question that names the cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from django.utils.translation import gettext as _

from instruments.models import CertificatePoint
from instruments.points.columns import VOLUMES, Column, Layout, column_of, is_header, read_layout
from instruments.points.doubts import place_of, point_counts, settle_sign, settle_units
from instruments.points.parts import Part, Reading, points_that_hold
from instruments.points.questions import IGNORE, Known, Question, about
from instruments.points.rows import (
    INFINITE,  # noqa: F401 (public here too)
    WITH_UNIT,
    Row,
    point_of,
    row_of,
)
from instruments.points.sections import (
    DECORATED,  # noqa: F401 (public here too)
    Section,
    bare,
    figures_in,
    sections_of,
)
from instruments.points.signs import Stated
from instruments.points.wording import BEFORE, unit_in_title
from laboratory.errors import Refused
from laboratory.tables.headers import known_unit
from laboratory.tables.table import Cell, Table, column_letter, short_list
from laboratory.tables.values import read_numbers


def read_points(
    table: Table,
    *,
    stated: str = "",
    is_measure: bool = False,
    decimal_mark: str = "",
    is_glassware: bool = False,
    units: Sequence[str] = (),
    answers: Mapping[str, str] | None = None,
) -> Reading:
    """`stated` says what the second column is, and counts only for a table with no header.

    A `Question` is settled by giving one of its choices in `answers`, under its key.
    """
    known = Known(is_measure, is_glassware, tuple(units), answers or {})
    reading = Reading(notes=list(table.notes))
    sections, unread = sections_of(table)
    by_position = None
    if not any(map(is_header, table.rows)):
        by_position = _layout_by_position(table, sections, stated, reading.notes)
    chosen = _with_points(sections, known)
    unread += [row for section in sections if section not in chosen for row in section.rows]
    reader = _Reader(table, chosen, known, decimal_mark, by_position, reading, unread, [])
    parts = [
        Part(
            each.start.address,
            place_of(each.start),
            each.phase,
            _unit(each),
            partial(reader.load, each),
        )
        for each in chosen
    ]
    reading.points = points_that_hold(parts, known, reading.notes)
    _note_rows(unread, reading.notes)
    _note_infinite(reader.rows, reading.notes)
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


def _with_points(sections: list[Section], known: Known) -> list[Section]:
    """Other tables are left out without a question only where their titles explain them."""
    headed = [section for section in sections if section.header]
    candidates = [section for section in headed if section.has_uncertainty]
    candidates = candidates or [each for each in headed if not each.is_aside][:1] or headed[:1]
    return [each for each in sections if _has_points(each, each in candidates or not headed, known)]


def _has_points(section: Section, is_candidate: bool, known: Known) -> bool:
    if is_candidate and not (section.is_adrift or section.is_other_test):
        return True
    if section.header and section.phase == BEFORE and not section.is_aside:
        return True  # Whether they count is settled once the later results are known.
    return _may_be_points(section, is_candidate) and _is_wanted(section, known, is_candidate)


def _may_be_points(section: Section, is_candidate: bool) -> bool:
    if is_candidate:
        return section.has_own_header or not section.is_other_test
    most = max(map(figures_in, section.rows))
    return most >= (2 if section.header else 3) and not section.is_aside


def _is_wanted(section: Section, known: Known, is_candidate: bool) -> bool:
    cause = _("it is not clear whether the rows that start here are calibrated points.")
    message, key = about(section.start, cause), section.start.address
    if section.header or is_candidate:
        return known.reads(message, key, IGNORE)
    known.settle(Question(message, key, {IGNORE: _("Leave them out")}))
    return False


def _unit(section: Section) -> str:
    """The unit as far as it shows before the table is read."""
    columns = [
        c for c in map(column_of, section.header) if c.role in (*WITH_UNIT, "nominal", "measured")
    ]
    units = [
        column.unit
        or section.header_units.get(column.index)
        or bare(section.rows[0][column.index])[1]
        for column in columns
    ]
    units += [known_unit(cell.text) for cell in section.rows[0]]
    return next(filter(None, units), section.unit)


@dataclass
class _Reader:
    table: Table
    sections: list[Section]
    known: Known
    decimal_mark: str
    by_position: Layout | None
    reading: Reading
    unread: list[list[Cell]]
    rows: list[Row]

    def load(self, section: Section) -> list[CertificatePoint]:
        unit = self._title_unit(section)
        if unit == IGNORE:
            self.unread += section.rows
            return []
        layout = self.by_position or self._layout(section)
        rows: list[Row] = []
        for line in section.rows:
            row = row_of(layout, line, unit or self._unit_in_row(layout, line))
            is_filled = any(cell.text.strip("-–— ") for cell in row.cells.values())
            if is_filled and point_counts(layout, line, self.known):
                rows.append(row)
                unit = row.unit if "unit" in layout.columns else unit
            else:
                self.unread.append(line)
        self.rows += rows
        cells = [cell for row in rows for cell in row.cells.values()]
        others = [bare(cell)[0] for each in self.sections for row in each.rows for cell in row]
        numbers = read_numbers(self.table, cells, decimal_mark=self.decimal_mark, evidence=others)
        self.reading.stated = self.reading.stated or _way(layout)
        return [point_of(row, numbers) for row in rows]

    def _layout(self, section: Section) -> Layout:
        known = self.known
        layout = read_layout(
            section.header,
            section.header_units,
            is_measure=known.is_measure,
            known=replace(known, is_glassware=known.is_glassware or _unit(section) in VOLUMES),
            body=section.rows,
            phases=section.column_phases,
        )
        _note_columns(layout, section.rows, self.reading.notes)
        _require_columns(layout)
        settle_sign(layout, self.table, section.rows, known)
        settle_units(layout, self.table, section.rows, section.unit, known)
        return layout

    def _title_unit(self, section: Section) -> str:
        """Of several tables, one with no unit may belong to another of the functions."""
        others = [each for each in self.sections if each is not section and each.phase != BEFORE]
        is_in_doubt = any(_unit(each) or each.titles != section.titles for each in others)
        has_own_title = section.titles and not section.phase and section.has_own_header
        if _unit(section) or not (is_in_doubt and has_own_title):
            return section.unit
        key = f"unit-{section.start.address}"
        offered = self.known.units or [known_unit(self.known.answers.get(key, "")) or "UNIT"]
        choices = {unit: unit for unit in offered} | {IGNORE: _("Leave them out")}
        cause = _("in which unit are the points that start here?")
        return self.known.settle(Question(about(section.start, cause), key, choices))

    @staticmethod
    def _unit_in_row(layout: Layout, line: list[Cell]) -> str:
        """From a column such as “Faixa” or “Função”."""
        units = {unit_in_title(line[cell.column].shown) for cell in layout.unread} - {"", "%"}
        return units.pop() if len(units) == 1 else ""


def _way(layout: Layout) -> str:
    if layout.is_of_volumes and {"value", "true_value"} <= set(layout.columns):
        return Stated.TRUE_VALUE.value
    return next(way for way in Stated.values if way in layout.columns)


def _layout_by_position(
    table: Table, sections: list[Section], stated: str, notes: list[str]
) -> Layout:
    for row in table.rows:
        if sum(bool(cell.text) for cell in row) > 2 and not figures_in(row):
            cause = _(
                "these headers are not known. Use Indication; Error, Correction or True value; "
                "U; k; and ν."
            )
            raise next(cell for cell in row if cell.text).refusal(cause, "unknown-headers")
    body = [
        row for each in sections for row in each.rows if sum(bool(cell.text) for cell in row) > 1
    ]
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


def _note_rows(rows: list[list[Cell]], notes: list[str]) -> None:
    if rows:
        listed = short_list(map(str, sorted(row[0].row + 1 for row in rows)))
        notes.append(_("Rows not read as points: %(rows)s.") % {"rows": listed})


def _note_infinite(rows: list[Row], notes: list[str]) -> None:
    """An infinite ν gives the smallest U, so a cell that may just be missing is pointed out."""
    if cells := [row.cells["dof"].address for row in rows if row.lacks_dof]:
        notes.append(_("ν was taken as infinite in: %(cells)s.") % {"cells": short_list(cells)})

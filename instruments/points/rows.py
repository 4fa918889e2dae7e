"""One row of a certificate's table as a point."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from instruments.models import CertificatePoint
from instruments.points.columns import Layout
from instruments.points.sections import bare
from instruments.points.signs import Disagreement, value_and_error
from instruments.units import convert, matching_unit
from laboratory.tables.headers import spell_unit
from laboratory.tables.table import Cell

WITH_UNIT = ("value", "true_value", "error", "correction", "expanded_uncertainty")
INFINITE = re.compile(r"∞|inf(\.|init[oey]s?)?|[-–—]+|n/?a", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    layout: Layout
    cells: dict[str, Cell]
    units: dict[str, str]

    @property
    def lacks_dof(self) -> bool:
        return "dof" in self.cells and not self.cells["dof"].text

    @property
    def unit(self) -> str:
        return self.units.get("value") or self.units.get("true_value") or ""


def row_of(layout: Layout, line: list[Cell], unit: str) -> Row:
    """`unit` is that of the table's title, or of the row above."""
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
            cells[role], own_unit = bare(cell)
            units[role] = own_unit or column.unit or row_unit
    if not (units.get("value") or units.get("true_value")):
        units = {role: own or unit for role, own in units.items()}
    return Row(layout, cells, units)


def point_of(row: Row, numbers: dict[Cell, Decimal]) -> CertificatePoint:
    figures = {role: _figure(row, role, numbers) for role in WITH_UNIT if role in row.cells}
    try:
        value, error = value_and_error(figures, either_sign=row.layout.is_of_volumes)
    except Disagreement as found:
        raise row.cells[found.way].refusal(found.message, found.code) from None
    optional = {role: numbers.get(cell) for role, cell in row.cells.items()}
    header_k = Decimal(row.layout.coverage_factor) if row.layout.coverage_factor else None
    # With no k the point is not yet valid: the person types one before it is saved.
    coverage_factor: Any = optional.get("coverage_factor", header_k)
    return CertificatePoint(
        unit=row.unit,
        value=value,
        error=error,
        expanded_uncertainty=figures["expanded_uncertainty"],
        coverage_factor=coverage_factor,
        dof=optional.get("dof"),
    )


def _figure(row: Row, role: str, numbers: dict[Cell, Decimal]) -> Decimal:
    cell, own_unit, unit = row.cells[role], row.units[role], row.unit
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

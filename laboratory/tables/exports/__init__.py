"""The layouts that instruments write. A new one is a module here, listed in `EXPORTS`."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from laboratory.tables.columns import Layout
from laboratory.tables.exports import (
    balances,
    hach,
    metrohm,
    mettler_dl,
    mettler_labx,
    orion,
    wtw_csv,
    wtw_report,
    wtw_turb,
)
from laboratory.tables.exports.record import Export, Found, Record, says
from laboratory.tables.headers import Header
from laboratory.tables.reader import LARGEST_FILE, XLS_SIGNATURE, ZIP_SIGNATURE, read_sheets
from laboratory.tables.spreading import Values, add_quantities
from laboratory.tables.table import Cell, Table
from laboratory.tables.text import plain_text
from laboratory.tables.vocabulary import IGNORED, SAMPLE, STATUS, Quantity

EXPORTS = (
    metrohm.EXPORT,
    mettler_labx.EXPORT,
    wtw_report.EXPORT,
    balances.EXPORT,
    wtw_csv.EXPORT,
    wtw_turb.EXPORT,
    orion.EXPORT,
    hach.EXPORT,
    mettler_dl.EXPORT,
)
# A table with this separator was not split: each row is a line of the file.
WHOLE_LINES = "\n"


def sheets_of(content: bytes | str, name: str = "") -> list[Table]:
    """As `read_sheets`, except that a report made of lines is not split into columns."""
    is_workbook = isinstance(content, bytes) and content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE))
    if not is_workbook and len(content) <= LARGEST_FILE:
        lines = enumerate(plain_text(content).split("\n"))
        rows = [[Cell(row, 0, line)] for row, line in lines if line.strip()]
        if any(export.by_line and export.read(rows).records for export in EXPORTS):
            return [Table(rows, separator=WHOLE_LINES)]
    return read_sheets(content, name)


def read_export(table: Table, quantities: Sequence[Quantity]) -> Layout | None:
    for export in EXPORTS:
        if export.by_line and len(table.rows[0]) > 1:
            continue
        found = export.read(table.rows)
        if found.records:
            return _layout(table, quantities, export, found)
    return None


def _layout(table: Table, quantities: Sequence[Quantity], export: Export, found: Found) -> Layout:
    body = [[Cell(record.cell.row, 0)] for record in found.records]
    layout = Layout(table, quantities, [], [], body, [], export.name, found.strays)
    layout.notes = found.notes

    def add(key: str, title: str, role: str, cell_of: Callable[[Record], Cell | None]) -> None:
        cells = {r.cell.row: cell for r in found.records if (cell := cell_of(r)) and cell.text}
        # Columns that may be empty today are kept, so that remembered answers still apply.
        column = layout.add(title, Header(key, ""), key, cells)
        column.role = role or column.role

    add("sample", _("Sample"), SAMPLE, lambda record: says(record.cell, record.sample))
    add("date", _("Date"), IGNORED, lambda record: says(record.cell, record.time))
    add("sensor", _("Sensor"), IGNORED, lambda record: says(record.cell, record.sensor))
    add("status", _("Status"), STATUS, lambda record: record.status)
    values: Values = defaultdict(dict)
    for record in found.records:
        for name, cell in record.values.items():
            values[name][record.cell.row] = cell
    add_quantities(layout, values)
    add("temperature", _("Temperature"), "", lambda record: record.temperature)
    return layout

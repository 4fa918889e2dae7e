"""The one table reader. It tells the format from the content, never from the file's name."""

import io
from dataclasses import replace
from zipfile import ZipFile

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables.table import MOST_CELLS, Grid, Table, short_list, too_large
from laboratory.tables.text import read_text, unknown_format

MEGABYTE = 1024 * 1024
LARGEST_FILE = 5 * MEGABYTE
LARGEST_INFLATED = 20 * MEGABYTE
MOST_PARTS = 500
ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_table(content: bytes | str, name: str = "", *, sheet: str = "") -> Table:
    """The table in a file or in pasted text. A workbook with several needs `sheet`."""
    return choose_sheet(read_sheets(content, name), sheet)


def read_sheets(content: bytes | str, name: str = "") -> list[Table]:
    """Every sheet that holds something. `name` is only for messages."""
    if len(content) > LARGEST_FILE:
        message = _("The file is larger than %(limit)s MB.") % {"limit": LARGEST_FILE // MEGABYTE}
        raise Refused(message, code="too-large")
    if isinstance(content, bytes) and content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)):
        grids = _read_workbook(content)
    else:
        grids = [read_text(content)]
    tables = [grid.table() for grid in grids if grid.cells]
    if not tables:
        message = _("“%(name)s” is empty.") % {"name": name} if name else _("The table is empty.")
        raise Refused(message, code="empty-table")
    return tables


def choose_sheet(tables: list[Table], sheet: str = "") -> Table:
    """The named sheet, or the only visible one."""
    if sheet:
        candidates = [table for table in tables if table.sheet == sheet]
    else:
        candidates = [table for table in tables if not table.hidden] or tables
    if len(candidates) != 1:
        message = _("Name the sheet to read, or keep only one in the file. It has: %(sheets)s.")
        sheets = short_list(f"“{table.sheet}”" for table in tables)
        raise Refused(message % {"sheets": sheets}, code="which-sheet", field="sheet")
    chosen = candidates[0]
    if len(tables) == 1:
        return chosen
    others = short_list(f"“{table.sheet}”" for table in tables if table is not chosen)
    note = _("Only the sheet “%(sheet)s” was read, not %(others)s.")
    note %= {"sheet": chosen.sheet, "others": others}
    return replace(chosen, notes=(note, *chosen.notes))


def _read_workbook(content: bytes) -> list[Grid]:
    # The workbook libraries are slow to load, and most requests never need them.
    from laboratory.tables import excel, ods

    try:
        if content.startswith(XLS_SIGNATURE):
            return excel.read_xls(content)
        archive = ZipFile(io.BytesIO(content))
        _refuse_inflation(archive)
        if "content.xml" in archive.namelist():
            return ods.read_ods(archive)
        return excel.read_xlsx(content, archive)
    except Refused:
        raise
    except Exception as error:  # A damaged file makes these libraries raise errors of any type.
        raise unknown_format() from error


def _refuse_inflation(archive: ZipFile) -> None:
    """Check the declared sizes, and that they are true, before a library unpacks anything."""
    parts = archive.infolist()
    if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > LARGEST_INFLATED:
        message = _("The workbook takes more than %(limit)s MB once unpacked.")
        raise Refused(message % {"limit": LARGEST_INFLATED // MEGABYTE}, code="too-large")
    elements = 0
    for part in parts:
        # A part that is longer than it declares is cut short here, and fails its checksum.
        data = archive.open(part).read(part.file_size + 1)
        if part.filename.endswith(".xml"):
            elements += data.count(b"<") - data.count(b"</")
            if b"<!ENTITY" in data:
                raise unknown_format()
    if elements > 3 * MOST_CELLS:
        raise too_large()

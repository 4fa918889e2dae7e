"""Hach HQd: a line for each reading, calibration or check. The header may be switched off."""

import re

from django.utils.translation import gettext as _

from laboratory.tables.exports.record import (
    Export,
    Found,
    Record,
    Row,
    add_pairs,
    first_cell,
    texts,
)
from laboratory.tables.flags import verdict
from laboratory.tables.headers import fold
from laboratory.tables.table import Cell, short_list

READING, OTHERS = "RD", ("CL", "CK", "CH", "IC")
FIRST_COLUMNS = [
    "type",
    "parameter type",
    "date",
    "time",
    "operator id",
    "probe model",
    "probe sn",
    "method name",
    "sample id",
]
PAIRED = re.compile(r"primary reading (value|units?)|supp (reading|units?) [0-9]")
# With no header: the reading and up to three that go with it.
USUAL_PAIRS = range(9, 17)


def read(rows: list[Row]) -> Found:
    found, others = Found(), []
    titles = [fold(cell.text) for cell in rows[0]]
    has_header = titles[:9] == FIRST_COLUMNS
    if not has_header and not (len(titles) > 10 and rows[0][0].text in (READING, *OTHERS)):
        return found
    paired = [index for index, title in enumerate(titles) if PAIRED.fullmatch(title)]
    paired = paired if has_header else list(USUAL_PAIRS[: len(titles) - 9])
    for row in rows[has_header:]:
        kind, parameter, day, _hour, _user, _probe, serial, _method, sample = texts(row, 9)[:9]
        record = Record(row[0], {}, sample if sample.strip("- ") else "", time=day, sensor=serial)
        if kind in OTHERS:
            others.append(str(row[0].row + 1))
        elif kind == READING and paired and add_pairs(record, [row[index] for index in paired]):
            if parameter != "pH":
                # An ORP probe's mV are not a pH electrode's.
                record.values = {
                    name if name == "conductivity" else f"{parameter} {name}": cell
                    for name, cell in record.values.items()
                }
            rest = [cell for cell in row[9:] if cell.column not in paired and cell.text]
            record.status = next((c for c in rest if _is_warning(c, titles[c.column])), None)
            found.records.append(record)
        elif [fold(cell.text) for cell in row] != titles or not has_header:
            found.strays.append(first_cell(row))
    if others:
        message = _("Rows of calibrations and checks, left out: %(rows)s.")
        found.notes.append(message % {"rows": short_list(others)})
    return found


def _is_warning(cell: Cell, title: str) -> bool:
    meaning = verdict(cell.text)
    return meaning == "bad" or (not meaning and bool(re.search("message|status|flag", title)))


EXPORT = Export("Hach HQd", read)

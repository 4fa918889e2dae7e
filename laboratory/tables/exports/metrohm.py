"""Metrohm's PC/LIMS report: nested blocks, of which the end points are the results."""

from django.utils.translation import gettext as _

from laboratory.tables.exports.record import Export, Found, Record, Row, figure
from laboratory.tables.table import tidy


def read(rows: list[Row]) -> Found:
    found = Found()
    if not rows or not rows[0][0].text.startswith("$S PC/LIMS"):
        return found
    blocks: list[str] = []
    sample, end_points = "", 0
    for cell in (row[0] for row in rows):
        fields = [tidy(field) for field in cell.text.split("\t")]
        if fields[0].startswith("$S "):
            if not blocks:
                _require_end_point(rows, end_points, cell.row)
                sample, end_points = "", 0
            blocks.append(fields[0][3:])
        elif fields[0] == "$E":
            blocks = blocks[:-1]
        elif blocks and blocks[-1].startswith("Sample data"):
            sample = next(filter(None, fields[:2]), "")
        elif blocks and blocks[-1].startswith("EP V"):
            # A second end point is another result, and no replicate of the first.
            end_points += 1
            found.records.append(
                Record(cell, {f"EP{end_points}": figure(cell, "mL", fields[0])}, sample)
            )
    _require_end_point(rows, end_points, rows[-1][0].row)
    if blocks:
        found.strays.append(rows[-1][0])  # The file was cut short.
    return found


def _require_end_point(rows: list[Row], count: int, before: int) -> None:
    if before > rows[0][0].row and not count:
        last = [row[0] for row in rows if row[0].row <= before][-1]
        raise last.refusal(_("the titration above found no end point."), "no-readings")


EXPORT = Export("Metrohm PC/LIMS", read, by_line=True)

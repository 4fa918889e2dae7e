"""Mettler Toledo LabX: a block of labels and values for each sample, and then its curves."""

import re
from collections import Counter

from django.utils.translation import gettext as _

from laboratory.tables.exports.record import Export, Found, Record, Row, figure, says
from laboratory.tables.table import Cell, tidy

SAMPLE = re.compile(r'"?Scope [0-9]+/[0-9]+, ?Sample [0-9]+/[0-9]+(?: \((.*)\))?[",;\s]*')
# The volume at an equivalence point. VEND, the volume dosed in all, is no result.
VOLUME = re.compile(r'"?(VEQ[0-9]*)"?[,;\t]"?(.*?) ?([mµu]?L)?[",;\s]*')


def read(rows: list[Row]) -> Found:
    found = Found()
    heading, sample = None, ""
    seen: Counter[str] = Counter()
    for cell in (row[0] for row in rows):
        if match := SAMPLE.fullmatch(cell.text):
            heading, sample, seen = cell, tidy(match[1] or ""), Counter()
        elif heading and (match := VOLUME.fullmatch(cell.text)):
            # A method may titrate twice, and each titration numbers its points from 1.
            seen[match[1]] += 1
            name = match[1] if seen[match[1]] == 1 else f"{match[1]} #{seen[match[1]]}"
            value = figure(cell, match[3] or "mL", match[2])
            status = says(cell, value.text) if value.text == "NaN" else None
            found.records.append(Record(cell, {name: value}, sample, status=status))
    if heading and not found.records:
        raise heading.refusal(_("this report has no volume at an end point (VEQ)."), "no-readings")
    found.strays = _without_result(rows, {record.sample for record in found.records})
    return found


def _without_result(rows: list[Row], samples: set[str]) -> list[Cell]:
    matches = ((row[0], SAMPLE.fullmatch(row[0].text)) for row in rows)
    return [cell for cell, match in matches if match and tidy(match[1] or "") not in samples]


EXPORT = Export("Mettler Toledo LabX", read, by_line=True)

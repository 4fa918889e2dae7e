"""Mettler Toledo DL5x titrators: a row for each result, as “R1 =”, value, unit and name."""

import re
from dataclasses import replace

from laboratory.tables.exports.record import Export, Found, Record, Row, first_cell, says, texts
from laboratory.tables.headers import spell_unit

RESULT = re.compile(r"(R[0-9]+) ?=")


def read(rows: list[Row]) -> Found:
    found = Found()
    sample = day = ""
    numbers: dict[str, str] = {}
    for row in rows:
        date, name, time, label, value, unit, result = texts(row, 7)[:7]
        match = RESULT.fullmatch(label)
        if not match or len(row) < 5:
            found.strays.append(first_cell(row))
            continue
        if name or time:
            sample, day = name, date
        # Two results may have been given one name. They are still no replicates.
        if not result or numbers.setdefault(result, match[1]) != match[1]:
            result = f"{result} {match[1]}".strip()
        cell = replace(row[4], unit=spell_unit(unit))
        status = says(row[4], value) if value == "NaN" else None
        found.records.append(Record(row[4], {result: cell}, sample, status=status, time=day))
    return found


EXPORT = Export("Mettler Toledo DL55", read)

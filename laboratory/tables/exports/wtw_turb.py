"""WTW Turb 430: date, time, ID, value, unit and status, with no header."""

from laboratory.tables.columns import is_moment
from laboratory.tables.exports.record import (
    Export,
    Found,
    Record,
    Row,
    figure,
    first_cell,
    says,
    texts,
)
from laboratory.tables.kinds import kind_of_unit


def read(rows: list[Row]) -> Found:
    found = Found()
    for row in rows:
        day, _hour, sample, _value, unit, status, *rest = texts(row, 6)
        is_turbidity = kind_of_unit(unit.split("/")[0]) == "turbidity"
        if is_turbidity and status and is_moment(row[0]) and is_moment(row[1]) and not any(rest):
            values = {"Turbidity": figure(row[3], unit)}
            found.records.append(Record(row[3], values, sample, None, says(row[5], status), day))
        elif not found.records:
            return found  # It has a header, which says more than these positions do.
        else:
            found.strays.append(first_cell(row))
    return found


EXPORT = Export("WTW Turb 430", read)

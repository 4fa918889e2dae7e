"""WTW Multi meters, as CSV: no header, and one line for each sensor."""

import re

from laboratory.tables.columns import DAY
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
from laboratory.tables.flags import verdict


def read(rows: list[Row]) -> Found:
    found = Found()
    for row in rows:
        fields = texts(row, 15)
        _model, _serial, sample, time, _value, unit, mode, _degrees, scale, label = fields[:10]
        if not (DAY.match(time) and label == "Temp" and re.match(r"[^\W\d]", mode)):
            found.strays.append(first_cell(row))
            continue
        # A pH has no unit. The same sensor in mV keeps its mode, and has one.
        value = figure(row[4], unit or ("pH" if mode == "pH" else ""))
        name = f"{mode} mV" if mode == "pH" and value.unit == "mV" else mode
        record = Record(row[4], {name: value}, sample, figure(row[7], scale), time=time)
        record.sensor = " ".join([field for field in fields[13:] if field][-2:])
        doubts = [cell for cell in row[10:13] if verdict(cell.text) == "bad"]
        if fields[10] not in ("", "AR") or doubts:
            record.status = doubts[0] if doubts else says(row[10], fields[10])
        found.records.append(record)
    return found if len(found.records) >= len(found.strays) else Found()


EXPORT = Export("WTW Multi (CSV)", read)

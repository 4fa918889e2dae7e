"""Thermo Orion Star: no header, and pairs of value and unit after the channel and the mode."""

import re

from laboratory.tables.columns import DAY
from laboratory.tables.exports.record import (
    Export,
    Found,
    Record,
    Row,
    add_pairs,
    first_cell,
    texts,
)

CHANNEL = re.compile(r"CH-?[0-9]")
# The method and the number of the record.
ENDING = re.compile(r"M[0-9]+|#[0-9]+|")


def read(rows: list[Row]) -> Found:
    found = Found()
    for row in rows:
        _model, _serial, _firmware, _user, time, sample, channel = texts(row, 7)[:7]
        pairs = row[8:]
        while pairs and ENDING.fullmatch(pairs[-1].text):
            pairs.pop()
        if not (DAY.match(time) and CHANNEL.fullmatch(channel) and pairs):
            found.strays.append(first_cell(row))
            continue
        record = Record(
            pairs[0], {}, sample if sample.strip("- ") else "", time=time, sensor=channel
        )
        if len(pairs) % 2 or not add_pairs(record, pairs):
            found.strays.append(first_cell(row))
            continue
        if "pH" in record.values:
            record.values.pop("%", None)  # The electrode's slope.
        found.records.append(record)
    return found


EXPORT = Export("Thermo Orion Star", read)

"""WTW Multi meters, as a text report: a record for each moment, with a block for each sensor."""

import re

from laboratory.tables.columns import DAY
from laboratory.tables.exports.record import Export, Found, Record, Row, figure, says
from laboratory.tables.table import tidy

VALUE = re.compile(
    r"(?P<mode>[^\W\d]+) (?P<value>\S+)(?: (?P<unit>[^\d\s-]\S*))? "
    r"(?P<degrees>-?[0-9.,]+) ?(?P<scale>°[CF])(?P<rest>.*)"
)
# Auto-read, the sensor's rating and the air pressure.
HARMLESS = re.compile(r"\bAR\b|\bS: ?\+*|[0-9.]+ mbar|[, ]")
SETTING = re.compile(r"(C|Sal) ?= .*|Tref ?[0-9]+.*")
SERIAL = re.compile(r"Ser\. ?no\.? *(.*)")
ID = re.compile(r"ID:? (\S+)")


def read(rows: list[Row]) -> Found:
    found = Found()
    cells = [says(row[0], tidy(row[0].text)) for row in rows]
    if not any(SERIAL.fullmatch(cell.text) for cell in cells):
        return found
    time = sample = sensor = ""
    for cell, following in zip(cells, [*(cell.text for cell in cells[1:]), ""], strict=True):
        is_model = SERIAL.fullmatch(following)  # Of the meter or of a sensor.
        if DAY.match(cell.text):
            time, sample = cell.text, ""
        elif match := SERIAL.fullmatch(cell.text):
            sensor = match[1]
        elif match := ID.fullmatch(cell.text):
            sample = match[1]
        elif match := VALUE.fullmatch(cell.text):
            unit = match["unit"] or ("pH" if match["mode"] == "pH" else "")
            values = {match["mode"]: figure(cell, unit, match["value"])}
            temperature = figure(cell, match["scale"], match["degrees"])
            status = says(cell, HARMLESS.sub(" ", match["rest"]).strip())
            found.records.append(Record(cell, values, sample, temperature, status, time, sensor))
        elif cell.text.strip("_") and not (is_model or SETTING.fullmatch(cell.text)):
            found.strays.append(cell)
    return found


EXPORT = Export("WTW Multi", read, by_line=True)

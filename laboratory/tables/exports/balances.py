"""One weighing a line, as Sartorius (SBI), Mettler Toledo (MT-SICS) and A&D balances send it."""

import re
from dataclasses import replace

from django.utils.translation import gettext as _

from laboratory.tables.columns import is_moment
from laboratory.tables.exports.record import Export, Found, Record, Row, figure, says
from laboratory.tables.table import Cell, tidy

WEIGHT = r"(?P<sign>[-+−]?) ?(?P<digits>[0-9]+(?:[.,][0-9]*)?(?:\[[0-9]\])?) ?"
UNIT = r"(?P<unit>[mkµu]?g|ct|oz|lb|pcs|PC|%)"
SICS = re.compile(rf"(?P<code>S|T|TI) (?P<status>[SD]) {WEIGHT}{UNIT}")
SICS_WITHOUT_WEIGHT = re.compile(r"S [-+I]|E[STL]")
A_AND_D = re.compile(rf"(?P<status>ST|US|OL|QT), ?{WEIGHT}{UNIT}?")
A_AND_D_OVERLOAD = re.compile(r"OL,.*")
SBI = re.compile(rf"(?:(?P<code>N1?|G#?|B|T[12]?) ?)?{WEIGHT}{UNIT}?(?P<doubt> ?[?*!])?")
SBI_WITHOUT_WEIGHT = re.compile(r"Stat\b.*|(?i:high|low|err ?[0-9]+)|[HL]|--")
AS_A_BALANCE_BEGINS = re.compile(r"N\b|S [SD] |(ST|US),|[-+] | {3}")
NAMES = {"G": "Gross", "B": "Gross", "T": "Tare"}


def read(rows: list[Row]) -> Found:
    found, is_sure = Found(), False
    for cell in (row[0] for row in rows):
        line = tidy(cell.text.replace("\t", " ¦ "))
        match = SICS.fullmatch(line) or A_AND_D.fullmatch(line) or SBI.fullmatch(line)
        if match:
            found.records.append(_weighing(cell, match))
            is_padded = re.match(r"(N +)?[-+] {2,}[0-9]", cell.text)
            is_sure |= bool(match.re is not SBI or (match["unit"] or "").endswith("g") or is_padded)
        elif any(
            p.fullmatch(line) for p in (SICS_WITHOUT_WEIGHT, A_AND_D_OVERLOAD, SBI_WITHOUT_WEIGHT)
        ):
            status = says(cell, _("%(code)s: no weight (error)") % {"code": line})
            found.records.append(Record(cell, {"Mass": says(cell, "")}, status=status))
        elif not is_moment(says(cell, line)) and line.strip("-_=*. "):
            found.strays.append(says(cell, line))
    if not is_sure or len(found.strays) > len(found.records) or _is_a_table(rows, found):
        return Found()
    return found


def _is_a_table(rows: list[Row], found: Found) -> bool:
    """Plain figures under a header, or beside names such as “A” and “B”, were typed by a person."""
    lines = [record.cell.text for record in found.records]
    if any(map(AS_A_BALANCE_BEGINS.match, lines)):
        return False
    has_header = any(cell.row == rows[0][0].row for cell in found.strays)
    return has_header or any(line[0].isalpha() for line in lines)


def _weighing(cell: Cell, match: re.Match[str]) -> Record:
    parts = match.groupdict()
    text = parts["sign"] + re.sub(r"[\[\]]", "", parts["digits"]).rstrip(".")
    value = figure(cell, parts["unit"] or "", text)
    if match.re is SBI and not re.search(r"^[N+ ]|  ", cell.text):
        value = replace(value, kind="text")  # Perhaps typed, so “1.250 g” is still ambiguous.
    status = None
    if parts.get("status") in ("D", "US", "OL") or parts.get("doubt") or not parts["unit"]:
        doubt = _("overload") if parts.get("status") == "OL" else _("unstable")
        status = says(cell, f"{parts['status']}: {doubt}" if "status" in parts else doubt)
    name = NAMES.get((parts.get("code") or "N")[0], "Mass")
    return Record(cell, {name: value}, status=status)


EXPORT = Export("Sartorius, Mettler Toledo, A&D", read, by_line=True)

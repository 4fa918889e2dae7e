"""From a spreadsheet's cells to the rows of a `table`, and the figures that it printed."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from budgets.engine.sources import DIVISORS
from budgets.procedures.spreadsheet.layout import INFINITE, ROLES, Layout, is_sum, totals_in
from budgets.snapshot import Json
from budgets.snapshot.findings import finding
from budgets.snapshot.format import Finding
from laboratory.errors import Refused
from laboratory.tables.headers import fold
from laboratory.tables.table import Cell, Table
from laboratory.tables.values import is_number, number_and_unit, read_numbers

DISTRIBUTIONS = {
    "rectangular": r"r|ret|rect|rec?tangular|uniforme?",
    "triangular": r"tri|triangular",
    "arcsine": r"em u|u shaped|forma de u|arc ?sine?|arco? ?seno",
    "normal": r"n|normal|gauss\w*|(t )?(de )?student( s)?( t)?",
}
ROOT = re.compile(r"(2 ?[*×x·]? ?)?(?:√|raiz(?: de)?|sqrt) ?\(?([1-9][0-9]{0,3})\)?", re.IGNORECASE)
NUMERIC = ("size", "divisor", "standard", "sensitivity", "contribution", "dof")
# 1,7 is still √3.
DIVISOR_TOLERANCE = 0.025


@dataclass(frozen=True)
class Line:
    # The cell that a message about the whole row points to.
    cell: Cell
    source: Json
    printed: dict[str, Decimal]


@dataclass
class Sheet:
    lines: list[Line] = field(default_factory=list)
    totals: dict[str, Decimal] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def skip(self, row: list[Cell], template: str) -> None:
        self.findings.append(finding("row-skipped", template, level="note", row=row[0].row + 1))


def read_sheet(table: Table, layout: Layout, decimal_mark: str = "") -> Sheet:
    _check_columns(layout)
    sheet = Sheet()
    rows: list[dict[str, Cell]] = []
    totals: dict[str, Cell] = {}
    for row in layout.body:
        cells = {role: _without_unit(cell) for role, cell in layout.cells(row).items()}
        is_source = "distribution" in cells and _named_distribution(cells["distribution"])
        is_under_total = rows and "standard_uncertainty" in totals
        if not is_source and (found := totals_in(row)) is not None:
            totals |= found
        elif not any(_holds_figure(cell) for role, cell in cells.items() if role in NUMERIC):
            sheet.skip(row, gettext_noop("Row %(row)s has no figures, and was not read."))
        elif not is_source and (is_under_total or is_sum(row)):
            sheet.skip(row, gettext_noop("Row %(row)s was taken for a total, and not counted."))
        else:
            rows.append(cells)
    if not rows:
        raise Refused(_("There is no source of uncertainty under the headers."), code="no-rows")
    plain = [cell for row in rows for role, cell in row.items() if _is_plain_number(role, cell)]
    numbers = read_numbers(table, [*plain, *totals.values()], decimal_mark=decimal_mark)
    sheet.totals = {name: numbers[cell] for name, cell in totals.items()}
    sheet.lines = [_line(row, numbers, sheet.findings) for row in rows]
    if "sensitivity" not in layout.roles:
        template = gettext_noop("No column gives the sensitivities, so each is taken as 1.")
        sheet.findings.append(finding("no-sensitivities", template, level="note"))
    return sheet


def _check_columns(layout: Layout) -> None:
    for role in filter(None, layout.roles):
        if layout.roles.count(role) > 1:
            message = _("Two columns are read as “%(role)s”. Choose one below.")
            raise Refused(message % {"role": ROLES[role]}, code="repeated-column")
    if not {"size", "standard"} & set(layout.roles):
        message = _("Say below which column holds each source's value or standard uncertainty.")
        raise Refused(message, code="missing-column")


def _without_unit(cell: Cell) -> Cell:
    """A source keeps the unit of its own column, whatever a number format shows."""
    return number_and_unit(cell)[0] if cell.kind == "number" else cell


def _holds_figure(cell: Cell) -> bool:
    """Also one that cannot be read, so that a broken row is refused and not passed over."""
    return is_number(cell) or bool(re.match(r"[±+\-−]? ?[0-9]|#", cell.text))


def _is_plain_number(role: str, cell: Cell) -> bool:
    if role == "dof":
        return not INFINITE.fullmatch(cell.text)
    return role in NUMERIC and not (role == "divisor" and ROOT.fullmatch(cell.text))


def _line(row: dict[str, Cell], numbers: dict[Cell, Decimal], findings: list[Finding]) -> Line:
    figures = {role: numbers[cell] for role, cell in row.items() if cell in numbers}
    texts = {role: cell.shown for role, cell in row.items()}
    if root := ROOT.fullmatch(texts.get("divisor", "")):
        figures["divisor"] = Decimal(f"{(2 if root[1] else 1) * math.sqrt(int(root[2])):.15g}")
    stated = row.get("size") if "size" in figures else row.get("standard")
    if stated is None or stated not in numbers:
        raise (stated or row["size"]).refusal(_("this source has no value."), "missing")
    if "sensitivity" in row and "sensitivity" not in figures:
        raise row["sensitivity"].refusal(_("this source has no sensitivity."), "missing")
    name = texts.get("name") or _("Row %(row)s") % {"row": stated.row + 1}
    kind = _type(row.get("type"))
    distribution = _distribution(row.get("distribution"))
    distribution = distribution or _implied_distribution(kind, figures.get("divisor"))
    source = {
        "name": name[:200],
        "type": kind,
        "distribution": distribution,
        "unit": texts.get("unit", "")[:40],
        "sensitivity": figures.get("sensitivity", Decimal(1)),
        **({"dof": figures["dof"]} if "dof" in figures else {}),
        **_size(name, distribution, figures, findings),
    }
    printed = {role: figures[role] for role in ("standard", "contribution") if role in figures}
    return Line(stated, source, printed)


def _type(cell: Cell | None) -> str:
    letter = re.sub(r"^(tipo|type) ", "", fold(cell.shown)).upper() if cell else ""
    if cell and letter not in ("A", "B", ""):
        raise cell.refusal(_("Choose one of: %(choices)s.") % {"choices": "A, B"}, "invalid")
    return letter or "B"


def _is_about(divisor: Decimal, expected: float) -> bool:
    return math.isclose(divisor, expected, rel_tol=DIVISOR_TOLERANCE)


def _named_distribution(cell: Cell) -> str:
    text = fold(cell.shown)
    return next((name for name, words in DISTRIBUTIONS.items() if re.fullmatch(words, text)), "")


def _distribution(cell: Cell | None) -> str:
    if cell is None or not fold(cell.shown):
        return ""
    if name := _named_distribution(cell):
        return name
    # Only here, since in a row of totals it is the expanded uncertainty.
    if cell.shown == "U":
        return "arcsine"
    cause = _("“%(text)s” is not normal, rectangular, triangular or arcsine.")
    raise cell.refusal(cause % {"text": cell.shown[:60]}, "distribution")


def _implied_distribution(kind: str, divisor: Decimal | None) -> str:
    """The divisor of a type A source is √n, which says nothing of its shape."""
    if kind == "A" or not divisor:
        return "normal"
    shapes = [*DIVISORS.items(), ("rectangular", 2 * DIVISORS["rectangular"])]
    return next((name for name, usual in shapes if _is_about(divisor, usual)), "normal")


def _size(
    name: str, distribution: str, figures: dict[str, Decimal], findings: list[Finding]
) -> Json:
    size, divisor = figures.get("size"), figures.get("divisor")
    if size is None:
        return {"standard_uncertainty": figures["standard"]}
    if distribution == "normal":
        if divisor is not None:
            return {"expanded_uncertainty": size, "coverage_factor": divisor}
        if "standard" in figures:
            return {"standard_uncertainty": figures["standard"]}
        template = gettext_noop(
            "“%(name)s” has no divisor, so it is taken as a standard uncertainty."
        )
        findings.append(finding("no-divisor", template, level="note", name=name))
        return {"standard_uncertainty": size}
    usual = DIVISORS[distribution]
    if divisor and _is_about(divisor, 2 * usual):
        # A whole width, such as a resolution over 2√3.
        return {"half_width": size / 2}
    if divisor is not None and not _is_about(divisor, usual):
        template = gettext_noop(
            "“%(name)s” is divided by %(divisor)s, but its distribution calls for %(usual)s, "
            "which was used here. Correct the divisor or the distribution."
        )
        facts = {"name": name, "divisor": float(divisor), "usual": usual}
        findings.append(finding("wrong-divisor", template, level="warning", **facts))
    return {"half_width": size}

"""The scope tables of DOQ-CGCRE-022, section 12, as plain data that a document can freeze."""

from datetime import date
from decimal import Decimal
from itertools import groupby, zip_longest

from budgets.snapshot.resources import text
from laboratory.models import AccreditedTest, Part, ScopeLine, Service
from laboratory.services.cmcs import GUIDE_POINTS, unit_of
from laboratory.services.scope import Scope
from reports.content.format import Amount, ScopeRow, ScopeTable, ScopeTest
from reports.scope.holdings import held_nominals

# The guide writes 1000 µS/cm and 5000 µS/cm, but 10 mS/cm.
MILLISIEMENS_FROM = 10_000


def scope_table(service: str, day: date) -> ScopeTable:
    """What templates/scope/table.html draws. It holds no words of any language."""
    scope = Scope(service, day)
    parts = [part for part in GUIDE_POINTS.get(service, {}) if part != Part.MATERIAL]
    columns = [_ranges(scope.lines_of(part)) for part in parts]
    electrical = [list(row) for row in zip_longest(*columns)]

    materials = scope.lines_of(Part.MATERIAL)
    held = held_nominals(service, day) if materials else set()
    shown = [line for line in scope.lines if line.part != Part.MATERIAL or line.nominal in held]
    return {
        "service": Service(service).value,
        "day": day.isoformat(),
        "is_empty": not (shown or scope.tests),
        "listed_points_only": scope.listed_points_only,
        "has_percentages": any(line.percent for line in shown),
        "electrical": electrical,
        "materials": _shared_lines([line for line in shown if line.part == Part.MATERIAL]),
        "tests": [_test(test) for test in scope.tests],
    }


def _figures(line: ScopeLine) -> tuple[Decimal | None, Decimal | None]:
    return line.constant, line.percent


def _ranges(lines: list[ScopeLine]) -> list[ScopeRow]:
    """Neighbours with the same CMC make one range."""
    return [printed_line(list(run)) for _cmc, run in groupby(lines, key=_figures)]


def _shared_lines(lines: list[ScopeLine]) -> list[ScopeRow]:
    """Materials with the same CMC share a line, neighbours or not."""
    groups: dict[object, list[ScopeLine]] = {}
    for line in lines:
        groups.setdefault(_figures(line), []).append(line)
    return [printed_line(group) for group in groups.values()]


def printed_line(lines: list[ScopeLine]) -> ScopeRow:
    """Points that share a CMC, which is given in the unit of the first."""
    first = lines[0]
    unit, shift = _printed_unit(first)
    constant = first.constant and first.constant.scaleb(shift)
    return {
        "points": [_point(line) for line in lines],
        "cmc": {"constant": text(constant), "percent": text(first.percent), "unit": unit},
    }


def _point(line: ScopeLine) -> Amount:
    unit, shift = _printed_unit(line)
    return {"value": text(line.nominal.scaleb(shift).normalize()), "unit": unit}


def _printed_unit(line: ScopeLine) -> tuple[str, int]:
    """The unit, and the power of ten that takes a stored figure to it."""
    if line.service == Service.CONDUCTIVITY_METER and line.nominal >= MILLISIEMENS_FROM:
        return "mS/cm", -3
    if line.service == Service.MICROPIPETTE:
        return "µL", 3
    return unit_of(line.service, line.part), 0


def _test(test: AccreditedTest) -> ScopeTest:
    return {
        "product": test.product,
        "test": test.test,
        "quantification_limit": text(test.quantification_limit),
        "unit": test.unit,
        "procedure_code": test.procedure_code,
    }

"""Reads the reception grid, whose cells are text as typed or pasted from a spreadsheet."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, time
from decimal import Decimal

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laboratory.dates import parse_day
from laboratory.errors import Refused
from laboratory.models import Customer, Specification
from laboratory.numbers import Hints, NumberError, parse_number
from laboratory.tables.headers import fold
from samples.catalogue import tests_in_use
from samples.models import Arrival, OutsideResult, Package, SampleOrder, Sampler, SamplingPoint
from samples.services.reception import Bottle, find_point

COLUMNS = {
    "point": gettext_lazy("Sampling point"),
    "date": gettext_lazy("Date of sampling"),
    "time": gettext_lazy("Time of sampling"),
    "sampled_by": gettext_lazy("Sampled by"),
    "matrix": gettext_lazy("Matrix"),
    "preservation": gettext_lazy("Preservation"),
    "temperature": gettext_lazy("°C on arrival"),
    "tests": gettext_lazy("Tests or package"),
    "specification": gettext_lazy("Specification"),
    "field_results": gettext_lazy("Field results"),
    "damage": gettext_lazy("Damage"),
}
# A blank one takes the point's usual value if it has one, and otherwise that of the row above.
INHERITED = (
    "date",
    "sampled_by",
    "matrix",
    "preservation",
    "temperature",
    "tests",
    "specification",
)
NOTHING = ("-", "–", "—")
# The service's names for what the grid has in other columns.
COLUMN_OF = {"sampled_at": "date", "name": "point", "condition": "damage"}
TIME = re.compile(r"(\d{1,2})(?:[:h](\d\d)(?::\d\d|min)?|h)")
FIELD_RESULT = re.compile(r"(?P<name>.+?)\s*[\s:=]\s*(?P<below><)?\s*(?P<number>[-−]?[\d.,]+)")
SAMPLERS = {
    **dict.fromkeys(
        ("lab", "laboratorio", "laboratory", "o laboratorio", "the laboratory"), Sampler.LAB
    ),
    **dict.fromkeys(("cliente", "customer", "o cliente", "the customer"), Sampler.CUSTOMER),
}


@dataclass
class Row:
    cells: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def is_blank(self) -> bool:
        return not any(self.cells.get(name) for name in COLUMNS)

    @property
    def decision(self) -> str:
        return self.cells.get("decision", "")

    def told(self) -> list[tuple[str, str]]:
        return [(str(COLUMNS.get(name, "")), error) for name, error in self.errors.items()]

    def shown(self) -> list[tuple[str, str, str, bool]]:
        """Each cell's name, title and text, and whether it is at fault."""
        return [
            (name, str(title), self.cells.get(name, ""), name in self.errors)
            for name, title in COLUMNS.items()
        ]


def posted_rows(columns: Mapping[str, Sequence[str]]) -> list[Row]:
    """Each column holds a text for every row."""
    names = [*COLUMNS, "decision"]
    count = max((len(columns.get(name, ())) for name in names), default=0)
    rows = [Row() for _place in range(count)]
    for name in names:
        for row, text in zip(rows, columns.get(name, ()), strict=False):
            row.cells[name] = " ".join(text.split())
    return [row for row in rows if not row.is_blank]


def rows_like(order: SampleOrder) -> list[Row]:
    """What a customer's next order has in common with this one."""
    packages = list(Package.objects.filter(is_active=True))
    arrivals = order.arrivals.select_related("point", "sample__specification")
    rows = []
    for arrival in arrivals.prefetch_related("sample__asked_tests"):
        sample = arrival.sample
        codes = [each.procedure_code for each in sample.asked_tests.all()]
        package = next((each for each in packages if set(each.procedure_codes) == set(codes)), None)
        cells = {
            "point": arrival.point.name,
            "sampled_by": _("Lab") if arrival.sampled_by == Sampler.LAB else _("Customer"),
            "matrix": sample.matrix or "-",
            "preservation": arrival.preservation or "-",
            "tests": package.name if package else ", ".join(codes),
            "specification": sample.specification.name if sample.specification else "-",
        }
        rows.append(Row(cells))
    return rows


def usual_cells(point: SamplingPoint) -> dict[str, str]:
    """A known point with no specification has none: it must not take its neighbour's."""
    cells = {"matrix": point.matrix, "tests": point.package.name if point.package else ""}
    specification = point.specification.name if point.specification else "-"
    return {name: text for name, text in cells.items() if text} | {"specification": specification}


class GridReader:
    def __init__(self, customer: Customer) -> None:
        self.points = list(customer.sampling_points.select_related("package", "specification"))
        self.packages = {fold(each.name): each for each in Package.objects.filter(is_active=True)}
        self.specifications = list(
            Specification.objects.filter(Q(customer=None) | Q(customer=customer), is_active=True)
        )
        self.codes = {
            fold(name): code
            for attribute in ("english_name", "name", "code")
            for code, procedure in tests_in_use().items()
            if (name := getattr(procedure, attribute))
        }

    def read(self, rows: list[Row]) -> list[Bottle] | None:
        """None if any row has errors, which are left in it."""
        above: dict[str, str] = {}
        bottles = []
        for row in rows:
            typed = {name: text for name, text in row.cells.items() if text}
            point = find_point(self.points, typed.get("point", ""))
            cells = above | (usual_cells(point) if point else {}) | typed
            above = {name: cells[name] for name in INHERITED if name in cells}
            bottles.append(self._bottle({k: v for k, v in cells.items() if v not in NOTHING}, row))
        return None if any(row.errors for row in rows) else bottles

    def _bottle(self, cells: dict[str, str], row: Row) -> Bottle:
        bottle = Bottle(cells.get("point", ""), Arrival(), [], matrix=cells.get("matrix", ""))
        arrival = bottle.arrival
        arrival.preservation, arrival.damage = (
            cells.get("preservation", ""),
            cells.get("damage", ""),
        )
        arrival.decision = cells.get("decision", Arrival.Decision.ACCEPTED)
        for name in ("point", "date", "time", "sampled_by", "tests"):
            if name not in cells:
                row.errors[name] = _("This is required.")
        steps = (_sampled_at, _sampler, _temperature, self._tests, self._specification, self._field)
        for step in steps:
            try:
                step(bottle, cells)
            except Refused as refusal:
                row.errors.setdefault(refusal.field, refusal.message)
        return bottle

    def _tests(self, bottle: Bottle, cells: dict[str, str]) -> None:
        text = cells.get("tests", "")
        names = [text] if fold(text) in self.codes else re.split("[,;+]", text)
        for name in filter(str.strip, names):
            if package := self.packages.get(fold(name)):
                bottle.codes += package.procedure_codes
                bottle.package = bottle.package or package
            else:
                bottle.codes.append(self._code(name, "tests"))

    def _code(self, name: str, column: str) -> str:
        if fold(name) not in self.codes:
            message = _("“%(name)s” is no test or package of this laboratory.")
            raise Refused(message % {"name": name.strip()}, field=column)
        return self.codes[fold(name)]

    def _specification(self, bottle: Bottle, cells: dict[str, str]) -> None:
        """Its whole name, or words that only one name has, such as "888" or "classe 2"."""
        if text := fold(cells.get("specification", "")):
            names = {each: fold(each.name) for each in self.specifications}
            found = [each for each, name in names.items() if name == text]
            pattern = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)")
            found = found or [each for each, name in names.items() if pattern.search(name)]
            if len(found) != 1:
                raise Refused(_("Choose one of the specifications offered."), field="specification")
            bottle.specification = found[0]

    def _field(self, bottle: Bottle, cells: dict[str, str]) -> None:
        for part in filter(str.strip, cells.get("field_results", "").split(";")):
            found = FIELD_RESULT.fullmatch(part.strip())
            if found is None:
                message = _("Write field results like “pH 7,2; CLORO-L 0,8”.")
                raise Refused(message, field="field_results")
            code = self._code(found["name"], "field_results")
            hints = Hints(span=(0, 14)) if code == "PH" else Hints()
            value = _number(found["number"], "field_results", hints)
            result = OutsideResult(
                procedure_code=code, value=value, is_below_limit=bool(found["below"])
            )
            bottle.field_results.append(result)


def _number(text: str, column: str, hints: Hints) -> Decimal:
    try:
        return parse_number(text, hints=hints)
    except NumberError as error:
        raise Refused(error.message, field=column) from error


def _temperature(bottle: Bottle, cells: dict[str, str]) -> None:
    if text := re.sub(r"\s*[°º]?\s*C$", "", cells.get("temperature", "")):
        bottle.arrival.temperature = _number(text, "temperature", Hints(span=(-30, 60)))


def _sampler(bottle: Bottle, cells: dict[str, str]) -> None:
    if fold(cells.get("sampled_by", "")) not in SAMPLERS:
        raise Refused(_("Write “lab” or “customer”."), field="sampled_by")
    bottle.arrival.sampled_by = SAMPLERS[fold(cells["sampled_by"])]


def _sampled_at(bottle: Bottle, cells: dict[str, str]) -> None:
    moment = datetime.combine(parse_day(cells.get("date", "")), _clock(cells.get("time", "")))
    bottle.arrival.sampled_at = timezone.make_aware(moment)


def _clock(text: str) -> time:
    if found := TIME.fullmatch(text.lower().replace(" ", "")):
        with suppress(ValueError):
            return time(int(found[1]), int(found[2] or 0))
    raise Refused(_("Write the time like 14:30."), field="time")

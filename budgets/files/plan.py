"""What importing a file into a stage would do. Making a plan changes nothing."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.units import compatible, convert
from budgets.files.choices import Choices, memory_of, with_recalled
from budgets.files.columns import column_keys, quantities_of
from budgets.files.destinations import Destination, Destinations
from budgets.files.weighings import by_point
from budgets.methods.entry import Field
from budgets.models import Reading, Stage
from budgets.snapshot.stages import unit_in_row
from budgets.snapshot.wording import translate
from budgets.worksheets.services.entry import LONGEST_SERIES
from budgets.worksheets.services.rows import MOST_ROWS
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.tables.exports import sheets_of
from laboratory.tables.kinds import ABSORBANCE, kind_of_unit
from laboratory.tables.layout import Layout, find_layout
from laboratory.tables.readings import Readings, Sample, Series, sheet_of_readings, understand
from laboratory.tables.vocabulary import SAMPLE


@dataclass
class Filling:
    """The values for one field, in the unit that the file gave or was taken to give."""

    label: str
    values: list[Decimal | None]
    unit: str
    slot: Field | None = None
    # The unit that they will be kept in, and what the field holds now.
    kept_in: str = ""
    existing: list[Reading] = field(default_factory=list)

    def values_in(self, unit: str) -> list[Decimal | None]:
        return [None if v is None else convert(v, self.unit, unit) for v in self.values]

    @property
    def converted(self) -> list[Decimal | None]:
        return self.values_in(self.kept_in) if self.slot and self.kept_in != self.unit else []

    @property
    def replaced(self) -> list[Reading]:
        """What the field holds, if the import would change or clear any of it."""
        new = dict(enumerate(self.values_in(self.kept_in))) if self.slot else {}
        kept = all(r.value is not None and r.value == new.get(r.position) for r in self.existing)
        return [] if kept else self.existing


@dataclass
class Line:
    name: str
    options: list[Destination]
    destination: Destination | None
    fillings: list[Filling] = field(default_factory=list)
    problem: str = ""


@dataclass
class Plan:
    """It is filled in as far as the file allows, so that a page can offer the way out."""

    sheets: list[str] = field(default_factory=list)
    layout: Layout | None = None
    readings: Readings | None = None
    lines: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    refusal: Refused | None = None
    # The user's choices together with the remembered ones, and whether there were any of those.
    choices: Choices = field(default_factory=Choices)
    recalled: bool = False

    @property
    def imported(self) -> list[tuple[Line, Destination]]:
        pairs = ((line, line.destination) for line in self.lines)
        return [(line, place) for line, place in pairs if place and place.fields]

    @property
    def count(self) -> int:
        fillings = (each for line in self.lines for each in line.fillings if each.slot)
        return sum(value is not None for each in fillings for value in each.values)

    @property
    def overwrites(self) -> bool:
        """Whether anything that a person entered would change."""
        fillings = (filling for line in self.lines for filling in line.fillings)
        return any(reading.entered_by_id for each in fillings for reading in each.replaced)

    @property
    def digest(self) -> str:
        """Differs between two plans that would not do the same."""
        facts: list[object] = []
        for line, place in self.imported:
            for each in line.fillings:
                held = [reading.text for reading in each.existing]
                path = each.slot and each.slot.path
                facts.append(
                    (line.name, place.key, path, each.values, each.unit, each.kept_in, held)
                )
        # With the rows on offer, so that sending a preview twice adds no sample twice.
        offered = [place.key for line in self.lines[:1] for place in line.options]
        return sha256(repr((facts, offered)))


def plan_import(*, stage: Stage, content: bytes, name: str, choices: Choices) -> Plan:
    plan = Plan(choices=choices)
    quantities = quantities_of(stage.definition.form)
    try:
        if not quantities:
            raise Refused(_("This stage has nothing to type, so nothing to import."))
        tables = sheets_of(content, name)
        plan.sheets = [table.sheet for table in tables]
        table = sheet_of_readings(tables, quantities, choices.sheet)
        plan.layout = find_layout(table, quantities)
        if choices.recall:
            plan.choices = with_recalled(choices, memory_of(stage, plan.layout))
            plan.recalled, choices = plan.choices != choices, plan.choices
        if choices.roles or choices.answers:
            plan.layout = find_layout(table, quantities, choices.roles, choices.answers)
        plan.readings = understand(plan.layout, choices.decimal_mark)
    except Refused as refusal:
        plan.refusal = refusal
    place_lines(plan, stage=stage, choices=choices)
    return plan


def place_lines(plan: Plan, *, stage: Stage, choices: Choices) -> None:
    """Match what the file holds to the stage as it is now."""
    if plan.layout is None or plan.readings is None:
        return
    plan.notes, plan.refusal = list(plan.readings.notes), None
    try:
        samples = by_point(stage, plan.readings.samples, plan.choices.decimal_mark)
        _Planner(stage, plan, plan.layout, choices).place(samples)
    except Refused as refusal:
        plan.refusal = refusal


class _Planner:
    def __init__(self, stage: Stage, plan: Plan, layout: Layout, choices: Choices) -> None:
        self.stage, self.plan, self.layout, self.choices = stage, plan, layout, choices
        self.form = stage.definition.form
        self.keys = column_keys(self.form)
        self.labels = {quantity.key: quantity.label for quantity in layout.quantities}
        self.existing: dict[tuple[int | None, str], list[Reading]] = defaultdict(list)
        for reading in stage.readings.exclude(text=""):
            self.existing[reading.measurement_id, reading.path].append(reading)

    def place(self, samples: list[Sample]) -> None:
        if len(samples) > MOST_ROWS:
            message = _("A stage holds at most %(limit)s rows.") % {"limit": MOST_ROWS}
            raise Refused(message, code="too-many")
        names = [sample.name for sample in samples]
        if strangers := self.choices.destinations.keys() - set(names):
            message = _("The file has no line named “%(name)s”.") % {"name": min(strangers)}
            raise Refused(message, code="no-such-line", field="destinations")
        name_unit = next((column.header.unit for column in self.layout.columns_of(SAMPLE)), "")
        places = Destinations(self.stage, names, name_unit, self.plan.choices.decimal_mark)
        self.plan.lines = [self._line(sample, places) for sample in samples]
        self._mark_doubles()
        for line in self.plan.lines:
            if line.problem:
                message = f"{line.name}: {line.problem}" if line.name else line.problem
                raise Refused(message, code="cannot-place")
        if not self.plan.imported:
            raise Refused(_("Every line is set not to be imported."), code="no-readings")

    def _line(self, sample: Sample, places: Destinations) -> Line:
        line = Line(sample.name, places.open_to(sample.name), places.suggested(sample.name))
        if chosen := self.choices.destinations.get(sample.name):
            line.destination = next((each for each in line.options if each.key == chosen), None)
        for key, series in sample.series.items():
            line.fillings.append(Filling(self.labels[key], _trimmed(series), series.unit))
            try:
                self._aim(line.fillings[-1], key, line.destination)
            except Refused as refusal:
                line.problem = line.problem or refusal.message
        return line

    def _aim(self, filling: Filling, key: str, place: Destination | None) -> None:
        if place is None:
            raise Refused(_("Choose where these readings go."))
        if not place.fields:
            return
        slot = next((slot for slot in place.fields if self.keys[slot.path] == key), None)
        if slot is None:
            message = _("“%(place)s” has no field “%(field)s”, so those values are not imported.")
            self._note(message % {"place": place.label, "field": filling.label})
            return
        filling.kept_in = unit_in_row(slot, self.form, place.row)
        self._settle_unit(filling, slot)
        _fit_length(filling, slot)
        filling.slot, filling.label = slot, translate(slot.label)
        if not place.is_new:
            filling.existing = self.existing[place.row.pk if place.row else None, slot.path]
        if any(reading.left_out_reason for reading in filling.replaced):
            raise Refused(_("This reading is left out. Take it back in before you change it."))

    def _settle_unit(self, filling: Filling, slot: Field) -> None:
        if not filling.kept_in and kind_of_unit(filling.unit) == ABSORBANCE:
            filling.unit = ""
        if not filling.unit and filling.kept_in:
            filling.unit = filling.kept_in
            message = _("The file gives no unit for “%(field)s”: it is taken as %(unit)s.")
            self._note(message % {"field": translate(slot.label), "unit": filling.unit})
        if not compatible(filling.unit, filling.kept_in):
            message = _("A value in %(given)s cannot be converted to %(needed)s.")
            raise Refused(message % {"given": filling.unit, "needed": filling.kept_in or "1"})

    def _note(self, note: str) -> None:
        if note not in self.plan.notes:
            self.plan.notes.append(note)

    def _mark_doubles(self) -> None:
        taken = set()
        for line, place in self.plan.imported:
            if not place.is_new and place.key in taken:
                line.problem = _("Another line of the file already goes there.")
            elif not line.problem and not any(each.slot for each in line.fillings):
                line.problem = _("None of these values has a field there.")
            taken.add(place.key)


def _trimmed(series: Series) -> list[Decimal | None]:
    values = list(series.values)
    while values[-1] is None:
        values.pop()
    return values


def _fit_length(filling: Filling, slot: Field) -> None:
    """A long table may repeat a single value on each of a sample's rows."""
    given = [value for value in filling.values if value is not None]
    if slot.kind == "number" and len(set(given)) == 1:
        filling.values = [given[0]]
    if len(filling.values) > (LONGEST_SERIES if slot.kind == "series" else 1):
        message = _("“%(field)s” cannot hold so many values.")
        raise Refused(message % {"field": translate(slot.label)})

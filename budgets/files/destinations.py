"""Where a line of a file can go in a stage, and which place its name points to."""

import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.units import compatible, convert
from budgets.methods.entry import Field
from budgets.models import Measurement, Purpose, Sample, Stage
from budgets.snapshot.stages import all_row_fields, stage_fields
from budgets.snapshot.wording import group_label, name_of
from laboratory.numbers import NumberError, format_number, parse_number
from laboratory.tables.headers import fold, spell_unit

NEW = "new"
SKIP = "skip"
# “pH 7,00”, “−100 mV” or just “100”.
POINT_NAME = re.compile(r"(?:ph *)?(?P<number>[-+−]?[0-9][0-9., ]*)(?P<unit>.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Destination:
    """An existing row, a new one, some of the stage's own fields, or (with no fields) nowhere."""

    key: str
    label: str
    fields: tuple[Field, ...] = ()
    row: Measurement | None = None
    is_new: bool = False
    # For a new row: the sample if it has already been received, or the point.
    sample: Sample | None = None
    nominal: Decimal | None = None


class Destinations:
    def __init__(self, stage: Stage, names: list[str], name_unit: str, decimal_mark: str) -> None:
        """`name_unit` is the unit in the header of the column of names, for calibration points."""
        self.form, self.purpose = stage.definition.form, stage.worksheet.procedure.purpose
        self.name_unit, self.decimal_mark = name_unit or self.form.unit, decimal_mark
        self.is_only_line = len(names) == 1
        self.fields = tuple(all_row_fields(self.form))
        rows = stage.measurements.filter(left_out_reason="").select_related("sample")
        self.rows = [self._of_row(row, number) for number, row in enumerate(rows, start=1)]
        self.groups = self._groups()
        received = Sample.objects.filter(number__in=[name.upper() for name in names])
        self.received = {s.number: s for s in received.exclude(measurements__in=rows)}

    def _of_row(self, row: Measurement, number: int) -> Destination:
        if row.nominal is not None:
            label = f"{format_number(row.nominal)} {self.form.unit}"
        elif row.role:
            label = str(row)
        else:
            label = str(row.sample or _("Row %(number)s") % {"number": number})
        return Destination(f"row-{row.pk}", label, self.fields, row)

    def _groups(self) -> list[Destination]:
        groups: dict[str, list[Field]] = {}
        for slot in stage_fields(self.form):
            groups.setdefault(group_label(name_of(slot)), []).append(slot)
        return [
            Destination(f"stage-{slots[0].path}", label or _("Shared by all rows"), tuple(slots))
            for label, slots in groups.items()
        ]

    def open_to(self, name: str) -> list[Destination]:
        skip = Destination(SKIP, _("Do not import"))
        return [*filter(None, [self._new(name)]), *self.rows, *self.groups, skip]

    def _new(self, name: str) -> Destination | None:
        if self.purpose == Purpose.TEST and name:
            sample = self.received.get(name.upper())
            label = _("Add %(sample)s") % {"sample": sample} if sample else _("New sample")
            return Destination(NEW, label, self.fields, is_new=True, sample=sample)
        if self.purpose != Purpose.CALIBRATION:
            return None
        if self.form.prefill is None:
            return Destination(NEW, _("New row"), self.fields, is_new=True)
        nominal = self._nominal(name)
        if nominal is None:
            return None
        label = _("New point: %(point)s") % {"point": f"{format_number(nominal)} {self.form.unit}"}
        return Destination(NEW, label, self.fields, is_new=True, nominal=nominal)

    def _nominal(self, name: str) -> Decimal | None:
        match = POINT_NAME.fullmatch(name)
        if not match:
            return None
        unit = spell_unit(match["unit"]) or self.name_unit
        try:
            number = parse_number(match["number"], decimal_mark=self.decimal_mark)
        except NumberError:
            return None
        return convert(number, unit, self.form.unit) if compatible(unit, self.form.unit) else None

    def suggested(self, name: str) -> Destination | None:
        """The one place that the name points to. In any doubt, the user chooses."""
        nominal = self._nominal(name)
        matches = [
            place for place in self.rows if place.row and _is_named(place.row, name, nominal)
        ]
        matches = matches or [place for place in self.groups if fold(place.label) == fold(name)]
        if matches:
            return matches[0] if len(matches) == 1 else None
        if self.purpose == Purpose.TEST and name:
            return self._new(name)
        is_plain = self.is_only_line and len(self.rows) == 1 and not (name and self.form.prefill)
        return self.rows[0] if is_plain else None


def _is_named(row: Measurement, name: str, nominal: Decimal | None) -> bool:
    if row.sample:
        known_as = (" ".join(row.sample.name.split()), row.sample.number, str(row.sample))
        return name.casefold() in map(str.casefold, known_as)
    if row.role:
        known_as = (str(row), str(row.get_role_display()), row.label if row.material else "")
        return bool(name) and fold(name) in map(fold, known_as)
    return nominal is not None and row.nominal == nominal

"""Saving what the analyst types. Text that is not a number is kept too, and blocks the result."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC
from decimal import Decimal

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.engine.units import convert
from budgets.methods.entry import Field
from budgets.models import Measurement, Reading, Stage
from budgets.snapshot import seam
from budgets.snapshot.stages import all_row_fields, stage_fields, unit_in_row
from budgets.worksheets.services.editing import editing
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.numbers import Hints, NumberError, parse_number
from laboratory.services.saving import require_reason

LONGEST_SERIES = 200
LONGEST_TEXT = 100


@dataclass(frozen=True)
class Cell:
    row: int | None  # a Measurement's id, or None for a cell of the stage
    path: str
    position: int
    text: str
    # The text that the sender last saw there. If the cell holds another, it is not overwritten.
    was: str | None = None


def save_cells(
    *,
    user: User,
    stage: Stage,
    cells: list[Cell],
    decimal_mark: str = "",
    revision: int | None = None,
) -> list[tuple[Cell, Reading]]:
    """Save the cells, and return those that were not saved because someone else got there first."""
    with editing(user, stage.worksheet, revision=revision):
        grid = _Grid(stage, cells)
        conflicts, changed = [], []
        for cell in cells:
            reading = grid.reading_at(cell)
            text = cell.text.replace("\0", "").strip()[:LONGEST_TEXT]
            # Typing the same text again gives a cell that was not understood another try.
            if text == reading.text and (reading.value is not None or not text):
                continue
            if cell.was is not None and cell.was != reading.text:
                conflicts.append((cell, reading))
                continue
            _retype(reading, text, user)
            changed.append(reading)
        # The plain numbers of a pasted block come first: they help to settle the ambiguous ones.
        for _attempt in range(2):
            for reading in changed:
                if reading.text and reading.value is None:
                    reading.value = _understand(reading.text, decimal_mark, grid.hints(reading))
        for reading in changed:
            reading.save()
    return conflicts


def _retype(reading: Reading, text: str, user: User) -> None:
    if reading.left_out_reason:
        raise Refused(_("This reading is left out. Take it back in before you change it."))
    if reading.text == text:
        # Another try at understanding it. Who typed it, and when, stay as they are.
        return
    if reading.text:
        at = reading.entered_at.astimezone(UTC).isoformat(timespec="seconds")
        by = reading.entered_by.name if reading.entered_by else ""
        reading.earlier = [*reading.earlier, {"text": reading.text, "by": by, "at": at}]
    reading.text, reading.value = text, None
    reading.entered_by, reading.entered_at = user, timezone.now()


def _understand(text: str, decimal_mark: str, hints: Hints) -> Decimal | None:
    try:
        return parse_number(text, decimal_mark=decimal_mark, hints=hints)
    except NumberError:
        return None


class _Grid:
    """The rows that some cells touch, with their readings and the stage's own."""

    def __init__(self, stage: Stage, cells: list[Cell]) -> None:
        self.stage, self.form = stage, stage.definition.form
        ids = {cell.row for cell in cells if cell.row is not None}
        self.rows = stage.measurements.select_related("sample").in_bulk(ids)
        self.series: dict[tuple[int | None, str], dict[int, Reading]] = defaultdict(dict)
        readings = stage.readings.select_related("entered_by")
        for reading in readings.filter(Q(measurement=None) | Q(measurement__in=self.rows)):
            if reading.measurement_id is not None:
                # The audit entry names the row, which would otherwise be fetched for each reading.
                reading.measurement = self.rows[reading.measurement_id]
            self.series[reading.measurement_id, reading.path][reading.position] = reading

    def reading_at(self, cell: Cell) -> Reading:
        row = self._row(cell.row)
        slot = self._field(row, cell.path)
        if not 0 <= cell.position < (LONGEST_SERIES if slot.kind == "series" else 1):
            message = _("“%(field)s” cannot hold so many values.") % {"field": _(slot.label)}
            raise Refused(message, code="too-many", field="position")
        blank = Reading(stage=self.stage, measurement=row, path=cell.path, position=cell.position)
        return self.series[cell.row, cell.path].setdefault(cell.position, blank)

    def _row(self, row_id: int | None) -> Measurement | None:
        if row_id is None:
            return None
        row = self.rows.get(row_id)
        if row is None or row.left_out_reason:
            raise Refused(_("That row was removed or left out."), code="not-found", field="row")
        return row

    def _field(self, row: Measurement | None, path: str) -> Field:
        for slot in all_row_fields(self.form) if row else stage_fields(self.form):
            if slot.path == path:
                return slot
        raise Refused(_("This stage has no such field."), code="unknown-field", field="path")

    def hints(self, reading: Reading) -> Hints:
        row = self._row(reading.measurement_id)
        slot = self._field(row, reading.path)
        unit = unit_in_row(slot, self.form, row)
        others = self.series[reading.measurement_id, reading.path].values()
        neighbours = [each.value for each in others if each.value is not None]
        if row and row.nominal and slot.unit == self.form.unit and slot.kind == "series":
            neighbours.append(convert(row.nominal, slot.unit, unit))
        span = None
        if slot.span:
            low, high = (float(convert(Decimal(end), slot.unit, unit)) for end in slot.span)
            span = (low, high)
        return Hints(span=span, neighbours=neighbours)


def leave_out(*, user: User, reading: Reading, reason: str) -> None:
    """The reading stays on the worksheet, struck through, with its reason."""
    reason = require_reason(reason, longest=300)
    _set_left_out(user, reading, reason)


def take_back_in(*, user: User, reading: Reading) -> None:
    _set_left_out(user, reading, "")


def _set_left_out(user: User, reading: Reading, reason: str) -> None:
    stage = reading.stage
    with editing(user, stage.worksheet, reason=reason):
        reading.refresh_from_db()
        slot = stage.definition.field(reading.path)
        if reason and not (reading.text and slot and slot.kind == "series"):
            raise Refused(_("Only a replicate that has been typed can be left out."))
        seam.tell(lambda follower: follower.withdrawing(stage.worksheet, reading.measurement))
        reading.left_out_reason = reason
        reading.save()

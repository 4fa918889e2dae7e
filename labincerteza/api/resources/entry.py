"""Filling in a stage: picks, values and rows, handed to the services that the grid uses."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.engine.problems import join_path
from budgets.models import Measurement, Purpose, Reading, Sample, Stage, Worksheet
from budgets.snapshot.stages import all_row_fields, stage_fields
from budgets.worksheets.services import picks, rows
from budgets.worksheets.services.editing import require_state
from budgets.worksheets.services.entry import LONGEST_SERIES, Cell, save_cells
from labincerteza.api.endpoints import Json
from labincerteza.api.fields import LARGEST_ID, Exact, Link, Shape, Text, Whole, list_of
from labincerteza.api.problems import Rejected, at
from labincerteza.api.record_types import PICKABLE, key_of
from labincerteza.api.resources.procedures import CELL
from laboratory.models import User

# Every other writer waits while they are stored.
MOST_VALUES = 2000

Value = Decimal | list[Decimal | None] | None


@extend_schema_field(
    {"oneOf": [CELL, {"type": "array", "items": CELL, "maxItems": LONGEST_SERIES}]}
)
class NumberOrSeries(serializers.Field):
    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        return data is None, data

    def to_internal_value(self, data: Any) -> Value:
        series = serializers.ListField(child=Exact(allow_null=True), max_length=LONGEST_SERIES)
        return (series if isinstance(data, list) else Exact()).run_validation(data)


def _values() -> serializers.DictField:
    help_text = "By path, as the procedure's schema lists them. A series is replaced whole."
    return serializers.DictField(child=NumberOrSeries(), required=False, help_text=help_text)


class PickSerializer(Shape):
    type = serializers.ChoiceField(PICKABLE)
    id = Whole(min_value=1, max_value=LARGEST_ID)


class RowEntry(Shape):
    unit = Text(
        required=False,
        max_length=30,
        help_text="The unit of the row's values. Changing it converts none of them.",
    )
    values = _values()


class RowChangeSerializer(RowEntry):
    id = Whole(min_value=1, max_value=LARGEST_ID)


class NewRowSerializer(RowEntry):
    sample = Link(queryset=Sample.objects.all(), required=False, help_text="For a test.")
    nominal = Exact(required=False, help_text="For a calibration point, in the stage's unit.")


class NewRowsSerializer(Shape):
    rows = list_of(NewRowSerializer, min_length=1, max_length=rows.MOST_ROWS)


class StageChangeSerializer(Shape):
    picks = serializers.DictField(
        child=PickSerializer(allow_null=True), required=False, help_text="By path. Null clears one."
    )
    values = _values()
    rows = list_of(RowChangeSerializer, required=False, max_length=rows.MOST_ROWS)


def change_stage(user: User, stage: Stage, given: Json) -> None:
    require_state(stage.worksheet, Worksheet.State.DRAFT)
    _check_size([given, *given.get("rows", [])])
    for path, picked in given.get("picks", {}).items():
        with at(join_path("picks", path)):
            record = picks.find_record(key_of(picked["type"], picked["id"])) if picked else None
            picks.pick(user=user, stage=stage, path=path, record=record)
    _save_values(user, stage, None, given.get("values", {}), "values")
    stored = {row.pk: row for row in stage.measurements.all()}
    for index, entry in enumerate(given.get("rows", [])):
        # Taken out, so that a row given twice cannot overwrite itself unnoticed.
        row = stored.pop(entry["id"], None)
        if row is None:
            message = _("This row is not in this stage, or is given twice.")
            raise Rejected(400, "not-found", message, f"rows.{index}.id")
        _fill_row(user, row, entry, f"rows.{index}")


def add_rows(user: User, stage: Stage, entries: list[Json]) -> None:
    require_state(stage.worksheet, Worksheet.State.DRAFT)
    _check_size(entries)
    for index, entry in enumerate(entries):
        place = f"rows.{index}"
        if "sample" in entry and "nominal" in entry:
            raise Rejected(400, "invalid", _("Give a sample or a point, not both."), place)
        if "sample" in entry:
            with at(f"{place}.sample"):
                (row,) = rows.add_samples(user=user, stage=stage, samples=[entry["sample"]])
        elif stage.worksheet.procedure.purpose == Purpose.TEST:
            raise Rejected(400, "required", _("This is required."), f"{place}.sample")
        else:
            with at(f"{place}.nominal"):
                row = rows.add_point(user=user, stage=stage, nominal=entry.get("nominal"))
        _fill_row(user, row, entry, place)


def _check_size(entries: list[Json]) -> None:
    values = [value for entry in entries for value in entry.get("values", {}).values()]
    if sum(len(value) if isinstance(value, list) else 1 for value in values) > MOST_VALUES:
        message = _("Send at most %(limit)s values in one call.") % {"limit": MOST_VALUES}
        raise Rejected(400, "limit", message)


def _fill_row(user: User, row: Measurement, entry: Json, place: str) -> None:
    if "unit" in entry:
        with at(f"{place}.unit"):
            rows.set_unit(user=user, row=row, unit=entry["unit"])
    _save_values(user, row.stage, row, entry.get("values", {}), f"{place}.values")


def _save_values(
    user: User, stage: Stage, row: Measurement | None, values: dict[str, Value], place: str
) -> None:
    form = stage.definition.form
    kinds = {slot.path: slot.kind for slot in (all_row_fields(form) if row else stage_fields(form))}
    for path, value in values.items():
        _check_kind(kinds, path, value, join_path(place, path))
        stored = {each.position: each for each in stage.readings.filter(measurement=row, path=path)}
        numbers = value if isinstance(value, list) else [value]
        cells = [Cell(row.pk if row else None, path, *cell) for cell in _changes(stored, numbers)]
        with at(join_path(place, path)):
            save_cells(user=user, stage=stage, cells=cells, decimal_mark=".")


def _check_kind(kinds: dict[str, Any], path: str, value: Value, place: str) -> None:
    if path not in kinds:
        message = _("No value has that name here. Use one of: %(names)s.")
        raise Rejected(400, "unknown-field", message % {"names": ", ".join(kinds) or "—"}, place)
    if isinstance(value, list) != (kinds[path] == "series"):
        message = _("Give a list.") if kinds[path] == "series" else _("Give a number.")
        raise Rejected(400, "invalid", message, place)


def _changes(
    stored: dict[int, Reading], numbers: list[Decimal | None]
) -> Iterator[tuple[int, str]]:
    """Each cell's new text. One that holds those digits already keeps its author and time."""
    texts = {at: "" if number is None else f"{number:f}" for at, number in enumerate(numbers)}
    for position in sorted({*stored, *texts}):
        reading, text = stored.get(position), texts.get(position, "")
        if reading is None or reading.value is None or f"{reading.value:f}" != text:
            yield position, text

"""One stage's part of a snapshot: its cells, and each row's request, result and statements."""

from collections import defaultdict
from datetime import UTC

from django.db.models import F, QuerySet
from django.utils.translation import gettext_noop

from budgets.engine.format import Error
from budgets.engine.units import convert
from budgets.methods.entry import PICKED_KINDS, TYPED_KINDS, Field, Form
from budgets.methods.registry import METHODS
from budgets.models import Device, Measurement, Reading, Sample, Stage, Worksheet
from budgets.snapshot import picked_in
from budgets.snapshot.alarms import check_limit, is_false_alarm
from budgets.snapshot.evaluating import Evaluator, request_for
from budgets.snapshot.findings import finding, from_engine
from budgets.snapshot.format import (
    BlankRow,
    ControlData,
    EvaluatedRow,
    FieldData,
    FieldName,
    Finding,
    InputData,
    PickData,
    ReadingData,
    Row,
    RowData,
    SampleData,
    StageData,
)
from budgets.snapshot.quantification import with_reference_volume
from budgets.snapshot.requests import build_data, describe_field, inputs_of, weights_for
from budgets.snapshot.resources import Resource, resource_of, text
from budgets.snapshot.statements import LimitInAnotherUnit, Stating, own_limit
from budgets.snapshot.wording import name_of
from laboratory.models import Part
from laboratory.services.scope import Scope

# By row and field.
ReadingsByCell = dict[tuple[int | None, str], list[ReadingData]]


def stage_fields(form: Form) -> list[Field]:
    return [slot for slot in form.fields if slot.kind in TYPED_KINDS and slot.scope == "stage"]


def row_fields(form: Form) -> list[Field]:
    """Those of the everyday grid."""
    return [slot for slot in all_row_fields(form) if not slot.hidden_while_empty]


def all_row_fields(form: Form) -> list[Field]:
    typed = [slot for slot in form.fields if slot.kind in TYPED_KINDS]
    return [slot for slot in typed if slot.scope == "row" or slot.row_override]


def picked_fields(form: Form) -> list[Field]:
    return [slot for slot in form.fields if slot.kind in PICKED_KINDS]


def unit_in_row(slot: Field, form: Form, row: Measurement | None) -> str:
    return row.unit if row and row.unit and slot.unit == form.unit else slot.unit


class StageSnapshot:
    def __init__(
        self,
        worksheet: Worksheet,
        stage: Stage,
        readings: ReadingsByCell,
        device: Device | None,
        scope: Scope | None,
        evaluator: Evaluator,
    ) -> None:
        self.worksheet, self.stage, self.device = worksheet, stage, device
        self.scope, self.evaluator = scope, evaluator
        self.form = stage.definition.form
        self.method = METHODS[stage.definition.method]
        self.findings: list[Finding] = []
        self.resources: dict[str, Resource] = {}
        self.readings = readings
        held = {path for (_row, path), cells in readings.items() if cells}
        self.row_fields = [
            slot
            for slot in all_row_fields(self.form)
            if slot.path in held or not slot.hidden_while_empty
        ]

    def applies(self) -> bool:
        """A chip sensor has no electrical stages; but readings already typed are never hidden."""
        if not (self.device and self.device.chip_sensor) or self.method.part == Part.MATERIAL:
            return True
        return self.stage.readings.exclude(entered_by=None).exclude(measurement=None).exists()

    def take(self) -> StageData:
        described: StageData = {
            "id": self.stage.pk,
            "label": self.method.label,
            "method": self.method.name,
            "part": self.method.part,
            "after_adjustment": self.stage.after_adjustment,
            "unit": self.form.unit,
            "row_units": list(self.form.row_units),
            "has_points": self.form.prefill is not None,
            "picks": self._picks(),
            "inputs": [self._input(slot, None) for slot in stage_fields(self.form)],
            "rows": [],
        }
        _require_groups_begun(_blanks(described["picks"], described["inputs"]))
        rows = list(self.stage.measurements.all())
        is_ready = False
        if any(not row.left_out_reason for row in rows):
            for path, resource in self.resources.items():
                self._note([*resource.findings, *resource.notes], path=path)
            is_ready = self._is_complete(described["picks"], described["inputs"], None)
        described["rows"] = [self._row(row, described, is_ready) for row in rows]
        self._rows, self._is_ready = {row.pk: row for row in rows}, is_ready
        return described

    def retake(self, taken: StageData, readings: ReadingsByCell) -> StageData:
        """What `take` gave, with the rows that these readings are of taken again."""
        ids = {row_id for row_id, _path in readings}
        self.readings.update(readings)
        self.findings = [each for each in self.findings if each["row"] not in ids]
        rows = [
            self._row(self._rows[row["id"]], taken, self._is_ready) if row["id"] in ids else row
            for row in taken["rows"]
        ]
        places: dict[int | None, int] = {row_id: at for at, row_id in enumerate(self._rows)}
        self.findings.sort(key=lambda each: places.get(each["row"], -1))
        return {**taken, "rows": rows}

    def _note(
        self, findings: list[Finding], row: Measurement | None = None, path: str = ""
    ) -> None:
        row_id = row.pk if row else None
        for found in findings:
            self.findings.append({**found, "stage": self.stage.pk, "row": row_id, "path": path})

    def _picks(self) -> list[PickData]:
        picks = {pick.path: pick for pick in self.stage.picks.all()}
        described: list[PickData] = []
        for slot in picked_fields(self.form):
            pick = picks.get(slot.path)
            resource = resource_of(pick, slot, self.worksheet.measured_on) if pick else None
            if resource:
                self.resources[slot.path] = resource
            description = resource.description if resource else None
            described.append({**describe_field(slot), "resource": description})
        return described

    def _input(self, slot: Field, row: Measurement | None) -> InputData:
        readings = self.readings[row.pk if row else None, slot.path]
        length = (slot.length or self.stage.definition.replicates) if slot.kind == "series" else 1
        unit = unit_in_row(slot, self.form, row)
        required = slot.required
        if slot.row_override:
            # The stage's number serves the rows that give none, if they are in its unit.
            shared = any(each["value"] is not None for each in self.readings[None, slot.path])
            required = required and row is not None and (unit != slot.unit or not shared)
        return {
            **describe_field(slot),
            "required": required,
            "unit": unit,
            "length": max([length] + [each["position"] + 1 for each in readings]),
            "readings": readings,
        }

    def _is_complete(
        self, picks: list[PickData], inputs: list[InputData], row: Measurement | None
    ) -> bool:
        """A cell that is not understood stops the result: it is never skipped in silence."""
        complete = True
        for entry in inputs:
            for reading in entry["readings"]:
                if reading["text"] and reading["value"] is None and not reading["left_out_reason"]:
                    template = gettext_noop("“%(text)s” in %(field)s was not understood.")
                    field = {"fields": [_name(entry)]}
                    found = finding("not-understood", template, text=reading["text"], field=field)
                    self._note([found], row, entry["path"])
                    complete = False
        missing = [
            _name(each)
            for each, is_blank in _blanks(picks, inputs)
            if each["required"] and is_blank
        ]
        if missing:
            template = gettext_noop("Still to fill in: %(fields)s.")
            self._note([finding("missing", template, fields={"fields": missing})], row)
        return complete and not missing

    def _row(self, row: Measurement, stage: StageData, stage_is_ready: bool) -> Row:
        unit = row.unit or self.form.unit
        nominal = None if row.nominal is None else convert(row.nominal, self.form.unit, unit)
        described: RowData = {
            "id": row.pk,
            "label": row.label,
            "sample": _describe_sample(row.sample) if row.sample else None,
            "control": _describe_control(row) if row.role else None,
            "with_sampling": row.with_sampling,
            "nominal": text(nominal.normalize() if nominal and unit != self.form.unit else nominal),
            "unit": unit,
            "left_out_reason": row.left_out_reason,
            "inputs": [self._input(slot, row) for slot in self.row_fields],
            "weights": [],
            "statements": [],
        }
        weights = weights_for(inputs_of(stage, described["inputs"]), self.resources)
        described["weights"] = [weight.description for weight in weights or []]
        is_complete = not row.left_out_reason and self._is_complete([], described["inputs"], row)
        evaluated = (
            self._evaluate(row, stage, described) if is_complete and stage_is_ready else None
        )
        return evaluated or BlankRow(**described, request=None, result=None)

    def _evaluate(self, row: Measurement, stage: StageData, own: RowData) -> EvaluatedRow | None:
        built = build_data(self.form, inputs_of(stage, own["inputs"]), self.resources)
        if built.findings:
            self._note(built.findings, row)
            return None
        self._note(built.warnings, row)
        pipette = picked_in(stage).get("pipette")
        data = with_reference_volume(built.data, self.stage.definition, pipette)
        if self.stage.after_adjustment and "adjusted" in data:
            data["adjusted"] = True
        request = request_for(
            self.worksheet.procedure, self.method.name, data, with_sampling=row.with_sampling
        )
        request, result = self.evaluator(request)
        if "errors" in result:
            for error in result["errors"]:
                self._note_refusal(error, row, built.field_at(error["path"]))
            return None
        for message in result["findings"]:
            found = from_engine(message, message["level"], message["deviation"])
            self._note([found], row, built.field_at(message["path"]))
        evaluated = EvaluatedRow(**own, request=request, result=result)
        self._state(row, stage, evaluated)
        return evaluated

    def _note_refusal(self, error: Error, row: Measurement, path: str) -> None:
        slot = self.stage.definition.field(path or error["path"].removeprefix("data."))
        found = from_engine(error)
        found["field"], found["data_path"] = name_of(slot) if slot else None, error["path"]
        self._note([found], row, path)

    def _state(self, row: Measurement, stage: StageData, evaluated: EvaluatedRow) -> None:
        item = row.sample or self.device
        procedure = self.worksheet.procedure
        limit = own_limit(self.device, procedure) if self.device and stage["part"] else None
        stating = Stating(procedure, self.scope, stage, limit)
        specification = limit.specification if limit else item.specification if item else None
        try:
            evaluated["statements"] = stating.statements(evaluated, specification)
        except LimitInAnotherUnit as error:
            self._note([error.finding], row)
            specification = None
            evaluated["statements"] = stating.statements(evaluated, None)
        self.findings = [
            each
            for each in self.findings
            if each["row"] != row.pk or not is_false_alarm(each, evaluated, stating, specification)
        ]
        self._note(list(check_limit(evaluated, stating)), row)


def _name(entry: FieldData) -> FieldName:
    return {"label": entry["label"], "group": entry["group"], "group_number": entry["group_number"]}


def _blanks(picks: list[PickData], inputs: list[InputData]) -> list[tuple[FieldData, bool]]:
    """Each field, and whether it is still blank."""
    blanks: list[tuple[FieldData, bool]] = [(pick, pick["resource"] is None) for pick in picks]
    for entry in inputs:
        is_typed = any(each["text"] and not each["left_out_reason"] for each in entry["readings"])
        blanks.append((entry, not is_typed))
    return blanks


def _require_groups_begun(blanks: list[tuple[FieldData, bool]]) -> None:
    """An optional group, such as a fourth buffer, is given whole or not at all."""
    groups = defaultdict(list)
    for entry, is_blank in blanks:
        groups[entry["group"], entry["group_number"]].append((entry, is_blank))
    for (name, _number), members in groups.items():
        is_optional = name and not any(entry["required"] for entry, _is_blank in members)
        if is_optional and not all(is_blank for _entry, is_blank in members):
            for entry, _is_blank in members:
                entry["required"] = True


def readings_by_stage(worksheet: Worksheet) -> dict[int, ReadingsByCell]:
    return grouped_readings(Reading.objects.filter(stage__worksheet=worksheet))


def grouped_readings(wanted: QuerySet[Reading]) -> dict[int, ReadingsByCell]:
    """By stage, in one query, and with no model instances built."""
    names = ("id", "position", "text", "value", "left_out_reason", "earlier")
    readings = wanted.values(
        *names, "stage", "measurement", "path", by=F("entered_by__name"), at=F("entered_at")
    )
    found: dict[int, ReadingsByCell] = defaultdict(lambda: defaultdict(list))
    for stored in readings:
        found[stored["stage"]][stored["measurement"], stored["path"]].append(
            {
                "id": stored["id"],
                "position": stored["position"],
                "text": stored["text"],
                "value": text(stored["value"]),
                "left_out_reason": stored["left_out_reason"],
                "earlier": stored["earlier"],
                "by": stored["by"] or "",
                "at": stored["at"].astimezone(UTC).isoformat(timespec="seconds"),
            }
        )
    return found


def _describe_control(row: Measurement) -> ControlData:
    return {
        "role": row.role,
        "material": row.material_id,
        "parent": row.parent_id,
        "added": text(row.added),
    }


def _describe_sample(sample: Sample) -> SampleData:
    return {
        "id": sample.pk,
        "number": sample.number,
        "name": sample.name,
        "customer_id": sample.customer_id,
        "customer": sample.customer.name,
        "received_on": sample.received_on.isoformat(),
    }

"""One stage's part of a snapshot: its cells, and each row's request, result and statements."""

from collections import defaultdict
from datetime import UTC

from django.db.models import F
from django.utils.translation import gettext_noop

from budgets.engine.units import convert
from budgets.methods.entry import PICKED_KINDS, TYPED_KINDS, Field, Form
from budgets.methods.registry import METHODS
from budgets.models import Device, Measurement, Reading, Sample, Stage, Worksheet
from budgets.snapshot import Json
from budgets.snapshot.alarms import check_limit, is_false_alarm
from budgets.snapshot.evaluating import Evaluator, request_for
from budgets.snapshot.findings import finding, from_engine
from budgets.snapshot.quantification import with_reference_volume
from budgets.snapshot.requests import build_data, counted
from budgets.snapshot.resources import Resource, resource_of, text
from budgets.snapshot.statements import LimitInAnotherUnit, Stating
from laboratory.models import Part
from laboratory.services.scope import Scope

# By row and field.
ReadingsByCell = dict[tuple[int | None, str], list[Json]]


def stage_fields(form: Form) -> list[Field]:
    return [slot for slot in form.fields if slot.kind in TYPED_KINDS and slot.scope == "stage"]


def row_fields(form: Form) -> list[Field]:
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
        self.findings: list[Json] = []
        self.resources: dict[str, Resource] = {}
        self.readings = readings

    def applies(self) -> bool:
        """A chip sensor has no electrical stages; but readings already typed are never hidden."""
        if not (self.device and self.device.chip_sensor) or self.method.part == Part.MATERIAL:
            return True
        return self.stage.readings.exclude(entered_by=None).exclude(measurement=None).exists()

    def take(self) -> Json:
        described: Json = {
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
        }
        _require_groups_begun([*described["picks"], *described["inputs"]])
        rows = list(self.stage.measurements.all())
        is_ready = False
        if any(not row.left_out_reason for row in rows):
            for path, resource in self.resources.items():
                self._note([*resource.findings, *resource.notes], path=path)
            is_ready = self._is_complete([*described["picks"], *described["inputs"]], None)
        described["rows"] = [self._row(row, described, is_ready) for row in rows]
        return described

    def _note(self, findings: list[Json], row: Measurement | None = None, path: str = "") -> None:
        place = {"stage": self.stage.pk, "row": row.pk if row else None, "path": path}
        self.findings += [found | place for found in findings]

    def _picks(self) -> list[Json]:
        picks = {pick.path: pick for pick in self.stage.picks.all()}
        described = []
        for slot in picked_fields(self.form):
            pick = picks.get(slot.path)
            resource = resource_of(pick, slot, self.worksheet.measured_on) if pick else None
            if resource:
                self.resources[slot.path] = resource
            description = resource.description if resource else None
            described.append(_describe_field(slot) | {"resource": description})
        return described

    def _input(self, slot: Field, row: Measurement | None) -> Json:
        readings = self.readings[row.pk if row else None, slot.path]
        length = (slot.length or self.stage.definition.replicates) if slot.kind == "series" else 1
        unit = unit_in_row(slot, self.form, row)
        required = slot.required
        if slot.row_override:
            # The stage's number serves the rows that give none, if they are in its unit.
            shared = any(each["value"] is not None for each in self.readings[None, slot.path])
            required = required and row is not None and (unit != slot.unit or not shared)
        return _describe_field(slot) | {
            "required": required,
            "unit": unit,
            "length": max([length] + [each["position"] + 1 for each in readings]),
            "readings": readings,
        }

    def _is_complete(self, entries: list[Json], row: Measurement | None) -> bool:
        """A cell that is not understood stops the result: it is never skipped in silence."""
        complete = True
        for entry in entries:
            for reading in entry.get("readings", []):
                if reading["text"] and reading["value"] is None and not reading["left_out_reason"]:
                    template = gettext_noop("“%(text)s” in %(field)s was not understood.")
                    figures = {"text": reading["text"], "field": {"fields": [_name(entry)]}}
                    self._note([finding("not-understood", template, **figures)], row, entry["path"])
                    complete = False
        missing = [_name(entry) for entry in entries if entry["required"] and _is_blank(entry)]
        if missing:
            template = gettext_noop("Still to fill in: %(fields)s.")
            self._note([finding("missing", template, fields={"fields": missing})], row)
        return complete and not missing

    def _row(self, row: Measurement, stage: Json, stage_is_ready: bool) -> Json:
        unit = row.unit or self.form.unit
        nominal = None if row.nominal is None else convert(row.nominal, self.form.unit, unit)
        described: Json = {
            "id": row.pk,
            "label": row.sample.name if row.sample else "",
            "sample": _describe_sample(row.sample) if row.sample else None,
            "nominal": text(nominal.normalize() if nominal and unit != self.form.unit else nominal),
            "unit": unit,
            "left_out_reason": row.left_out_reason,
            "inputs": [self._input(slot, row) for slot in row_fields(self.form)],
            "request": None,
            "result": None,
            "statements": [],
        }
        if row.left_out_reason:
            return described
        if self._is_complete(described["inputs"], row) and stage_is_ready:
            described |= self._evaluate(row, stage["inputs"], described["inputs"])
        if described["result"]:
            described["statements"] = self._statements(row, stage, described)
        return described

    def _evaluate(self, row: Measurement, shared: list[Json], own: list[Json]) -> Json:
        inputs = {entry["path"]: entry for entry in shared}
        inputs |= {e["path"]: e for e in own if e["path"] not in inputs or counted(e)}
        built = build_data(self.form, inputs, self.resources)
        if built.findings:
            self._note(built.findings, row)
            return {}
        self._note(built.warnings, row)
        procedure = self.worksheet.procedure
        pipette = self.resources.get("pipette")
        picked = pipette.description if pipette else None
        data = with_reference_volume(built.data, self.stage.definition, picked)
        request, result = self.evaluator(request_for(procedure, self.method.name, data))
        for message in result.get("errors") or result["findings"]:
            path = built.field_at(message["path"])
            found = from_engine(message)
            if "errors" in result:
                slot = self.stage.definition.field(path or message["path"].removeprefix("data."))
                found |= {"field": _name(_describe_field(slot)) if slot else None}
                found |= {"data_path": message["path"]}
            self._note([found], row, path)
        return {} if "errors" in result else {"request": request, "result": result}

    def _statements(self, row: Measurement, stage: Json, described: Json) -> list[Json]:
        item = row.sample or self.device
        stating = Stating(self.worksheet.procedure, self.scope, stage)
        specification = item.specification if item else None
        try:
            statements = stating.statements(described, specification)
        except LimitInAnotherUnit as error:
            self._note([error.finding], row)
            specification = None
            statements = stating.statements(described, None)
        stated = described | {"statements": statements}
        self.findings = [
            found
            for found in self.findings
            if found["row"] != row.pk or not is_false_alarm(found, stated, stating, specification)
        ]
        self._note(list(check_limit(stated, stating)), row)
        return statements


def _name(entry: Json) -> Json:
    return {key: entry[key] for key in ("label", "group", "group_number")}


def _require_groups_begun(entries: list[Json]) -> None:
    """An optional group, such as a fourth buffer, is given whole or not at all."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry["group"], entry["group_number"]].append(entry)
    for (name, _number), members in groups.items():
        is_optional = name and not any(entry["required"] for entry in members)
        if is_optional and not all(map(_is_blank, members)):
            for entry in members:
                entry["required"] = True


def _is_blank(entry: Json) -> bool:
    if "resource" in entry:
        return entry["resource"] is None
    return not any(each["text"] and not each["left_out_reason"] for each in entry["readings"])


def _describe_field(slot: Field) -> Json:
    names = ("path", "label", "group", "group_number", "kind", "required")
    return {name: getattr(slot, name) for name in names}


def readings_by_stage(worksheet: Worksheet) -> dict[int, ReadingsByCell]:
    """Each entry reads them all again, so there is one query, and no model instances are built."""
    names = ("id", "position", "text", "value", "left_out_reason", "earlier")
    readings = Reading.objects.filter(stage__worksheet=worksheet).values(
        *names, "stage", "measurement", "path", by=F("entered_by__name"), at=F("entered_at")
    )
    found: dict[int, ReadingsByCell] = defaultdict(lambda: defaultdict(list))
    for stored in readings:
        reading: Json = dict(stored)
        reading["value"] = text(reading["value"])
        reading["by"] = reading["by"] or ""
        reading["at"] = reading["at"].astimezone(UTC).isoformat(timespec="seconds")
        cell = reading.pop("measurement"), reading.pop("path")
        found[reading.pop("stage")][cell].append(reading)
    return found


def _describe_sample(sample: Sample) -> Json:
    return {
        "id": sample.pk,
        "number": sample.number,
        "name": sample.name,
        "customer_id": sample.customer_id,
        "customer": sample.customer.name,
        "received_on": sample.received_on.isoformat(),
    }

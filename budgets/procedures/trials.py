"""Evaluates a stage with no worksheet: on example values, or on stand-ins to find its faults."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TypedDict, final

from django.utils import timezone

from budgets.engine.format import Answer, EngineFinding, Error, Evaluation
from budgets.methods.entry import PICKED_KINDS, TYPED_KINDS, Field, Form
from budgets.methods.evaluation import evaluate
from budgets.models import Pick, ProcedureStage, Stage
from budgets.snapshot import Json
from budgets.snapshot.evaluating import request_for
from budgets.snapshot.format import Finding, InstrumentData, Sentence
from budgets.snapshot.requests import BuiltData, build_data, made_up_input
from budgets.snapshot.resources import Resource, resource_of
from budgets.snapshot.wording import sentence
from budgets.worksheets.services.picks import COLUMNS, Record

# Refusals that depend on the figures, and so say nothing when the figures are stand-ins.
OF_THE_FIGURES = ("undefined", "far-from-reference")
OF_THE_MODEL = ("conversion-counted-twice", "unused-input", "type-a-divisor")
_STAND_INS: dict[str, Json] = {
    "instrument": {"resolution": "0.001"},
    "reagent": {"value": "0.99", "tolerance": "0.001"},
    "standard": {"expanded_uncertainty": "0.001", "coverage_factor": "2"},
}
_NO_RECORD: InstrumentData = {
    "kind": "instrument",
    "instrument_kind": "",
    "treatment": "",
    "key": "",
    "code": "",
    "name": "",
    "english_name": "",
    "maker": "",
    "serial_number": "",
    "valid_until": None,
    "certificate": None,
}


class FieldError(Sentence):
    code: str
    # The path of the field that it is about, if any.
    field: str


@final
class Rejection(TypedDict):
    errors: list[FieldError]


def try_stage(
    stage: ProcedureStage, values: Mapping[str, Sequence[Decimal]], records: Mapping[str, Record]
) -> Evaluation | Rejection:
    """The engine's answer, by the road that a worksheet takes. Nothing is saved.

    Each error names its `field`. What the register has against a record joins the findings.
    """
    resources = {}
    for slot in stage.form.fields:
        if record := records.get(slot.path):
            pick = Pick(stage=Stage(definition=stage), **{COLUMNS[type(record)]: record})
            if resource := resource_of(pick, slot, timezone.localdate()):
                resources[slot.path] = resource
    built = _build(stage.form, values, resources)
    if built.findings:
        return {"errors": [_error(found, "") for found in built.findings]}
    result = evaluate(request_for(stage.procedure, stage.method, built.data))
    if "errors" in result:
        return {"errors": [_error(e, built.field_at(e["path"])) for e in result["errors"]]}
    of_records: list[EngineFinding] = [
        {
            "code": found["code"],
            "level": found["level"],
            "path": "",
            "deviation": False,
            "message": sentence(found),
            "template": sentence(found),
            "params": {},
        }
        for resource in resources.values()
        for found in resource.findings
    ]
    return {**result, "findings": of_records + result["findings"]}


def _error(error: Finding | Error, field: str) -> FieldError:
    params: dict[str, object] = dict(error["params"])
    return {"code": error["code"], "template": error["template"], "params": params, "field": field}


def dry_run(method: str, form: Form, approach: str = "guide") -> Answer:
    """The engine's answer with stand-ins for all that a worksheet would collect.

    They rise from field to field, or else fall, so that differences and their logarithms exist.
    Where neither will do, the answer is an empty list of errors.
    """
    for step in (Decimal("0.013"), Decimal("-0.002")):
        values, resources = {}, {}
        for place, slot in enumerate(slot for slot in form.fields if slot.scope != "procedure"):
            size = Decimal("0.9") + place * step
            if slot.kind in TYPED_KINDS:
                count = 3 if slot.kind == "series" else 1
                values[slot.path] = [size + step * n * n / 10 for n in range(count)]
            elif slot.kind in PICKED_KINDS:
                resources[slot.path] = Resource(_NO_RECORD, _stand_in(slot, size))
        data = _build(form, values, resources).data
        result = evaluate({"method": method, "approach": approach, "data": data})
        if "errors" not in result:
            return result
        if errors := [error for error in result["errors"] if error["code"] not in OF_THE_FIGURES]:
            return {"errors": errors}
    return {"errors": []}


def errors_of(result: Answer) -> list[Error]:
    return [] if "findings" in result else result["errors"]


def cautions(result: Answer) -> list[EngineFinding]:
    """The findings of a dry run that hold whatever the figures."""
    findings = [] if "errors" in result else result["findings"]
    return [found for found in findings if found["code"] in OF_THE_MODEL]


def _stand_in(slot: Field, size: Decimal) -> Json:
    figures = dict(_STAND_INS[slot.kind])
    if slot.kind == "standard":
        figures["value"] = str(size)
    if slot.gives == "glassware":
        figures["volume"] = str(size)
    return figures


def _build(
    form: Form, values: Mapping[str, Sequence[Decimal]], resources: dict[str, Resource]
) -> BuiltData:
    inputs = {
        slot.path: made_up_input(slot, [str(value) for value in values.get(slot.path, ())])
        for slot in form.fields
        if slot.kind in TYPED_KINDS
    }
    return build_data(form, inputs, resources)

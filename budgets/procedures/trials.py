"""Evaluates a stage with no worksheet: on example values, or on stand-ins to find its faults."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.utils import timezone

from budgets.methods.entry import PICKED_KINDS, TYPED_KINDS, Field, Form
from budgets.methods.evaluation import evaluate
from budgets.models import Pick, ProcedureStage, Stage
from budgets.services.picks import COLUMNS, Record
from budgets.snapshot import Json
from budgets.snapshot.evaluating import request_for
from budgets.snapshot.requests import RowData, build_data
from budgets.snapshot.resources import Resource, resource_of

# Refusals that depend on the figures, and so say nothing when the figures are stand-ins.
OF_THE_FIGURES = ("undefined", "far-from-reference")
OF_THE_MODEL = ("conversion-counted-twice", "unused-input", "type-a-divisor")
_STAND_INS: dict[str, Json] = {
    "instrument": {"resolution": "0.001"},
    "reagent": {"value": "0.99", "tolerance": "0.001"},
    "standard": {"expanded_uncertainty": "0.001", "coverage_factor": "2"},
}


def try_stage(
    stage: ProcedureStage, values: Mapping[str, Sequence[Decimal]], records: Mapping[str, Record]
) -> Json:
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
        return {"errors": [found | {"field": ""} for found in built.findings]}
    result = evaluate(request_for(stage.procedure, stage.method, built.data))
    if "errors" in result:
        return {"errors": [e | {"field": built.field_at(e["path"])} for e in result["errors"]]}
    of_records = [found for resource in resources.values() for found in resource.findings]
    return result | {"findings": of_records + result["findings"]}


def dry_run(method: str, form: Form, approach: str = "guide") -> Json:
    """The engine's answer with stand-ins for all that a worksheet would collect.

    They rise from field to field, or else fall, so that differences and their logarithms exist.
    """
    for step in (Decimal("0.013"), Decimal("-0.002")):
        values, resources = {}, {}
        for place, slot in enumerate(slot for slot in form.fields if slot.scope != "procedure"):
            size = Decimal("0.9") + place * step
            if slot.kind in TYPED_KINDS:
                count = 3 if slot.kind == "series" else 1
                values[slot.path] = [size + step * n * n / 10 for n in range(count)]
            elif slot.kind in PICKED_KINDS:
                resources[slot.path] = Resource({"code": ""}, _stand_in(slot, size))
        data = _build(form, values, resources).data
        result = evaluate({"method": method, "approach": approach, "data": data})
        errors = [
            error for error in result.get("errors", []) if error["code"] not in OF_THE_FIGURES
        ]
        if errors:
            return {"errors": errors}
        if "errors" not in result:
            return result
    return {}


def cautions(result: Json) -> list[Json]:
    """The findings of a dry run that hold whatever the figures."""
    return [found for found in result.get("findings", []) if found["code"] in OF_THE_MODEL]


def _stand_in(slot: Field, size: Decimal) -> Json:
    figures = dict(_STAND_INS[slot.kind])
    if slot.kind == "standard":
        figures["value"] = str(size)
    if slot.gives == "glassware":
        figures["volume"] = str(size)
    return figures


def _build(
    form: Form, values: Mapping[str, Sequence[Decimal]], resources: dict[str, Resource]
) -> RowData:
    inputs = {
        slot.path: {
            "unit": slot.unit,
            "readings": [
                {"position": position, "value": str(value), "left_out_reason": ""}
                for position, value in enumerate(values.get(slot.path, ()))
            ],
        }
        for slot in form.fields
        if slot.kind in TYPED_KINDS
    }
    return build_data(form, inputs, resources)

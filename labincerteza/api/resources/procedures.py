"""The lab's procedures, each with what its worksheets collect."""

from typing import Any

import django_filters
from rest_framework import serializers

from budgets.methods.entry import Field
from budgets.models import Procedure, ProcedureStage, Purpose
from budgets.snapshot.stages import all_row_fields, picked_fields, stage_fields
from budgets.snapshot.wording import field_label, name_of
from budgets.worksheets.services.entry import LONGEST_SERIES
from labincerteza.api.endpoints import Json, Records
from labincerteza.api.fields import DECIMAL_IN, Exact, RecordShape
from labincerteza.api.openapi import summaries

DIALECT = "https://json-schema.org/draft/2020-12/schema"
CELL = DECIMAL_IN | {"type": ["string", "number", "null"]}
STATES = [Procedure.State.PUBLISHED.value, Procedure.State.RETIRED.value]


def _object(properties: Json) -> Json:
    """No key is required, since a worksheet may be filled in over several calls."""
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return {"$schema": DIALECT, **schema}


def _described(slot: Field) -> Json:
    return {"title": field_label(name_of(slot)), "x-unit": slot.unit, "x-needed": slot.required}


def _value_schema(slot: Field, stage: ProcedureStage, *, in_row: bool) -> Json:
    described = _described(slot)
    if slot.row_override and in_row:
        # The stage's value serves the rows that give none.
        described["x-needed"] = False
    elif usual := stage.defaults.get(slot.path, slot.default):
        described["default"] = usual
    if slot.kind == "number":
        return described | CELL
    series = {"type": "array", "items": CELL, "maxItems": LONGEST_SERIES}
    return described | series | {"x-replicates": slot.length or stage.replicates}


def _pick_schema(slot: Field, stage: ProcedureStage) -> Json:
    types = {
        "instrument": ["instrument"],
        "reagent": ["reagent-lot"],
        "standard": ["reference-lot", "solution"] if slot.solutions else ["reference-lot"],
    }
    demands = {
        "x-instrument-kinds": list(slot.instrument_kinds),
        "x-formula": slot.formula,
        "x-solutions-from": stage.solutions_from.get(slot.path),
    }
    return {
        **_described(slot),
        **{name: demand for name, demand in demands.items() if demand},
        "type": ["object", "null"],
        "properties": {"type": {"enum": types[slot.kind]}, "id": {"type": "integer"}},
        "required": ["type", "id"],
        "additionalProperties": False,
    }


class ProcedureStageSerializer(serializers.Serializer):
    method = serializers.CharField()
    title = serializers.SerializerMethodField()
    unit = serializers.CharField(source="form.unit")
    row_units = serializers.SerializerMethodField(help_text="The units that a row may be in.")
    points = serializers.ListField(child=Exact(), help_text="The rows of a new calibration.")
    picks_schema = serializers.SerializerMethodField(
        help_text="JSON Schema of the stage's `picks`."
    )
    values_schema = serializers.SerializerMethodField(
        help_text="JSON Schema of the stage's `values`, which all its rows share."
    )
    row_values_schema = serializers.SerializerMethodField(
        help_text="JSON Schema of each row's `values`."
    )

    def get_title(self, stage: ProcedureStage) -> str:
        return str(stage)

    def get_row_units(self, stage: ProcedureStage) -> list[str]:
        return list(dict.fromkeys([stage.form.unit, *stage.form.row_units]))

    def get_picks_schema(self, stage: ProcedureStage) -> dict[str, Any]:
        return _object({slot.path: _pick_schema(slot, stage) for slot in picked_fields(stage.form)})

    def get_values_schema(self, stage: ProcedureStage) -> dict[str, Any]:
        slots = stage_fields(stage.form)
        return _object({slot.path: _value_schema(slot, stage, in_row=False) for slot in slots})

    def get_row_values_schema(self, stage: ProcedureStage) -> dict[str, Any]:
        slots = all_row_fields(stage.form)
        return _object({slot.path: _value_schema(slot, stage, in_row=True) for slot in slots})


class ProcedureSerializer(RecordShape):
    """One version of a procedure. Once published, only its state changes."""

    state = serializers.ChoiceField(STATES)
    stages = ProcedureStageSerializer(many=True)

    class Meta:
        model = Procedure
        fields = (
            *("id", "code", "version", "state", "name", "english_name", "purpose", "service"),
            *("reference", "instructions", "english_instructions"),
            *("approach", "coverage_probability", "coverage_factor"),
            *("coverage_interval", "rounding", "significant_digits", "quantification_limit"),
            *("shelf_days", "stages"),
        )


class ProcedureFilter(django_filters.FilterSet):
    code = django_filters.CharFilter()
    state = django_filters.ChoiceFilter(choices=[(state, state) for state in STATES])
    purpose = django_filters.ChoiceFilter(choices=Purpose.choices)


@summaries("procedures, with their data schemas", "a procedure, with its data schemas")
class Procedures(Records):
    queryset = Procedure.objects.filter(state__in=STATES).prefetch_related("stages")
    serializer_class = ProcedureSerializer
    filterset_class = ProcedureFilter

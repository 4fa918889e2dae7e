"""A worksheet as the API shows it. Its stages and findings come from its snapshot."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.engine.format import Answer
from budgets.models import Decision, Device, Purpose, Worksheet
from budgets.snapshot.build import snapshot_of
from budgets.snapshot.format import Finding, Picked, Row, StageData
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.wording import sentence, stage_label
from budgets.worksheets.services.worksheets import HEADING
from labincerteza.api.fields import Exact, RecordShape
from labincerteza.api.record_types import PICKABLE, type_and_id
from labincerteza.api.resources.budget_shapes import LEVELS, EvaluationSerializer, worded
from labincerteza.api.resources.sample_shapes import RECEIPT
from labincerteza.api.resources.statement_shapes import StatementSerializer


class DeviceSerializer(RecordShape):
    """The item of a calibration, as it was received."""

    class Meta:
        model = Device
        fields = (
            *(*RECEIPT, "make", "model", "serial_number", "asset_code", "sensor"),
            *("sensor_serial_number", "shows_millivolts", "shows_cell_constant", "chip_sensor"),
            *("recalibration_months", "own_instrument", "capacity", "tolerance"),
        )


class FindingSerializer(serializers.Serializer):
    """A note informs, a warning needs the reviewer's reason, and an error blocks submitting."""

    code = serializers.CharField()
    level = serializers.ChoiceField(LEVELS)
    message = serializers.SerializerMethodField()
    stage = serializers.IntegerField(allow_null=True)
    row = serializers.IntegerField(allow_null=True)
    path = serializers.CharField(help_text="The key in `picks` or `values`, if it concerns one.")

    def get_message(self, finding: Finding) -> str:
        return sentence(finding)


class ReadingSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    path = serializers.CharField(help_text="Its key in `values`.")
    position = serializers.IntegerField(help_text="Its place in a series, from 0.")
    value = Exact(allow_null=True, help_text="Null where what a person typed was not understood.")
    unit = serializers.CharField()
    left_out_reason = serializers.CharField(help_text="Empty while it counts.")
    entered_by = serializers.CharField(source="by", help_text="Empty if the procedure gave it.")
    entered_at = serializers.DateTimeField(source="at")


class WithReadings(serializers.Serializer):
    id = serializers.IntegerField()
    readings = serializers.SerializerMethodField()

    @extend_schema_field(ReadingSerializer(many=True))
    def get_readings(self, holder: StageData | Row) -> Any:
        readings = [
            {**reading, "path": entry["path"], "unit": entry["unit"]}
            for entry in holder["inputs"]
            for reading in entry["readings"]
            if reading["text"]
        ]
        return ReadingSerializer(readings, many=True).data


class ControlSerializer(serializers.Serializer):
    role = serializers.ChoiceField(ControlRole.values)
    material = serializers.IntegerField(allow_null=True, help_text="A control sample's lot.")
    of_row = serializers.IntegerField(
        source="parent", allow_null=True, help_text="The sample's row that is duplicated or spiked."
    )
    added = Exact(allow_null=True, help_text="By a spike, in the stage's unit.")


class RowSerializer(WithReadings):
    """A sample, a control, a calibration point or the solution being prepared."""

    sample = serializers.SerializerMethodField()
    control = ControlSerializer(
        allow_null=True, help_text="Null unless the control plan placed it."
    )
    with_sampling = serializers.BooleanField(help_text="Whether U includes sampling.")
    nominal = Exact(allow_null=True, help_text="The calibration point, in `unit`.")
    unit = serializers.CharField()
    left_out_reason = serializers.CharField(help_text="Empty while it counts.")
    statements = StatementSerializer(many=True, help_text="Empty while it is incomplete.")

    def get_sample(self, row: Row) -> int | None:
        return row["sample"]["id"] if row["sample"] else None


class PickedSerializer(serializers.Serializer):
    type = serializers.ChoiceField(PICKABLE)
    id = serializers.IntegerField()
    code = serializers.CharField(help_text="Its asset code, lot number or solution number.")
    valid_until = serializers.DateField(allow_null=True)


class StageSerializer(WithReadings):
    method = serializers.CharField()
    title = serializers.SerializerMethodField()
    after_adjustment = serializers.BooleanField()
    unit = serializers.CharField()
    picks = serializers.SerializerMethodField(help_text="By path. Null where nothing is picked.")
    rows = RowSerializer(many=True)

    def get_title(self, stage: StageData) -> str:
        return stage_label(stage)

    @extend_schema_field(serializers.DictField(child=PickedSerializer(allow_null=True)))
    def get_picks(self, stage: StageData) -> dict[str, object]:
        return {pick["path"]: _picked(pick["resource"]) for pick in stage["picks"]}


def _picked(resource: Picked | None) -> Any:
    if resource is None:
        return None
    type, id = type_and_id(resource["key"])
    return PickedSerializer({**resource, "type": type, "id": id}).data


class DecisionSerializer(RecordShape):
    decided_by = serializers.CharField(source="decided_by.name")

    class Meta:
        model = Decision
        fields = ("verdict", "comment", "decided_by", "decided_at")


class WorksheetSummarySerializer(RecordShape):
    procedure_code = serializers.CharField(source="procedure.code")
    purpose = serializers.ChoiceField(Purpose.values, source="procedure.purpose")

    class Meta:
        model = Worksheet
        fields: tuple[str, ...] = (
            *("id", "number", "state", "procedure", "procedure_code", "purpose", "created_at"),
            *HEADING,
        )


class WorksheetSerializer(WorksheetSummarySerializer):
    """Once it is submitted, its stages and findings are the frozen ones."""

    device = DeviceSerializer(allow_null=True)
    stages = StageSerializer(many=True, source="snapshot.stages")
    findings = FindingSerializer(many=True, source="snapshot.findings")
    decisions = DecisionSerializer(many=True, help_text="Oldest first.")

    class Meta:
        model = Worksheet
        fields = (
            *WorksheetSummarySerializer.Meta.fields,
            *("device", "stages", "findings", "decisions"),
        )

    def to_representation(self, instance: Any) -> Any:
        instance.snapshot = snapshot_of(instance)
        return super().to_representation(instance)


class RowBudgetSerializer(serializers.Serializer):
    stage = serializers.IntegerField()
    row = serializers.IntegerField(source="id")
    request = serializers.DictField(allow_null=True, help_text="As `evaluate` would take it.")
    evaluation = serializers.SerializerMethodField(
        help_text="In the stage's unit, before any CMC or limit. Null while the row is incomplete."
    )
    statements = StatementSerializer(many=True)

    @extend_schema_field(EvaluationSerializer(allow_null=True))
    def get_evaluation(self, row: Row) -> Answer | None:
        return worded(row["result"]) if row["result"] else None


class BudgetSerializer(serializers.Serializer):
    is_frozen = serializers.BooleanField(help_text="True once the worksheet is submitted.")
    rows = RowBudgetSerializer(many=True, help_text="Those that are not left out.")
    findings = FindingSerializer(many=True)

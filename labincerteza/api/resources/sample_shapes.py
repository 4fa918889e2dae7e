"""A sample whole: how it arrived, and where each of its tests stands."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.models import Sample, Worksheet
from budgets.snapshot.wording import sentence
from labincerteza.api.fields import Exact, RecordShape
from samples.doubts import doubts_of
from samples.models import Arrival, OutsideResult
from samples.plausibility import Doubt
from samples.sheets import Sheet, TestState, sheet_of

RECEIPT = ("customer", "received_on", "condition", "customer_data", "specification")
ARRIVAL = ("sampled_at", "sampled_by", "preservation", "temperature", "damage", "decision")
OUTSIDE_FIGURES = ("value", "is_below_limit", "expanded_uncertainty", "unit", "method")
OUTSIDE = (*OUTSIDE_FIGURES, "measured_on", "laboratory", "accreditation_number")


class FiguresSerializer(serializers.Serializer):
    value = Exact(allow_null=True, help_text="Null below the quantification limit.")
    expanded_uncertainty = Exact(allow_null=True)
    below_limit = Exact(allow_null=True)
    unit = serializers.CharField()


class ArrivalSerializer(RecordShape):
    faults = serializers.SerializerMethodField(help_text="Why it was refused or reserved.")

    class Meta:
        model = Arrival
        fields = ("order", "point", *ARRIVAL, "faults")

    def get_faults(self, arrival: Arrival) -> list[str]:
        return [sentence(fault) for fault in arrival.faults]


class OutsideResultSerializer(RecordShape):
    """Measured in the field, or supplied by another lab. It is stated as it is given."""

    class Meta:
        model = OutsideResult
        fields = ("id", "procedure_code", "source", *OUTSIDE)
        validators: list[object] = []


class RunSerializer(serializers.Serializer):
    worksheet = serializers.IntegerField(source="worksheet.pk")
    state = serializers.ChoiceField(Worksheet.State.values, source="worksheet.state")
    row = serializers.IntegerField(source="row.pk")
    result = serializers.IntegerField(source="result.pk", allow_null=True)
    set_aside_because = serializers.CharField(
        source="set_aside.reason", allow_null=True, help_text="If so, no report takes its result."
    )


class SampleTestSerializer(serializers.Serializer):
    procedure_code = serializers.CharField(source="code")
    state = serializers.ChoiceField(TestState.values)
    cancelled_because = serializers.CharField(source="asked.cancelled_because", default="")
    runs = RunSerializer(many=True, source="live_runs")


class DoubtSerializer(serializers.Serializer):
    code = serializers.CharField(source="finding.code")
    procedure_codes = serializers.ListField(child=serializers.CharField(), source="codes")
    message = serializers.SerializerMethodField()

    def get_message(self, doubt: Doubt) -> str:
        return sentence(doubt.finding)


class ProgressSerializer(serializers.Serializer):
    arrival = ArrivalSerializer(allow_null=True, help_text="Null unless it came in an order.")
    tests = SampleTestSerializer(many=True, source="lines")
    outside_results = OutsideResultSerializer(many=True)
    doubts = serializers.SerializerMethodField(help_text="What cannot be, or is unlike its past.")

    @extend_schema_field(DoubtSerializer(many=True))
    def get_doubts(self, sheet: Sheet) -> Any:
        return DoubtSerializer(doubts_of(sheet), many=True).data


class SampleSummarySerializer(RecordShape):
    """`name` is the customer's or the LIMS's identification, and `number` the lab's."""

    class Meta:
        model = Sample
        fields: tuple[str, ...] = ("id", "number", "name", "matrix", *RECEIPT)


class SampleSerializer(SampleSummarySerializer):
    """`name` is the customer's or the LIMS's identification, and `number` the lab's."""

    progress = serializers.SerializerMethodField()

    class Meta:
        model = Sample
        fields = (*SampleSummarySerializer.Meta.fields, "progress")

    @extend_schema_field(ProgressSerializer)
    def get_progress(self, sample: Sample) -> Any:
        return ProgressSerializer(sheet_of(sample)).data

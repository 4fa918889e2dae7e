"""The engine's result, for the schema. Answers carry it just as the engine gives it."""

from rest_framework import serializers

from budgets.engine.format import Answer, EngineFinding
from budgets.snapshot.wording import sentence
from labincerteza.api.fields import Exact

LEVELS = ("note", "warning", "error")


def worded(answer: Answer) -> Answer:
    """A result or a refusal, with its messages in the caller's language."""
    if "errors" in answer:
        return {"errors": [{**each, "message": sentence(each)} for each in answer["errors"]]}
    findings: list[EngineFinding] = [
        {**each, "message": sentence(each)} for each in answer["findings"]
    ]
    return {**answer, "findings": findings}


class ReportedSerializer(serializers.Serializer):
    """Rounded, as it is to be printed."""

    value = Exact()
    expanded_uncertainty = Exact()
    coverage_factor = Exact()


class SourceSerializer(serializers.Serializer):
    """One row of a budget. The row for covariance has a share and no other figure."""

    input = serializers.CharField()
    name = serializers.CharField()
    type = serializers.CharField(allow_null=True, help_text="A or B.")
    distribution = serializers.CharField(allow_null=True)
    estimate = serializers.FloatField(allow_null=True)
    divisor = serializers.FloatField(allow_null=True)
    standard_uncertainty = serializers.FloatField(allow_null=True)
    unit = serializers.CharField()
    sensitivity = serializers.FloatField(allow_null=True)
    contribution = serializers.FloatField(allow_null=True)
    share = serializers.FloatField(help_text="Of the variance. The shares sum to 1.")
    dof = serializers.FloatField(allow_null=True, help_text="Null for infinite.")


class QuantitySerializer(serializers.Serializer):
    symbol = serializers.CharField()
    value = serializers.FloatField()
    unit = serializers.CharField()
    standard_uncertainty = serializers.FloatField()
    dof = serializers.FloatField(allow_null=True, help_text="Null for infinite.")
    coverage_probability = serializers.FloatField()
    coverage_factor = serializers.FloatField()
    expanded_uncertainty = serializers.FloatField()
    reported = ReportedSerializer()
    rows = SourceSerializer(many=True)


class EvaluationFindingSerializer(serializers.Serializer):
    code = serializers.CharField()
    level = serializers.ChoiceField(LEVELS)
    path = serializers.CharField()
    message = serializers.CharField()


class MonteCarloSerializer(serializers.Serializer):
    trials = serializers.IntegerField()
    seed = serializers.IntegerField()
    mean = serializers.FloatField(allow_null=True)
    standard_uncertainty = serializers.FloatField(allow_null=True)
    interval = serializers.ListField(child=serializers.FloatField(), min_length=2, max_length=2)


class EvaluationSerializer(QuantitySerializer):
    sometimes_absent = ("monte_carlo",)

    method = serializers.CharField()
    approach = serializers.CharField(allow_null=True)
    engine_version = serializers.CharField()
    intermediates = QuantitySerializer(many=True)
    findings = EvaluationFindingSerializer(many=True)
    monte_carlo = MonteCarloSerializer(required=False)

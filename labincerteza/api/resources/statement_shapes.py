"""A result as a document states it."""

from rest_framework import serializers

from labincerteza.api.fields import Exact
from laboratory.models import DecisionRule
from laboratory.services.conformity import Outcome


class ConformitySerializer(serializers.Serializer):
    outcome = serializers.ChoiceField(Outcome.values)
    specification = serializers.CharField()
    rule = serializers.ChoiceField(DecisionRule.values)
    guard_factor = Exact()
    lower = Exact(allow_null=True)
    upper = Exact(allow_null=True)
    unit = serializers.CharField()
    probability = serializers.FloatField(allow_null=True, help_text="Of conformity.")


class StatementSerializer(serializers.Serializer):
    """The figures to report: rounded, raised to the CMC, or below the quantification limit."""

    symbol = serializers.CharField()
    value = Exact(allow_null=True, help_text="Null below the quantification limit.")
    expanded_uncertainty = Exact(allow_null=True)
    unit = serializers.CharField()
    below_limit = Exact(allow_null=True, help_text="The quantification limit, if it is under it.")
    quantification_limit = Exact(allow_null=True, help_text="For this sample, after any dilution.")
    coverage_factor = Exact()
    coverage_probability = Exact()
    dof = serializers.IntegerField(allow_null=True, help_text="Null for infinite.")
    is_error = serializers.BooleanField(help_text="Whether the value is an error of indication.")
    reference = Exact(allow_null=True, help_text="For an error, the reference value.")
    indication = Exact(allow_null=True)
    in_scope = serializers.BooleanField(help_text="Whether it is in the accredited scope.")
    cmc = Exact(allow_null=True)
    raised_from = Exact(allow_null=True, help_text="U as computed, where it was below the CMC.")
    conformity = ConformitySerializer(allow_null=True)

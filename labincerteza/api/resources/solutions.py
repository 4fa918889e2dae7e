import django_filters
from rest_framework import serializers

from budgets.models import Solution
from labincerteza.api.endpoints import Records
from labincerteza.api.fields import Exact, RecordShape
from labincerteza.api.listing import DayFilter, IdFilter
from labincerteza.api.openapi import summaries


class SolutionSerializer(RecordShape):
    """What an approved preparation or standardisation yields."""

    procedure_code = serializers.CharField(source="result.procedure_code")
    worksheet = serializers.IntegerField(source="result.worksheet_id")
    value = Exact(source="result.value")
    expanded_uncertainty = Exact(source="result.expanded_uncertainty")
    unit = serializers.CharField(source="result.unit")
    is_approved = serializers.BooleanField(help_text="False once its worksheet is reopened.")

    class Meta:
        model = Solution
        fields = (
            *("id", "number", "procedure_code", "worksheet", "value", "expanded_uncertainty"),
            *("unit", "prepared_on", "expires_on", "discarded_on", "is_approved"),
        )


class SolutionFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    procedure_code = django_filters.CharFilter("procedure__code")
    worksheet = IdFilter("result__worksheet")
    expires_from = DayFilter("expires_on", "gte")
    expires_until = DayFilter("expires_on", "lte")


@summaries("the lab's solutions", "a solution")
class Solutions(Records):
    queryset = Solution.objects.prefetch_related("result__worksheet")
    serializer_class = SolutionSerializer
    filterset_class = SolutionFilter

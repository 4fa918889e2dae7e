"""Approved results: one for each row of an approved worksheet."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.engine.units import convert
from budgets.methods.registry import METHODS
from budgets.models import Result
from budgets.snapshot import find_row
from labincerteza.api.endpoints import Records
from labincerteza.api.fields import Exact, RecordShape
from labincerteza.api.listing import FlagFilter, IdFilter
from labincerteza.api.openapi import summaries
from labincerteza.api.resources.statement_shapes import StatementSerializer


class ResultSummarySerializer(RecordShape):
    is_current = serializers.SerializerMethodField(
        help_text="False once its worksheet is reopened. It must then no longer be reported."
    )
    reference = serializers.CharField(source="worksheet.reference")
    row = serializers.IntegerField(source="measurement_id")
    method = serializers.CharField(source="measurement.stage.definition.method")
    after_adjustment = serializers.BooleanField(source="measurement.stage.after_adjustment")
    nominal = serializers.SerializerMethodField(help_text="The calibration point, in `unit`.")
    is_error = serializers.SerializerMethodField(
        help_text="Whether the value is an error of indication."
    )
    value = serializers.SerializerMethodField(
        "stated_value", help_text="Null below the quantification limit."
    )
    below_limit = serializers.SerializerMethodField(
        help_text="The quantification limit, if the result is under it."
    )

    class Meta:
        model = Result
        fields: tuple[str, ...] = (
            *("id", "is_current", "worksheet", "reference", "row", "procedure_code", "method"),
            *("customer", "sample", "nominal", "after_adjustment", "is_error", "value"),
            *("expanded_uncertainty", "unit", "below_limit"),
        )

    def get_is_current(self, result: Result) -> bool:
        return result.stands

    def get_is_error(self, result: Result) -> bool:
        return bool(METHODS[result.measurement.stage.definition.method].part)

    @extend_schema_field(Exact(allow_null=True))
    def get_nominal(self, result: Result) -> str | None:
        row = result.measurement
        if row.nominal is None:
            return None
        unit = row.stage.definition.form.unit
        if unit == result.unit:
            return f"{row.nominal:f}"
        return f"{convert(row.nominal, unit, result.unit).normalize():f}"

    @extend_schema_field(Exact(allow_null=True))
    def stated_value(self, result: Result) -> str | None:
        return None if result.expanded_uncertainty is None else f"{result.value:f}"

    @extend_schema_field(Exact(allow_null=True))
    def get_below_limit(self, result: Result) -> str | None:
        return f"{result.value:f}" if result.expanded_uncertainty is None else None


class ResultSerializer(ResultSummarySerializer):
    statements = serializers.SerializerMethodField(help_text="The last is this result's own.")

    class Meta:
        model = Result
        fields = (*ResultSummarySerializer.Meta.fields, "statements")

    @extend_schema_field(StatementSerializer(many=True))
    def get_statements(self, result: Result) -> Any:
        found = find_row(result.submission.snapshot, result.measurement_id)
        assert found is not None
        return StatementSerializer(found[1]["statements"], many=True).data


class ResultFilter(django_filters.FilterSet):
    worksheet = IdFilter()
    reference = django_filters.CharFilter("worksheet__reference")
    sample = IdFilter()
    customer = IdFilter()
    procedure_code = django_filters.CharFilter()
    include_superseded = FlagFilter(help_text="Also list the results that are no longer current.")

    def filter_queryset(self, queryset: Any) -> QuerySet:
        if not self.form.cleaned_data.pop("include_superseded"):
            queryset = queryset.standing()
        return super().filter_queryset(queryset)


@summaries("approved results", "a result, with all that is stated of it")
class Results(Records):
    queryset = Result.objects.prefetch_related("worksheet", "measurement__stage__definition")
    serializer_class = ResultSerializer
    list_shape = ResultSummarySerializer
    filterset_class = ResultFilter

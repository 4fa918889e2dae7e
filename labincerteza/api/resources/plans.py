"""What stays the same from one order to the next: packages, points and holding times."""

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from labincerteza.api.endpoints import Endpoint, Json, WritableRecords, assign
from labincerteza.api.fields import RecordShape, Text
from labincerteza.api.listing import FlagFilter, IdFilter
from labincerteza.api.openapi import summaries
from labincerteza.api.resources.sample_shapes import FiguresSerializer
from laboratory.models.tokens import TokenScope
from samples.catalogue import tests_in_use
from samples.history import history_of
from samples.holding import holding_times
from samples.models import HoldingTime, Package, SamplingPoint
from samples.services.plans import save_package, save_point

MOST_TESTS = 100


class PackageSerializer(RecordShape):
    procedure_codes = serializers.ListField(child=Text(), min_length=1, max_length=MOST_TESTS)

    class Meta:
        model = Package
        fields = ("id", "name", "procedure_codes", "is_active")
        # The service says that a name is taken, in words that also cover a test's code.
        extra_kwargs: dict[str, Json] = {"name": {"validators": []}}


class PackageFilter(django_filters.FilterSet):
    name = django_filters.CharFilter()
    is_active = FlagFilter()


@summaries("packages of tests", "a package of tests")
class Packages(WritableRecords):
    queryset = Package.objects.all()
    serializer_class = PackageSerializer
    filterset_class = PackageFilter
    write_scopes = (TokenScope.REGISTER,)

    def save(self, record: Package, given: Json) -> Package:
        return save_package(user=self.user, package=assign(record, given))


class SamplingPointSerializer(RecordShape):
    class Meta:
        model = SamplingPoint
        fields = (
            *("id", "customer", "name", "location", "matrix", "package", "specification"),
            *("water", "is_active"),
        )


class PastResultSerializer(serializers.Serializer):
    sample = serializers.IntegerField(source="sample.pk")
    sampled_at = serializers.DateTimeField()
    result = FiguresSerializer(source="figures")
    origin = serializers.CharField(
        source="source", help_text="`field` or `other-lab`; empty for the lab's approved result."
    )


class PointHistorySerializer(serializers.Serializer):
    tests = serializers.DictField(
        child=PastResultSerializer(many=True), help_text="By procedure code, oldest first."
    )


class PointFilter(django_filters.FilterSet):
    customer = IdFilter()
    name = django_filters.CharFilter()
    is_active = FlagFilter()


@summaries("sampling points", "a sampling point")
class SamplingPoints(WritableRecords):
    queryset = SamplingPoint.objects.all()
    serializer_class = SamplingPointSerializer
    filterset_class = PointFilter
    write_scopes = (TokenScope.REGISTER,)

    def save(self, record: SamplingPoint, given: Json) -> SamplingPoint:
        return save_point(user=self.user, point=assign(record, given))

    @extend_schema(summary="Read a point's results over time", responses=PointHistorySerializer)
    @action(detail=True)
    def history(self, request: Request, id: int) -> Response:
        return Response(PointHistorySerializer({"tests": history_of(self.get_object(), None)}).data)


class HoldingTimeSerializer(serializers.Serializer):
    procedure_code = serializers.CharField()
    minutes = serializers.IntegerField(allow_null=True, help_text="Null where there is no limit.")
    is_cooled = serializers.BooleanField()
    is_confirmed = serializers.SerializerMethodField(
        help_text="Until a manager confirms it, no worksheet of a received sample is submitted."
    )

    def get_is_confirmed(self, holding: HoldingTime) -> bool:
        return holding.pk is not None


class HoldingTimesSerializer(serializers.Serializer):
    results = HoldingTimeSerializer(many=True)


class HoldingTimes(Endpoint):
    @extend_schema(
        operation_id="holding_times_list",
        summary="List the tests' holding times",
        responses=HoldingTimesSerializer,
    )
    def get(self, request: Request) -> Response:
        times = [each for _code, each in sorted(holding_times(tests_in_use()).items())]
        return Response(HoldingTimesSerializer({"results": times}).data)

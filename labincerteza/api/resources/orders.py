"""Orders: a customer's samples as they arrive, and the work that they make."""

import django_filters
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from labincerteza.api.endpoints import Endpoint, Json, WritableRecords, assign
from labincerteza.api.fields import Link, RecordShape, Text, list_of
from labincerteza.api.listing import IdFilter, read_query
from labincerteza.api.openapi import BINARY, summaries
from labincerteza.api.resources.plans import MOST_TESTS
from labincerteza.api.resources.sample_shapes import ARRIVAL, OUTSIDE_FIGURES
from laboratory.models import Specification
from laboratory.models.tokens import TokenScope
from laboratory.services.files import PDF, file_response
from reports.labels import MOST_COPIES, ON_A_SHEET, print_labels, print_receipt
from samples.models import Arrival, OutsideResult, Package, SampleOrder, SamplingPoint
from samples.services import reception
from samples.services.reception import Bottle
from samples.services.worklist import work_list

# The service's names for what the body has under other keys.
KEY_OF = {"name": "point", "condition": "damage"}


class FieldResultSerializer(RecordShape):
    class Meta:
        model = OutsideResult
        fields = ("procedure_code", *OUTSIDE_FIGURES)
        validators: list[object] = []


class BottleSerializer(RecordShape):
    """What is left out of `matrix`, `specification` and the tests is the point's usual.

    One that is warm, late or damaged needs the `decision` `reserved` or `refused`.
    """

    point = Text(max_length=150, help_text="Its name. A new one is kept for the customer.")
    matrix = Text(max_length=100, required=False, allow_blank=True)
    package = Link(queryset=Package.objects.filter(is_active=True), required=False)
    tests = serializers.ListField(
        child=Text(),
        required=False,
        max_length=MOST_TESTS,
        help_text="Codes, beside the package's.",
    )
    specification = Link(queryset=Specification.objects.all(), required=False, allow_null=True)
    field_results = list_of(FieldResultSerializer, required=False, max_length=MOST_TESTS)

    class Meta:
        model = Arrival
        fields = ("point", *ARRIVAL, "matrix", "package", "tests", "specification", "field_results")


class NewOrderSerializer(RecordShape):
    samples = list_of(BottleSerializer, min_length=1, max_length=reception.MOST_SAMPLES)

    class Meta:
        model = SampleOrder
        fields = ("customer", "reference", "received_at", "samples")


class OrderedSampleSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="sample_id")
    number = serializers.CharField(source="sample.number")
    point = serializers.IntegerField(source="point_id")
    decision = serializers.ChoiceField(Arrival.Decision.values)


class OrderSerializer(RecordShape):
    received_by = serializers.CharField(source="received_by.name")
    samples = OrderedSampleSerializer(many=True, source="arrivals", help_text="In the order sent.")

    class Meta:
        model = SampleOrder
        fields = ("id", "number", "customer", "reference", "received_at", "received_by", "samples")


class OrderFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    reference = django_filters.CharFilter()
    customer = IdFilter()


class LabelsQuery(serializers.Serializer):
    paper = serializers.ChoiceField(["a4", "roll"], default="a4")
    copies = serializers.IntegerField(min_value=1, max_value=MOST_COPIES, default=1)
    skip = serializers.IntegerField(
        min_value=0, max_value=ON_A_SHEET - 1, default=0, help_text="Labels used on the A4 sheet."
    )


def _bottle(given: Json, points: list[SamplingPoint]) -> Bottle:
    usual = reception.find_point(points, given["point"]) or SamplingPoint()
    package = given.get("package") or (None if "tests" in given else usual.package)
    return Bottle(
        given["point"],
        Arrival(**{name: given[name] for name in ARRIVAL if name in given}),
        [*(package.procedure_codes if package else []), *given.get("tests", [])],
        package=package,
        matrix=given.get("matrix", usual.matrix),
        specification=given.get("specification", usual.specification),
        field_results=[OutsideResult(**each) for each in given.get("field_results", [])],
    )


@summaries("orders", "an order")
class Orders(WritableRecords):
    queryset = SampleOrder.objects.prefetch_related("received_by", "arrivals__sample")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter
    write_scopes = (TokenScope.WORKSHEETS,)
    # It is its samples that are corrected.
    http_method_names = ["get", "head", "post"]

    def parameters(self) -> list[str]:
        return list(LabelsQuery().fields) if self.action == "labels" else super().parameters()

    @extend_schema(request=NewOrderSerializer)
    def create(self, request: Request) -> Response:
        """All of its samples are received, or none. Their tests then wait in the work list."""
        return self.add(NewOrderSerializer)

    def save(self, record: SampleOrder, given: Json) -> SampleOrder:
        points = list(given["customer"].sampling_points.all())
        bottles = [_bottle(each, points) for each in given.pop("samples")]
        try:
            return reception.receive(user=self.user, order=assign(record, given), bottles=bottles)
        except reception.RefusedBottles as refused:
            faults: Json = {
                f"samples.{place}.{KEY_OF.get(each.field, each.field)}".rstrip("."): [
                    ErrorDetail(each.message, each.code)
                ]
                for place, each in refused.refusals.items()
            }
            raise ValidationError(faults) from refused

    @extend_schema(summary="Print the receipt", responses={(200, PDF): BINARY})
    @action(detail=True)
    def receipt(self, request: Request, id: int) -> HttpResponse:
        order = self.get_object()
        return file_response((order.number, print_receipt(order), PDF))

    @extend_schema(
        summary="Print the labels", parameters=[LabelsQuery], responses={(200, PDF): BINARY}
    )
    @action(detail=True)
    def labels(self, request: Request, id: int) -> HttpResponse:
        order, asked = self.get_object(), read_query(request, LabelsQuery)
        printed = print_labels(order, is_roll=asked.pop("paper") == "roll", **asked)
        return file_response((order.number, printed, PDF))


class WaitingSerializer(serializers.Serializer):
    sample = serializers.IntegerField(source="sample.pk")
    due_at = serializers.DateTimeField(allow_null=True, help_text="When its holding time ends.")
    is_repeat = serializers.BooleanField()


class WaitingGroupSerializer(serializers.Serializer):
    procedure_code = serializers.CharField(source="procedure.code")
    waiting = WaitingSerializer(many=True)


class WorkListSerializer(serializers.Serializer):
    results = WaitingGroupSerializer(many=True, help_text="The soonest to expire first.")


class WorkList(Endpoint):
    @extend_schema(
        operation_id="work_list", summary="List the tests that wait", responses=WorkListSerializer
    )
    def get(self, request: Request) -> Response:
        return Response(WorkListSerializer({"results": work_list()}).data)

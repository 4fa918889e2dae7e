"""Samples and their tests. Every write answers with the whole sample."""

from functools import partial

import django_filters
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Sample
from budgets.worksheets.services.items import save_sample
from labincerteza.api.endpoints import Json, WritableRecords, assign
from labincerteza.api.fields import RecordShape, Shape, Text, reason_field
from labincerteza.api.listing import IdFilter
from labincerteza.api.openapi import record_step, summaries
from labincerteza.api.resources.sample_shapes import (
    ARRIVAL,
    OUTSIDE,
    OutsideResultSerializer,
    SampleSerializer,
    SampleSummarySerializer,
)
from labincerteza.api.resources.sample_shapes import RECEIPT as RECEIPT
from laboratory.models.tokens import TokenScope
from reports.services.choosing import cancel_test
from samples.models import Arrival, OutsideResult
from samples.services import tests
from samples.services.reception import correct_arrival

TEST, OUTSIDE_RESULT = "tests/<str:code>", "outside-results/<int:outside_id>"
step = partial(record_step, "samples")


class NewTestSerializer(Shape):
    procedure_code = Text(max_length=30)


class WhySerializer(Shape):
    reason = reason_field("Kept with the sample.", required=True)


class ArrivalCorrectionSerializer(RecordShape):
    reason = reason_field("Kept in the audit trail.", required=True)

    class Meta:
        model = Arrival
        fields = ("point", *ARRIVAL, "reason")


class OutsideCorrectionSerializer(RecordShape):
    reason = reason_field("Kept in the audit trail.", required=True)

    class Meta:
        model = OutsideResult
        fields = (*OUTSIDE, "reason")


class SampleFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    name = django_filters.CharFilter()
    customer = IdFilter()
    order = IdFilter("arrival__order")
    point = IdFilter("arrival__point")


@summaries("samples", "a sample")
class Samples(WritableRecords):
    queryset = Sample.objects.all()
    serializer_class = SampleSerializer
    list_shape = SampleSummarySerializer
    filterset_class = SampleFilter
    write_scopes = (TokenScope.WORKSHEETS,)

    def save(self, record: Sample, given: Json) -> Sample:
        return save_sample(user=self.user, sample=assign(record, given))

    @step("patch", "arrival", "correct_arrival", "Correct its arrival", ArrivalCorrectionSerializer)
    def correct_arrival(self, request: Request, id: int) -> Response:
        def work(sample: Sample) -> None:
            arrival = get_object_or_404(Arrival, sample=sample)
            given = self.valid(ArrivalCorrectionSerializer, all_optional=True)
            reason = given.pop("reason", "")
            correct_arrival(user=self.user, arrival=assign(arrival, given), reason=reason)

        return self.change(work)

    @step("post", "tests", "add_test", "Ask for one more test", NewTestSerializer)
    def add_test(self, request: Request, id: int) -> Response:
        def work(sample: Sample) -> None:
            code = self.valid(NewTestSerializer)["procedure_code"]
            tests.add_test(user=self.user, sample=sample, code=code)

        return self.change(work)

    @step("post", f"{TEST}/cancel", "cancel_test", "Cancel a test", WhySerializer)
    def cancel_test(self, request: Request, id: int, code: str) -> Response:
        """One that has an approved result is cancelled only by a manager, in the browser."""

        def work(sample: Sample) -> None:
            cancel_test(user=self.user, sample=sample, code=code, **self.valid(WhySerializer))

        return self.change(work)

    @step("post", f"{TEST}/repeat", "repeat_test", "Have a test repeated", WhySerializer)
    def repeat_test(self, request: Request, id: int, code: str) -> Response:
        """It waits in the work list again. A manager then chooses the result to report."""

        def work(sample: Sample) -> None:
            tests.repeat_test(user=self.user, sample=sample, code=code, **self.valid(WhySerializer))

        return self.change(work)

    @step(
        "post", "outside-results", "add_outside", "Add an outside result", OutsideResultSerializer
    )
    def add_outside(self, request: Request, id: int) -> Response:
        def work(sample: Sample) -> None:
            result = OutsideResult(sample=sample, **self.valid(OutsideResultSerializer))
            tests.save_outside_result(user=self.user, result=result)

        return self.change(work)

    @step(
        "patch",
        OUTSIDE_RESULT,
        "correct_outside",
        "Correct an outside result",
        OutsideCorrectionSerializer,
    )
    def correct_outside(self, request: Request, id: int, outside_id: int) -> Response:
        def work(sample: Sample) -> None:
            result = get_object_or_404(sample.outside_results, pk=outside_id)
            given = self.valid(OutsideCorrectionSerializer, all_optional=True)
            reason = given.pop("reason", "")
            tests.save_outside_result(user=self.user, result=assign(result, given), reason=reason)

        return self.change(work)

    @step(
        "post",
        f"{OUTSIDE_RESULT}/remove",
        "remove_outside",
        "Remove an outside result",
        WhySerializer,
    )
    def remove_outside(self, request: Request, id: int, outside_id: int) -> Response:
        def work(sample: Sample) -> None:
            result = get_object_or_404(sample.outside_results, pk=outside_id)
            tests.remove_outside_result(user=self.user, result=result, **self.valid(WhySerializer))

        return self.change(work)

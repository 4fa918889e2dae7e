"""A worksheet from opening to submitting. Every write answers with the whole worksheet."""

from collections.abc import Callable
from functools import partial

import django_filters
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Device, Measurement, Reading, Worksheet
from budgets.snapshot import rows_of
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import entry, items, review, rows, submitting, worksheets
from labincerteza.api.endpoints import Json, WritableRecords, assign
from labincerteza.api.fields import RecordShape, Shape, Text, Whole, reason_field
from labincerteza.api.idempotency import attempt_of
from labincerteza.api.listing import DayFilter, IdFilter
from labincerteza.api.openapi import BINARY, record_step, summaries
from labincerteza.api.resources.entry import (
    NewRowsSerializer,
    StageChangeSerializer,
    add_rows,
    change_stage,
)
from labincerteza.api.resources.worksheet_shapes import (
    BudgetSerializer,
    DeviceSerializer,
    WorksheetSerializer,
    WorksheetSummarySerializer,
)
from laboratory.errors import Refused
from laboratory.models.tokens import TokenScope
from laboratory.services.files import PDF, file_response
from reports.worksheet import render_worksheet
from samples.services.worklist import start_worksheet


class HeadingSerializer(RecordShape):
    class Meta:
        model = Worksheet
        fields = worksheets.HEADING


class NewWorksheetSerializer(RecordShape):
    """`reference` is the LIMS's own. A calibration, and only a calibration, has a `device`."""

    device = DeviceSerializer(required=False)

    class Meta:
        model = Worksheet
        fields = ("procedure", *worksheets.HEADING, "device")


class ReasonSerializer(Shape):
    reason = reason_field("Kept with the worksheet.", required=True)


class RemovalSerializer(Shape):
    reason = reason_field("Needed once the row has readings.")


class WorksheetFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    reference = django_filters.CharFilter()
    state = django_filters.ChoiceFilter(choices=Worksheet.State.choices)
    procedure = IdFilter()
    sample = IdFilter(method="with_sample")
    measured_from = DayFilter("measured_on", "gte")
    measured_until = DayFilter("measured_on", "lte")

    def with_sample(self, queryset: QuerySet, name: str, id: int) -> QuerySet:
        return queryset.filter(
            pk__in=Measurement.objects.filter(sample=id).values("stage__worksheet")
        )


class FromWorkListSerializer(Shape):
    procedure_code = Text(max_length=30)
    samples = serializers.ListField(
        child=Whole(), required=False, max_length=rows.MOST_ROWS, help_text="All, if left out."
    )


step = partial(record_step, "worksheets")
STAGE, ROW, READING = "stages/<int:stage_id>", "rows/<int:row_id>", "readings/<int:reading_id>"


@summaries("worksheets", "a worksheet")
class Worksheets(WritableRecords):
    queryset = Worksheet.objects.prefetch_related("procedure")
    serializer_class = WorksheetSerializer
    list_shape = WorksheetSummarySerializer
    filterset_class = WorksheetFilter
    write_scopes = (TokenScope.WORKSHEETS,)

    @extend_schema(request=NewWorksheetSerializer)
    def create(self, request: Request) -> Response:
        """It starts with the procedure's stages, points, usual values and usual instruments."""
        return self.add(NewWorksheetSerializer)

    def save(self, record: Worksheet, given: Json) -> Worksheet:
        device = Device(**given.pop("device")) if "device" in given else None
        try:
            return worksheets.open_worksheet(user=self.user, device=device, **given)
        except Refused as refusal:
            if refusal.field in DeviceSerializer.Meta.fields:
                refusal.field = f"device.{refusal.field}"
            raise

    @extend_schema(
        operation_id="worksheets_from_work_list",
        summary="Make the worksheet for the samples that wait for a test",
        request=FromWorkListSerializer,
    )
    @action(detail=False, methods=["post"], url_path="from-work-list")
    def from_work_list(self, request: Request) -> Response:
        def work() -> int:
            given = self.valid(FromWorkListSerializer)
            code, ids = given["procedure_code"], given.get("samples")
            return start_worksheet(user=self.user, code=code, sample_ids=ids).pk

        return self.write(work)

    @extend_schema(request=HeadingSerializer)
    def partial_update(self, request: Request, id: int) -> Response:
        def work(worksheet: Worksheet) -> None:
            heading = self.valid(HeadingSerializer)
            worksheets.update_heading(user=self.user, worksheet=worksheet, **heading)

        return self.change(work)

    @extend_schema(summary="Read each row's full budget", responses=BudgetSerializer)
    @action(detail=True)
    def budget(self, request: Request, id: int) -> Response:
        worksheet = self.get_object()
        snapshot = snapshot_of(worksheet)
        budget = {
            "is_frozen": worksheet.submission_id is not None,
            "rows": [{**row, "stage": stage["id"]} for stage, row in rows_of(snapshot)],
            "findings": snapshot["findings"],
        }
        return Response(BudgetSerializer(budget).data)

    @extend_schema(summary="Print the worksheet with its budgets", responses={(200, PDF): BINARY})
    @action(detail=True)
    def pdf(self, request: Request, id: int) -> HttpResponse:
        """The lab's own record, printed afresh. What the customer receives is a document."""
        worksheet = self.get_object()
        return file_response((worksheet.number, render_worksheet(worksheet), PDF))

    @step("patch", "device", "change_device", "Correct a calibration's item", DeviceSerializer)
    def change_device(self, request: Request, id: int) -> Response:
        def work(worksheet: Worksheet) -> None:
            device = get_object_or_404(Device, worksheet=worksheet)
            assign(device, self.valid(DeviceSerializer, all_optional=True))
            items.save_device(user=self.user, worksheet=worksheet, device=device)

        return self.change(work)

    @step("patch", STAGE, "fill_stage", "Send picks and readings", StageChangeSerializer)
    def fill_stage(self, request: Request, id: int, stage_id: int) -> Response:
        """What is not mentioned stays. One bad number refuses the whole call."""

        def work(worksheet: Worksheet) -> None:
            stage = get_object_or_404(worksheet.stages, pk=stage_id)
            change_stage(self.user, stage, self.valid(StageChangeSerializer))

        return self.change(work)

    @step("post", f"{STAGE}/rows", "add_rows", "Add samples or points", NewRowsSerializer)
    def add_rows(self, request: Request, id: int, stage_id: int) -> Response:
        """The new rows come last in the stage, in the order given."""

        def work(worksheet: Worksheet) -> None:
            stage = get_object_or_404(worksheet.stages, pk=stage_id)
            add_rows(self.user, stage, self.valid(NewRowsSerializer)["rows"])

        return self.change(work)

    @step("post", f"{STAGE}/repeat", "repeat_stage", "Repeat a stage after an adjustment")
    def repeat_stage(self, request: Request, id: int, stage_id: int) -> Response:
        def work(worksheet: Worksheet) -> None:
            self.valid(Shape)
            stage = get_object_or_404(worksheet.stages, pk=stage_id)
            worksheets.repeat_after_adjustment(user=self.user, stage=stage)

        return self.change(work)

    @step("post", f"{ROW}/remove", "remove_row", "Remove a row", RemovalSerializer)
    def remove_row(self, request: Request, id: int, row_id: int) -> Response:
        """An untouched row goes. One with readings stays, marked as left out."""

        def work(worksheet: Worksheet) -> None:
            row = get_object_or_404(Measurement, stage__worksheet=worksheet, pk=row_id)
            rows.remove_row(user=self.user, row=row, **self.valid(RemovalSerializer))

        return self.change(work)

    @step("post", f"{ROW}/restore", "restore_row", "Take a row back in")
    def restore_row(self, request: Request, id: int, row_id: int) -> Response:
        def work(worksheet: Worksheet) -> None:
            self.valid(Shape)
            row = get_object_or_404(Measurement, stage__worksheet=worksheet, pk=row_id)
            rows.restore_row(user=self.user, row=row)

        return self.change(work)

    @step(
        "post", f"{READING}/leave-out", "leave_out_reading", "Leave a reading out", ReasonSerializer
    )
    def leave_out_reading(self, request: Request, id: int, reading_id: int) -> Response:
        def work(worksheet: Worksheet) -> None:
            reading = get_object_or_404(Reading, stage__worksheet=worksheet, pk=reading_id)
            entry.leave_out(user=self.user, reading=reading, **self.valid(ReasonSerializer))

        return self.change(work)

    @step("post", f"{READING}/restore", "restore_reading", "Take a reading back in")
    def restore_reading(self, request: Request, id: int, reading_id: int) -> Response:
        def work(worksheet: Worksheet) -> None:
            self.valid(Shape)
            reading = get_object_or_404(Reading, stage__worksheet=worksheet, pk=reading_id)
            entry.take_back_in(user=self.user, reading=reading)

        return self.change(work)

    @step("post", "submit", "submit", "Submit for review")
    def submit(self, request: Request, id: int) -> Response:
        """Runs Monte Carlo and freezes the results. Any finding of level error blocks it."""
        self.valid(Shape)
        worksheet, attempt = self.get_object(), attempt_of(request)
        is_repeat = bool(attempt and attempt.done_before())
        try:
            if not is_repeat:
                self.require_current(worksheet)
                remember = partial(attempt.remember, id) if attempt else None
                # Monte Carlo is too slow to hold the lock, so the revision guards this write.
                submitting.submit(
                    user=self.user,
                    worksheet=worksheet,
                    revision=worksheet.revision,
                    along_with=remember,
                )
        except Refused:
            # A repeat that was sent at the same moment may have got there first.
            is_repeat = bool(attempt and attempt.done_before())
            if not is_repeat:
                raise
        response = self.show(id, self.version(id))
        if is_repeat:
            response["Idempotent-Replayed"] = "true"
        return response

    @step("post", "recall", "recall", "Take it back before it is reviewed", ReasonSerializer)
    def recall(self, request: Request, id: int) -> Response:
        return self._decide(review.recall)

    @step("post", "cancel", "cancel", "Cancel a draft", ReasonSerializer)
    def cancel(self, request: Request, id: int) -> Response:
        return self._decide(review.cancel)

    def _decide(self, decide: Callable[..., object]) -> Response:
        def work(worksheet: Worksheet) -> None:
            reason = self.valid(ReasonSerializer)["reason"]
            decide(user=self.user, worksheet=worksheet, comment=reason)

        return self.change(work)

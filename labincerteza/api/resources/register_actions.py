"""What instruments, certificates and lots have in common: a state, and an original file."""

from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from instruments.models import State
from instruments.services import change_state
from labincerteza.api.endpoints import WritableRecords
from labincerteza.api.fields import Shape, reason_field
from labincerteza.api.openapi import BINARY
from labincerteza.api.parsing import WholeFile
from labincerteza.api.problems import at
from laboratory.services.files import JPEG, PDF, PNG, file_response, store_upload

FILE_TYPES = (PDF, PNG, JPEG)


class StateChangeSerializer(Shape):
    state = serializers.ChoiceField(State.values)
    since = serializers.DateField(required=False, help_text="Today, unless a past day is given.")
    reason = reason_field("Kept in the record's history.", required=True)


class WithState(WritableRecords):
    @extend_schema(summary="Take it out of use", request=StateChangeSerializer)
    @action(detail=True, methods=["post"])
    def state(self, request: Request, id: int) -> Response:
        """Only the quality manager returns a record to use, on its page."""

        def work(record: Any) -> None:
            change_state(user=self.user, record=record, **self.valid(StateChangeSerializer))

        return self.change(work)


class WithFile(WritableRecords):
    @extend_schema(
        summary="Download the original certificate",
        responses={(200, media_type): BINARY for media_type in FILE_TYPES},
    )
    @action(detail=True, parser_classes=[WholeFile])
    def file(self, request: Request, id: int) -> HttpResponse:
        stored = self.get_object().file
        if stored is None:
            raise Http404
        return file_response(stored)

    @extend_schema(
        summary="Attach the original certificate", request=dict.fromkeys(FILE_TYPES, BINARY)
    )
    @file.mapping.put
    def attach_file(self, request: Request, id: int) -> Response:
        """The body is the file itself: a PDF of up to 20 MB, or an image of up to 5 MB."""
        content = request.data if isinstance(request.data, bytes) else b""

        def work(record: Any) -> None:
            upload = SimpleUploadedFile(f"{record._meta.model_name}-{record.pk}", content)
            with at(""):
                stored = store_upload(upload=upload, kinds=("pdf", "image"))
            self.save(record, {"file": stored})

        return self.change(work)


class HasFile(serializers.BooleanField):
    def __init__(self) -> None:
        super().__init__(read_only=True)

    def get_attribute(self, instance: Any) -> bool:
        return instance.file_id is not None

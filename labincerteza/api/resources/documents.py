"""Issued test reports and calibration certificates."""

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from labincerteza.api.endpoints import Records
from labincerteza.api.fields import RecordShape
from labincerteza.api.listing import IdFilter
from labincerteza.api.openapi import BINARY, summaries
from laboratory.services.files import PDF, file_response
from reports.models import CarriedResult, Document, DocumentQuerySet, Kind, State


class WithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField()
    withdrawn_at = serializers.DateTimeField()


class DocumentSerializer(RecordShape):
    """It never changes, but it may be replaced by an amendment, or withdrawn."""

    state = serializers.ChoiceField(State.values)
    issued_by = serializers.CharField(source="issued_by.name")
    replaced_by = serializers.IntegerField(source="replacement.pk", allow_null=True)
    withdrawal = WithdrawalSerializer(allow_null=True)
    results = serializers.SerializerMethodField(help_text="The ids of the results that it carries.")
    worksheets = serializers.SerializerMethodField()
    pdf_sha256 = serializers.CharField(source="pdf.sha256")
    dcc_sha256 = serializers.CharField(
        source="dcc.sha256", allow_null=True, help_text="Null where there is no DCC."
    )

    class Meta:
        model = Document
        fields = (
            *("id", "kind", "number", "state", "customer", "subject", "language", "issued_by"),
            *("issued_at", "is_accredited", "is_signed", "replaces", "replaced_by", "withdrawal"),
            *("results", "worksheets", "pdf_sha256", "dcc_sha256"),
        )

    def get_results(self, document: Document) -> list[int]:
        return [carried.result_id for carried in document.carried.all()]

    def get_worksheets(self, document: Document) -> list[int]:
        return sorted({carried.result.worksheet_id for carried in document.carried.all()})


class DocumentFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    kind = django_filters.ChoiceFilter(choices=Kind.choices)
    state = django_filters.ChoiceFilter(choices=State.choices, method="in_state")
    customer = IdFilter()
    worksheet = IdFilter("result__worksheet", method="carrying")
    sample = IdFilter("result__sample", method="carrying")

    def in_state(self, queryset: DocumentQuerySet, name: str, state: str) -> QuerySet:
        return queryset.in_state(state)

    def carrying(self, queryset: QuerySet, name: str, id: int) -> QuerySet:
        return queryset.filter(pk__in=CarriedResult.objects.filter(**{name: id}).values("document"))


@summaries("issued documents", "an issued document")
class Documents(Records):
    queryset = (
        Document.objects.select_related("replacement", "withdrawal", "issued_by", "pdf", "dcc")
        .defer("pdf__content", "dcc__content")
        .prefetch_related(Prefetch("carried", CarriedResult.objects.select_related("result")))
    )
    serializer_class = DocumentSerializer
    filterset_class = DocumentFilter

    @extend_schema(summary="Download the PDF, as it was issued", responses={(200, PDF): BINARY})
    @action(detail=True)
    def pdf(self, request: Request, id: int) -> HttpResponse:
        return file_response(self.get_object().pdf)

    @extend_schema(
        summary="Download the Digital Calibration Certificate",
        responses={(200, "application/xml"): BINARY},
    )
    @action(detail=True)
    def dcc(self, request: Request, id: int) -> HttpResponse:
        """Only a calibration certificate has one."""
        stored = self.get_object().dcc
        if stored is None:
            raise Http404
        return file_response(stored)

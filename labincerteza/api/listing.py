"""Pages and filters of lists. A page costs the same however many records there are."""

from collections.abc import Iterable
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from labincerteza.api.fields import LARGEST_ID
from labincerteza.api.problems import Rejected

USUAL_LIMIT = 50
LARGEST_LIMIT = 200


def check_parameters(request: Request, known: Iterable[str]) -> None:
    """A misspelt or empty filter would otherwise give every record, as if all had matched."""
    for name, values in request.query_params.lists():
        if name not in known:
            message = _("“%(key)s” is not a known key. Check its spelling.") % {"key": name}
            raise Rejected(400, "unknown-key", message, name)
        if len(values) != 1 or not values[0].strip():
            raise Rejected(400, "invalid", _("Give this parameter one value."), name)


def read_query(request: Request, shape: type[serializers.Serializer]) -> dict[str, Any]:
    query = shape(data=request.query_params.dict())
    query.is_valid(raise_exception=True)
    return query.validated_data


class PageQuery(serializers.Serializer):
    cursor = serializers.RegexField(r"^[0-9]{1,18}$", required=False)
    limit = serializers.IntegerField(min_value=1, max_value=LARGEST_LIMIT, default=USUAL_LIMIT)


class NewestFirst(BasePagination):
    """Pages follow the ids, so records that arrive meanwhile shift nothing."""

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = read_query(request, PageQuery)
        records: QuerySet = queryset.order_by("-pk")
        if "cursor" in query:
            records = records.filter(pk__lt=int(query["cursor"]))
        found = list(records[: query["limit"] + 1])
        page = found[: query["limit"]]
        self.next = None
        if len(found) > len(page):
            self.next = replace_query_param(request.build_absolute_uri(), "cursor", page[-1].pk)
        return page

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        following = {"type": ["string", "null"], "description": "The next page's address, if any."}
        return {
            "type": "object",
            "required": ["results", "next"],
            "properties": {"results": schema, "next": following},
        }

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        limit = {"type": "integer", "minimum": 1, "maximum": LARGEST_LIMIT, "default": USUAL_LIMIT}
        parameters = [
            ("cursor", "As given in `next`.", {"type": "string"}),
            ("limit", "Records in a page.", limit),
        ]
        return [
            {"name": name, "in": "query", "required": False, "description": text, "schema": schema}
            for name, text, schema in parameters
        ]


@extend_schema_field({"type": "integer", "minimum": 1})
class IdFilter(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=1, max_value=LARGEST_ID, **options)


@extend_schema_field({"type": "string", "format": "date"})
class DayFilter(django_filters.DateFilter):
    """ISO 8601 only: 03/04 is another day in each language."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, input_formats=["%Y-%m-%d"], **options)


class StrictBoolean(forms.Field):
    def to_python(self, value: Any) -> bool | None:
        if value not in (None, "true", "false"):
            raise forms.ValidationError(_("Give true or false."), "invalid")
        return None if value is None else value == "true"


@extend_schema_field({"type": "boolean"})
class FlagFilter(django_filters.Filter):
    field_class = StrictBoolean

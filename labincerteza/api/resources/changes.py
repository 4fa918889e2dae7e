from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labincerteza.api import feed
from labincerteza.api.endpoints import Endpoint
from labincerteza.api.listing import read_query
from labincerteza.api.record_types import TYPES


class ChangeSerializer(serializers.Serializer):
    type = serializers.ChoiceField([*TYPES.values(), feed.SCOPE])
    id = serializers.IntegerField(allow_null=True, help_text="Null for the scope.")
    at = serializers.DateTimeField()


class ChangePageSerializer(serializers.Serializer):
    results = ChangeSerializer(many=True, help_text="Oldest first.")
    cursor = serializers.CharField(help_text="Keep it once you have dealt with `results`.")
    has_more = serializers.BooleanField(help_text="If so, ask again at once, even with no results.")


class ChangeQuery(serializers.Serializer):
    cursor = serializers.RegexField(
        rf"^({feed.START}|{feed.NOW}|[0-9]{{1,18}}-[0-9a-f]{{12}})$",
        default=feed.START,
        help_text="From the last answer; or `start` for everything, or `now` to skip the past.",
    )
    limit = serializers.IntegerField(
        min_value=1, max_value=2000, default=500, help_text="Entries of the audit trail to read."
    )


class Changes(Endpoint):
    def parameters(self) -> list[str]:
        return list(ChangeQuery().fields)

    @extend_schema(
        operation_id="changes_list",
        summary="Poll for what changed",
        parameters=[ChangeQuery],
        responses=ChangePageSerializer,
    )
    def get(self, request: Request) -> Response:
        """Names each record created or changed since the cursor, by anyone. Fetch it by its id."""
        page = feed.changes_since(**read_query(request, ChangeQuery))
        return Response(ChangePageSerializer(page).data)

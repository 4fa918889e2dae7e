from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labincerteza.api.endpoints import Endpoint
from laboratory.models.tokens import TokenScope


class TokenSerializer(serializers.Serializer):
    name = serializers.CharField()
    acts_for = serializers.CharField(source="user.name")
    scopes = serializers.ListField(child=serializers.ChoiceField(TokenScope.values))
    expires_on = serializers.DateField(help_text="The last day on which it works.")


class OwnToken(Endpoint):
    read_scopes = tuple(TokenScope.values)

    @extend_schema(summary="Describe the token in use", responses=TokenSerializer)
    def get(self, request: Request) -> Response:
        return Response(TokenSerializer(request.auth).data)

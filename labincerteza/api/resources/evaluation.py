"""Budgets and studies from raw data, with nothing stored."""

from time import monotonic
from typing import Any, cast

from django.http import Http404
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.engine.format import Answer, Error, Errors
from budgets.engine.problems import Refusal
from budgets.methods import request as engine
from budgets.methods.evaluation import MAX_REQUESTS
from budgets.methods.method import Method
from budgets.methods.registry import METHODS
from budgets.methods.schema import validate
from budgets.snapshot.wording import translate
from labincerteza.api.endpoints import Endpoint, Json
from labincerteza.api.openapi import JSON
from labincerteza.api.problems import Rejected
from labincerteza.api.resources.budget_shapes import worded
from laboratory.models.tokens import TokenScope
from quality.studies.evaluation import evaluate

MOST_TRIALS = 20_000_000
# What an adaptive run will take is not known beforehand, and nor is the cost of one trial.
# The time limit covers both.
ADAPTIVE_COUNTS_AS = 1_000_000
LONGEST_SECONDS = 60


def _component(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


REQUEST = _component("EvaluationRequest")
STUDY = _component("StudyRequest")
REQUESTS = {"type": "array", "items": {"oneOf": [REQUEST, STUDY]}, "maxItems": MAX_REQUESTS}
RESULTS = [_component("Evaluation"), _component("StudyResult")]
ANSWERS = {"type": "array", "items": {"oneOf": [*RESULTS, _component("Refusal")]}}


class Evaluate(Endpoint):
    write_scopes = (TokenScope.EVALUATE,)

    @extend_schema(
        operation_id="evaluate",
        summary="Evaluate one request, or a list",
        request={JSON: {"oneOf": [REQUEST, REQUESTS, STUDY]}},
        responses={200: {"oneOf": [*RESULTS, ANSWERS]}},
    )
    def post(self, request: Request) -> Response:
        """Nothing is stored. In a list, a refused request gives its errors in its own place."""
        if isinstance(request.data, list):
            return Response(_evaluate_list(request.data))
        answer = _answer(request.data)
        return Response(answer, 400 if "errors" in answer else 200)


def _answer(request: object) -> Answer:
    # A study's answer has the same `errors` or `findings`, and nothing else is looked at here.
    answer = cast(Answer, evaluate(request))
    return answer if get_language() == "en" else worded(answer)


def _evaluate_list(requests: list[Any]) -> list[Answer]:
    if len(requests) > MAX_REQUESTS:
        message = _("A list may hold at most %(limit)s requests.") % {"limit": MAX_REQUESTS}
        raise Rejected(400, "limit", message)
    if sum(map(_trials, requests)) > MOST_TRIALS:
        message = _("One call may ask for %(limit)s Monte Carlo trials in all. Split the list.")
        raise Rejected(400, "limit", message % {"limit": MOST_TRIALS})
    deadline = monotonic() + LONGEST_SECONDS
    message = _("The call's time ran out before this request. Send it again.")
    error = Error(path="", code="time-limit", message=message, template=message, params={})
    late = Errors(errors=[error])
    return [_answer(request) if monotonic() < deadline else late for request in requests]


def _trials(request: object) -> int:
    try:
        plan = validate(engine.Request, request, "").plan
    except Refusal:
        return 0
    return (plan.trials or ADAPTIVE_COUNTS_AS) if plan else 0


class MethodSummarySerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.SerializerMethodField()
    approaches = serializers.ListField(
        child=serializers.CharField(), help_text="Empty where there is only one."
    )

    def get_title(self, method: Method) -> str:
        return translate(method.label)


class MethodSerializer(MethodSummarySerializer):
    data_schema = serializers.SerializerMethodField(help_text="JSON Schema of a request's `data`.")

    def get_data_schema(self, method: Method) -> dict[str, Any]:
        return method.data.model_json_schema()


class MethodListSerializer(serializers.Serializer):
    results = MethodSummarySerializer(many=True)


class MethodList(Endpoint):
    read_scopes = (TokenScope.READ, TokenScope.EVALUATE)

    @extend_schema(
        operation_id="methods_list", summary="List the methods", responses=MethodListSerializer
    )
    def get(self, request: Request) -> Response:
        methods = [METHODS[name] for name in sorted(METHODS)]
        return Response(MethodListSerializer({"results": methods}).data)


class MethodDetail(Endpoint):
    read_scopes = MethodList.read_scopes

    @extend_schema(
        summary="Read a method, with the schema of its data",
        parameters=[OpenApiParameter("name", str, "path", enum=sorted(METHODS))],
        responses=MethodSerializer,
    )
    def get(self, request: Request, name: str) -> Response:
        if name not in METHODS:
            raise Http404
        return Response(MethodSerializer(METHODS[name]).data)

"""The OpenAPI schema: what the routes and their shapes do not say for themselves."""

import inspect
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.utils import translation
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action

from budgets.methods.registry import METHODS
from budgets.methods.request import Request
from labincerteza.api.idempotency import KEY_TEXT
from quality.studies.evaluation import STUDIES

Json = dict[str, Any]

EXAMPLES = Path(__file__).with_name("examples.json")
JSON = "application/json"
BINARY = {"type": "string", "format": "binary"}
REFUSALS = {
    "400": "The request is at fault.",
    "401": "There is no usable token.",
    "403": "The token, or the role of its person, does not allow this.",
    "404": "There is no such record.",
    "409": "The record's state forbids this, or the Idempotency-Key was used for another request.",
    "412": "The record changed after it was read.",
    "413": "The body is too large.",
    "415": "The body is not JSON.",
    "428": "If-Match is missing.",
    "429": "Too many calls. Retry-After says how many seconds to wait.",
}
IF_MATCH = {
    "name": "If-Match",
    "in": "header",
    "required": True,
    "description": "The record's ETag as last read, or `*` to skip the check.",
    "schema": {"type": "string"},
}
IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Repeating the request with the same key changes nothing more.",
    "schema": {"type": "string", "pattern": KEY_TEXT},
}
ETAG = {"description": "The version, for If-Match.", "required": True, "schema": {"type": "string"}}


def summaries(many: str, one: str) -> Callable[[Any], Any]:
    """Title the routes that every kind of record has."""
    titles = {
        "list": f"List {many}",
        "retrieve": f"Read {one}",
        "create": f"Create {one}",
        "partial_update": f"Change {one}",
    }

    def decorate(view: Any) -> Any:
        routes = {name: title for name, title in titles.items() if hasattr(view, name)}
        described = {name: extend_schema(summary=title) for name, title in routes.items()}
        return extend_schema_view(**described)(view)

    return decorate


def record_step(
    records: str, method: str, path: str, name: str, summary: str, body: Any = None
) -> Callable[[Any], Any]:
    """A write to a record, at `path` below its address."""
    route = action(detail=True, methods=[method], url_path=path)  # type: ignore[list-item]
    described = extend_schema(operation_id=f"{records}_{name}", summary=summary, request=body)
    return lambda view: described(route(view))


class Problem(serializers.Serializer):
    path = serializers.CharField(help_text="Dotted, into the body or query; empty for the whole.")
    code = serializers.CharField(help_text="Stable, for programs.")
    message = serializers.CharField(help_text="For people. Its wording may change.")


class Refusal(serializers.Serializer):
    errors = Problem(many=True)  # type: ignore[assignment]


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "labincerteza.api.access.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> Json:
        return {"type": "http", "scheme": "bearer"}


class OperationSchema(AutoSchema):
    view: Any

    def get_operation(self, *args: Any, **kwargs: Any) -> Json | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            scopes = [f"`{scope}`" for scope in self.view.scopes_for(self.method)]
            needs = f"Needs a token with {' or '.join(scopes)}."
            operation["description"] = f"{operation.get('description', '')}\n\n{needs}".strip()
            self._add_refusals(operation)
            if hasattr(self.view, "require_current"):
                self._add_headers(operation)
        return operation

    def get_description(self) -> str:  # type: ignore[override]
        """A route's own docstring. Its class's is written for programmers of the product."""
        name = getattr(self.view, "action", self.method.lower())
        return inspect.cleandoc(getattr(self.view, name).__doc__ or "")

    def _add_refusals(self, operation: Json) -> None:
        statuses = ["400", "401", "403", "429"]
        if "{" in self.path:
            statuses.append("404")
        if self.method != "GET":
            statuses += ["413", "415"]
        if self.method != "GET" and hasattr(self.view, "require_current"):
            statuses += ["409", "412", "428"] if "{" in self.path else ["409"]
        content = {JSON: {"schema": self.resolve_serializer(Refusal, "response").ref}}
        for status in sorted(statuses):
            operation["responses"][status] = {"description": REFUSALS[status], "content": content}

    def _add_headers(self, operation: Json) -> None:
        headers: list[Json] = []
        if self.method != "GET" and "{" in self.path:
            headers.append(IF_MATCH)
        if self.method != "GET":
            headers.append(IDEMPOTENCY_KEY)
        if headers:
            operation["parameters"] = [*operation.get("parameters", []), *headers]
        if headers or self.view.action == "retrieve":
            answers = operation["responses"]
            (answers.get("200") or answers["201"])["headers"] = {"ETag": ETAG}

    def _map_serializer_field(self, field: Any, *args: Any, **kwargs: Any) -> Json:
        schema = super()._map_serializer_field(field, *args, **kwargs)
        longest = getattr(field, "max_length", None)
        if isinstance(field, serializers.ListSerializer) and longest:
            schema["maxItems"] = longest
        return schema

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Json:
        """A request may hold no other key. An answer holds every one, empty or not."""
        schema = super()._map_basic_serializer(serializer, direction)
        if direction == "request":
            return schema | {"additionalProperties": False}
        sometimes = getattr(serializer, "sometimes_absent", ())
        return schema | {"required": sorted(set(schema["properties"]) - set(sometimes))}


class EnglishGenerator(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> Json:
        with translation.override("en"):
            # Through JSON, so that no text is left to be translated later.
            return json.loads(json.dumps(super().get_schema(request, public), default=str))


def add_engine_request(result: Json, **context: Any) -> Json:
    """The engine declares its own request."""
    request = Request.model_json_schema(ref_template="#/components/schemas/{model}Request")
    parts = {f"{name}Request": part for name, part in request.pop("$defs").items()}
    request["properties"]["method"] = {"type": "string", "enum": sorted(METHODS)}
    request["properties"]["data"]["description"] = "As the method's `data_schema` describes."
    request["title"] = "EvaluationRequest"
    result["components"]["schemas"] |= {"EvaluationRequest": request, **parts}
    result["components"]["schemas"] |= _studies()
    return result


def _studies() -> Json:
    schemas: Json = {}
    requests = []
    for name, study in STUDIES.items():
        prefix = name.title().replace("-", "")
        data = study.data.model_json_schema(ref_template=f"#/components/schemas/{prefix}{{model}}")
        schemas |= {prefix + key: part for key, part in data.pop("$defs", {}).items()}
        properties = {"study": {"type": "string", "enum": [name]}, "data": data}
        shape = {"type": "object", "title": name, "properties": properties}
        requests.append(shape | {"required": list(properties), "additionalProperties": False})
    findings = {"type": "array", "items": {"$ref": "#/components/schemas/EvaluationFinding"}}
    answer = {
        "type": "object",
        "description": "The study's flat figures, null where they do not apply, and its findings.",
        "properties": {"findings": findings},
        "required": ["findings"],
        "not": {"required": ["rows"]},
        "x-answers-only": "StudyRequest",
    }
    return schemas | {"StudyRequest": {"oneOf": requests}, "StudyResult": answer}


def add_examples(result: Json, **context: Any) -> Json:
    """The calls recorded by tests/api/test_tour.py."""
    examples = json.loads(EXAMPLES.read_text(encoding="utf-8"))
    for operations in result["paths"].values():
        for operation in operations.values():
            example = examples.get(operation["operationId"], {})
            if "request" in example:
                operation["requestBody"]["content"][JSON]["example"] = example["request"]
            if "response" in example:
                answer = operation["responses"][example["status"]]
                answer["content"][JSON]["example"] = example["response"]
    return result

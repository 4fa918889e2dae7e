"""A client that holds every answer against the OpenAPI schema."""

import json
import re
from functools import cache

from django.test import Client
from jsonschema import Draft202012Validator

from labincerteza.api.documentation import openapi_schema
from laboratory.models.tokens import TokenScope
from laboratory.services.tokens import create_token
from tests.builders import days

ROOT = "/api/v1/"
JSON = "application/json"
SMALL_PDF = b"%PDF-1.4\n%%EOF\n"
ANY = {"If-Match": "*"}
NEW_CUSTOMER = {"name": "Águas de Teste", "address": "Rua do Teste, 3"}


def secret_for(administrator, person, scopes=TokenScope.values):
    _token, secret = create_token(
        user=administrator, acts_for=person, name="LIMS", scopes=scopes, expires_on=days(30)
    )
    return secret


@cache
def operations():
    """Each operation by its id, with its method and its path below the root."""
    return {
        operation["operationId"]: operation | {"method": method, "path": path.removeprefix(ROOT)}
        for path, methods in openapi_schema()["paths"].items()
        for method, operation in methods.items()
    }


def operation_of(method, path):
    for operation in operations().values():
        pattern = re.sub(r"\{\w+\}", "[^/]+", operation["path"].replace("{id}", "[0-9]+"))
        if operation["method"] == method and re.fullmatch(pattern, path.partition("?")[0]):
            return operation
    return None


def check_against(schema, value):
    Draft202012Validator(schema | {"components": openapi_schema()["components"]}).validate(value)


def problems(response):
    """The status, and each error's path and code."""
    errors = response.json()["errors"]
    assert all(error["message"] for error in errors)
    return response.status_code, [(error["path"], error["code"]) for error in errors]


class Lims:
    def __init__(self, secret):
        self.client = Client(
            enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"}
        )
        # The last successful call of each operation.
        self.calls = {}

    def send(self, method, path, body=None, headers=None, content_type=JSON):
        """Bytes go as they are, and anything else as JSON."""
        content = body if isinstance(body, bytes) else "" if body is None else json.dumps(body)
        response = self.client.generic(
            method.upper(), ROOT + path, content, content_type, headers=headers
        )
        if operation := operation_of(method, path):
            documented = operation["responses"].get(str(response.status_code))
            assert documented, (response.status_code, response.content)
            media_type = response["Content-Type"]
            if media_type == JSON:
                check_against(documented["content"][JSON]["schema"], response.json())
            assert media_type in documented["content"]
            assert all(name in response for name in documented.get("headers", {}))
            if response.status_code < 300:
                self.calls[operation["operationId"]] = (body, response)
        return response

    def ok(self, method, path, body=None, headers=ANY, **options):
        response = self.send(method, path, body, headers, **options)
        assert response.status_code in (200, 201), response.content.decode()
        return response.json() if response["Content-Type"] == JSON else response.content

    def get(self, path):
        return self.ok("get", path)

    def post(self, path, body=None):
        return self.ok("post", path, body)

    def patch(self, path, body):
        return self.ok("patch", path, body)

    def ids(self, path):
        return [record["id"] for record in self.get(path)["results"]]

    def refusal(self, method, path, body=None, headers=ANY, **options):
        return problems(self.send(method, path, body, headers, **options))


def stage_path(worksheet, index=0):
    return f"worksheets/{worksheet['id']}/stages/{worksheet['stages'][index]['id']}/"


def values_of(holder, path):
    return [reading["value"] for reading in holder["readings"] if reading["path"] == path]

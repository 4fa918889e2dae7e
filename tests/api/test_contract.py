"""Version 1 only grows: today's API must serve every client of the committed schema."""

import copy
import io
import json
from pathlib import Path

import pytest
from django.core.management import call_command

from labincerteza.api.documentation import openapi_schema
from tests.api.compatibility import breaks

COMMITTED = json.loads((Path(__file__).parents[2] / "docs/openapi.json").read_text("utf-8"))
TEXT = {"type": "string"}
GONE = object()
CUSTOMERS = ("paths", "/api/v1/customers/")


def component(name, *steps):
    return ("components", "schemas", name, *steps)


def field(name, *steps):
    return component(name, "properties", *steps)


def edited(steps, value):
    holder = schema = copy.deepcopy(COMMITTED)
    for step in steps[:-1]:
        holder = holder[step]
    if value is GONE:
        del holder[steps[-1]]
    else:
        holder[steps[-1]] = value
    return schema


@pytest.mark.slow
def test_the_schema_is_valid_and_nothing_in_it_is_guessed():
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=io.StringIO())


def test_the_api_has_not_broken():
    assert breaks(COMMITTED, openapi_schema()) == []


@pytest.mark.parametrize(
    ("steps", "value", "fault"),
    [
        (CUSTOMERS, GONE, "GET /api/v1/customers/: gone"),
        ((*CUSTOMERS, "post"), GONE, "POST /api/v1/customers/: gone"),
        ((*CUSTOMERS, "get", "parameters", 0), GONE, "query:cursor: gone"),
        ((*CUSTOMERS, "get", "parameters", 0, "required"), True, "query:cursor: now required"),
        ((*CUSTOMERS, "post", "responses", "201"), GONE, "201: gone"),
        ((*CUSTOMERS, "post", "responses", "201", "headers"), GONE, "ETag: gone"),
        (field("Customer", "name"), GONE, "results.*.name: gone"),
        (field("Statement", "value"), {"type": "number"}, "statements.*.value: another type"),
        (field("Customer", "name", "type"), ["string", "null"], "name: another type"),
        (field("Device", "make"), GONE, "device.make: gone"),
        (field("Picked", "id"), TEXT, "picks.*.id: another type"),
        (field("Reported", "value"), GONE, "reported.value: gone"),
        (component("Customer", "required"), ["id"], "name: may be absent"),
        (component("CustomerRequest", "required"), ["phone"], "body.phone: now required"),
        (field("CustomerRequest", "phone"), GONE, "body.phone: gone"),
        (field("CustomerRequest", "name", "maxLength"), 10, "name: a tighter maxLength"),
        (field("PointRequest", "value", "type"), "string", "points.*.value: another type"),
        (field("PickRequest", "type", "enum"), ["instrument"], "type: fewer choices"),
        (field("EvaluationRequest", "rounding", "default"), "up", "rounding: another default"),
    ],
)
def test_a_break_is_caught(steps, value, fault):
    assert any(found.endswith(fault) for found in breaks(COMMITTED, edited(steps, value)))


@pytest.mark.parametrize(
    ("steps", "value"),
    [
        (("paths", "/api/v1/more/"), {"get": {}}),
        (field("Customer", "more"), TEXT),
        (field("CustomerRequest", "more"), TEXT),
        (field("CustomerRequest", "name", "maxLength"), 1000),
        (component("CustomerRequest", "required"), []),
        (field("Finding", "level", "enum"), ["note", "warning", "error", "more"]),
    ],
)
def test_an_addition_is_allowed(steps, value):
    assert breaks(COMMITTED, edited(steps, value)) == []

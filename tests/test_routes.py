"""Every route, with every role and with none, against the table in routes.txt."""

import re

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver

from tests.api.test_access import TABLE as API_TABLE
from tests.built_once import load_demo
from tests.routes import ROLES, STRANGER, demo_people, find_examples, read_table

TABLE = read_table()
WRITE = re.compile(r"\s*(INSERT|UPDATE|DELETE)\b", re.IGNORECASE)
POLICY = {
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self' data:",
    "font-src 'self'",
    "connect-src 'self'",
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
}

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def examples(demo_folder, django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        load_demo(demo_folder)
        yield find_examples()
        transaction.set_rollback(True)


def route_names(patterns, prefix=""):
    for each in patterns:
        if isinstance(each, URLResolver):
            inner = f"{each.namespace}:" if each.namespace else ""
            yield from route_names(each.url_patterns, prefix + inner)
        else:
            yield prefix + (each.name or str(each.pattern))


def outcome_of(response):
    if response.status_code == 302:
        return "sent to sign in" if response.url.startswith("/sign-in/?next=") else "redirect"
    if response.status_code == 200:
        return "page" if is_html(response) else "file"
    names = {400: "bad request", 403: "forbidden", 405: "wrong method"}
    return names.get(response.status_code, response.status_code)


def expected_outcomes(route, method, who):
    allowed = route.allowed(method)
    refusal = "sent to sign in" if who == STRANGER else "forbidden"
    if not allowed:
        return {refusal, "wrong method"}
    if who not in allowed:
        return {refusal}
    # An empty POST gets past the guard, and then whatever its form makes of it.
    return {route.gives} if method == "get" else {"page", "file", "redirect", "bad request"}


def is_html(response):
    return response.get("Content-Type", "").startswith("text/html")


def policy_of(response):
    return set(response.get("Content-Security-Policy", "").split("; "))


def call(client, method, address):
    """The response, and the statements that wrote anything."""
    with CaptureQueriesContext(connection) as queries:
        response = getattr(client, method)(address)
        response.getvalue()
    return response, [query["sql"] for query in queries if WRITE.match(query["sql"])]


def test_the_tables_list_every_route_and_no_other():
    listed = {route.name for route in TABLE} | {f"api:{name}" for name in API_TABLE}
    names = list(route_names(get_resolver().url_patterns))
    assert sorted(names) == sorted(listed)


@pytest.mark.parametrize("method", ["get", "post"])
@pytest.mark.parametrize("route", TABLE, ids=str)
def test_a_route_lets_in_those_it_should_and_nobody_else(route, method, examples, client_of):
    people = demo_people()
    for who in (STRANGER, *ROLES):
        with transaction.atomic():
            client = Client() if who == STRANGER else client_of(people[who])
            response, writes = call(client, method, route.address(examples))
            transaction.set_rollback(True)
        assert outcome_of(response) in expected_outcomes(route, method, who), who
        if route.only_reads(method) or who not in route.allowed(method):
            assert writes == [], who
        if is_html(response):
            assert policy_of(response) == POLICY, who


def test_the_auditor_may_change_only_their_own_session_and_password():
    changing = [route for route in TABLE if not route.only_reads("post")]
    open_to_auditor = {route.name for route in changing if "auditor" in route.allowed("post")}
    assert open_to_auditor == {
        *("sign-in", "sign-out", "password-change", "password-choose", "second-factor")
    }


def test_pages_outside_the_table_carry_the_policy_too():
    responses = {
        200: Client().get("/api/v1/docs/"),
        301: Client().get("/sign-in"),
        400: Client().get("/", headers={"host": "unlisted.invalid"}),
        403: Client(enforce_csrf_checks=True).post("/sign-in/"),
        404: Client().get("/no-such-page/"),
    }
    for status, response in responses.items():
        assert response.status_code == status
        assert policy_of(response) == POLICY, status


def test_a_null_character_in_any_field_is_never_a_server_error(examples, client_of):
    client = client_of(demo_people()["manager"])
    for route in TABLE:
        if route.gives == "file" or route.name == "sign-out":
            continue
        address = route.address(examples)
        with transaction.atomic():
            shown = client.get(address).getvalue().decode(errors="replace")
            names = {"reason", "comment", "q", *re.findall(r' name="([^"]+)"', shown)}
            sent = dict.fromkeys(sorted(names)[:900], "a\0b")
            for call_with in (client.get, client.post):
                assert call_with(address, sent).status_code < 500, route
            transaction.set_rollback(True)

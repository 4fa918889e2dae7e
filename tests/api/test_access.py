import re

import pytest
from django.core.cache import cache
from django.test import Client

from labincerteza.api import urls
from laboratory.models.tokens import ApiToken, TokenScope
from laboratory.services.tokens import revoke_token
from tests.api.support import NEW_CUSTOMER, ROOT, Lims, problems, secret_for
from tests.builders import days

PUBLIC = None
READ, EVALUATE, WORKSHEETS, REGISTER = {"read"}, {"evaluate"}, {"worksheets"}, {"register"}
READ_ONLY = {"get": READ}

# Who may call what, by the route's name. A token needs any one scope of the set.
TABLE = {
    "docs": PUBLIC,
    "schema": PUBLIC,
    "no-such-address": PUBLIC,
    "token": {"get": READ | EVALUATE | WORKSHEETS | REGISTER},
    "evaluate": {"post": EVALUATE},
    "methods-list": {"get": READ | EVALUATE},
    "methods-detail": {"get": READ | EVALUATE},
    "changes": READ_ONLY,
    "scope": READ_ONLY,
    "holding-times": READ_ONLY,
    "work-list": READ_ONLY,
    "sampling-points-history": READ_ONLY,
    "orders-list": {"get": READ, "post": WORKSHEETS},
    "orders-detail": READ_ONLY,
    "orders-receipt": READ_ONLY,
    "orders-labels": READ_ONLY,
    "samples-correct-arrival": {"patch": WORKSHEETS},
    "samples-correct-outside": {"patch": WORKSHEETS},
    "documents-pdf": READ_ONLY,
    "documents-dcc": READ_ONLY,
    "worksheets-budget": READ_ONLY,
    "worksheets-pdf": READ_ONLY,
    "worksheets-change-device": {"patch": WORKSHEETS},
    "worksheets-fill-stage": {"patch": WORKSHEETS},
}
for records in ("procedures", "specifications", "solutions", "results", "documents"):
    TABLE[f"{records}-list"] = TABLE[f"{records}-detail"] = READ_ONLY
for records, scope in {
    "customers": REGISTER,
    "instruments": REGISTER,
    "certificates": REGISTER,
    "reagent-lots": REGISTER,
    "reference-lots": REGISTER,
    "packages": REGISTER,
    "sampling-points": REGISTER,
    "samples": WORKSHEETS,
    "worksheets": WORKSHEETS,
}.items():
    TABLE[f"{records}-list"] = {"get": READ, "post": scope}
    TABLE[f"{records}-detail"] = {"get": READ, "patch": scope}
for records in ("instruments", "reagent-lots", "reference-lots"):
    TABLE[f"{records}-state"] = {"post": REGISTER}
for records in ("certificates", "reagent-lots", "reference-lots"):
    TABLE[f"{records}-file"] = {"get": READ, "put": REGISTER}
for step in (
    *("add-rows", "repeat-stage", "remove-row", "restore-row", "leave-out-reading"),
    *("restore-reading", "submit", "recall", "cancel", "from-work-list"),
):
    TABLE[f"worksheets-{step}"] = {"post": WORKSHEETS}
for step in ("add-test", "cancel-test", "repeat-test", "add-outside", "remove-outside"):
    TABLE[f"samples-{step}"] = {"post": WORKSHEETS}


def test_every_route_with_each_scope_and_with_no_token(administrator, analyst, client_of):
    assert {route.name for route in urls.urlpatterns} == set(TABLE)
    tokens = {s: Lims(secret_for(administrator, analyst, [s])) for s in TokenScope.values}
    strangers = [Client(), client_of(analyst)]
    for route in urls.urlpatterns:
        path = re.sub("<[^>]+>", "1", str(route.pattern))
        allowed = TABLE[route.name]
        if allowed is PUBLIC:
            assert Client().get(ROOT + path).status_code == (200 if path else 404)
            continue
        for method in ("get", "post", "put", "patch", "delete"):
            for stranger in strangers:
                assert problems(stranger.generic(method, ROOT + path)) == (401, [("", "no-token")])
            for scope, lims in tokens.items():
                status = lims.send(method, path, {}).status_code
                if method not in allowed:
                    assert status == 405, (method, path)
                elif scope in allowed[method]:
                    assert status in (200, 400, 404), (method, path, scope)
                else:
                    assert status == 403, (method, path, scope)


@pytest.mark.parametrize("scheme", ["Bearer", "bearer", "Token"])
def test_either_scheme_is_taken(secret, scheme):
    answer = Client().get(f"{ROOT}token/", headers={"Authorization": f"{scheme} {secret}"})
    assert answer.json() == {
        "name": "LIMS",
        "acts_for": "Analyst",
        "scopes": ["read", "evaluate", "worksheets", "register"],
        "expires_on": days(30).isoformat(),
    }


def test_an_unknown_or_revoked_token_is_refused(lims, administrator):
    revoke_token(user=administrator, token=ApiToken.objects.get())
    for caller in (lims, Lims("li_unknown"), Lims("sénha"), Lims("")):
        answer = caller.send("post", "customers/", NEW_CUSTOMER)
        assert problems(answer) == (401, [("", "invalid-token")])
        assert answer["WWW-Authenticate"] == "Bearer"


def test_each_token_has_its_own_rate(lims, administrator, analyst, settings):
    settings.API_CALLS_PER_MINUTE = 3
    cache.clear()
    assert [lims.send("get", "token/").status_code for _ in range(3)] == [200] * 3
    refused = lims.send("get", "token/")
    assert problems(refused) == (429, [("", "rate-limit")])
    assert 1 <= int(refused["Retry-After"]) <= 60
    assert Lims(secret_for(administrator, analyst)).send("get", "token/").status_code == 200

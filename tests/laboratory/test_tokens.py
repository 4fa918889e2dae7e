from datetime import timedelta

import pytest
from django.core import serializers
from django.urls import reverse
from django.utils import timezone

from laboratory.errors import Refused
from laboratory.models import ApiToken, AuditEntry, Role
from laboratory.services.tokens import create_token, find_token
from tests.support import make_user


def in_days(days):
    return timezone.localdate() + timedelta(days=days)


@pytest.fixture
def create(administrator, analyst):
    usual = {"user": administrator, "acts_for": analyst, "name": "LIMS", "expires_on": in_days(0)}
    return lambda **changes: create_token(**usual | {"scopes": ["worksheets"]} | changes)


def test_a_secret_finds_its_token_through_its_last_day(create):
    token, secret = create()
    assert find_token(secret) == token
    assert token.allows("worksheets")
    assert not token.allows("register")
    for wrong in ("", secret[:-1], token.digest, token.prefix, "\ud800"):
        assert find_token(wrong) is None
    token.expires_on = in_days(-1)
    token.save()
    assert find_token(secret) is None


def test_the_secret_is_shown_once_and_stored_nowhere(administrator, analyst, client_of):
    client = client_of(administrator)
    data = {"name": "LIMS", "acts_for": analyst.pk, "scopes": ["read"], "expires_on": in_days(9)}
    response = client.post(reverse("token-create"), data)
    secret = response.context["secret"]
    assert secret in response.text
    assert "no-store" in response["Cache-Control"]
    assert find_token(secret).user == analyst
    stored = serializers.serialize("json", [*ApiToken.objects.all(), *AuditEntry.objects.all()])
    assert secret not in stored + client.get(reverse("token-list")).text


def test_revoking_ends_a_token(create, administrator, client_of):
    token, secret = create()
    client_of(administrator).post(reverse("token-revoke", args=[token.pk]))
    assert find_token(secret) is None


@pytest.mark.parametrize(
    ("field", "value"), [("is_active", False), ("role", Role.MANAGER), ("role", Role.AUDITOR)]
)
def test_a_token_stops_when_its_person_could_no_longer_get_it(create, analyst, field, value):
    _token, secret = create()
    setattr(analyst, field, value)
    analyst.save()
    assert find_token(secret) is None


@pytest.mark.parametrize("role", [Role.MANAGER, Role.AUDITOR, Role.ADMINISTRATOR])
@pytest.mark.parametrize("scope", ["worksheets", "register"])
def test_only_an_analysts_token_writes(create, role, scope):
    person = make_user("someone", role)
    with pytest.raises(Refused):
        create(acts_for=person, scopes=["read", scope])
    assert find_token(create(acts_for=person, scopes=["read", "evaluate"])[1])


@pytest.mark.parametrize(
    "bad",
    [
        {"scopes": []},
        {"scopes": ["approve"]},
        {"expires_on": in_days(-2)},
        {"expires_on": in_days(800)},
    ],
)
def test_a_bad_grant_names_its_field(create, bad):
    with pytest.raises(Refused) as refusal:
        create(**bad)
    assert [refusal.value.field] == list(bad)


def test_only_the_administrator_makes_tokens(create, analyst):
    with pytest.raises(Refused) as refusal:
        create(user=analyst)
    assert refusal.value.code == "forbidden"

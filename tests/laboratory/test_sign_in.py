from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth import get_user
from django.core import serializers
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from laboratory.errors import Refused
from laboratory.models import AuditEntry
from laboratory.services.people import confirm_password
from tests.support import PASSWORD

LIMIT = 5
NEW_PASSWORD = "four unrelated words here"


def sign_in(username, password=PASSWORD, client=None, query=""):
    credentials = {"username": username, "password": password}
    return (client or Client()).post(f"/sign-in/{query}", credentials)


def lock_out(username):
    return [sign_in(username, "wrong").status_code for _ in range(LIMIT)]


def actions_on(person):
    entries = AuditEntry.objects.filter(subject=person.key).exclude(action="created")
    return list(entries.order_by("id").values_list("action", flat=True))


def new_password(password=NEW_PASSWORD):
    return {"new_password": password, "repeated": password}


def test_signing_in_and_out_is_in_the_trail(analyst, client):
    assert sign_in(" Analyst ", client=client).url == "/"
    assert get_user(client) == analyst
    assert client.get(reverse("sign-out")).status_code == 405
    client.post(reverse("sign-out"))
    assert get_user(client).is_anonymous
    assert actions_on(analyst) == ["signed-in", "signed-out"]
    assert {entry.user for entry in AuditEntry.objects.all()[:2]} == {analyst}


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ("/customers/", "/customers/"),
        ("https://elsewhere.invalid/", "/"),
        ("//elsewhere.invalid/", "/"),
        ("/%5Celsewhere.invalid/", "/"),
        ("/a%0D%0Ab", "/"),
        ("javascript:void(0)", "/"),
    ],
)
def test_next_leads_only_to_our_own_pages(analyst, asked, reached):
    assert sign_in("analyst", query=f"?next={asked}").url == reached


def test_a_deactivated_person_is_out_at_once(analyst, client_of):
    client = client_of(analyst)
    analyst.is_active = False
    analyst.save()
    assert client.get(reverse("user-list")).url.startswith("/sign-in/")
    assert sign_in("analyst").status_code == 200


def test_repeated_failures_lock_that_name_only(analyst, manager):
    assert lock_out("analyst") == [200, 200, 200, 200, 429]
    refusal = sign_in("ANALYST")
    assert refusal.status_code == 429
    assert "15 minutos" in refusal.text
    assert sign_in("manager").status_code == 302
    assert actions_on(analyst) == ["sign-in-failed"] * LIMIT + ["locked-out"]


def test_an_unknown_name_locks_like_a_known_one(lab):
    assert lock_out("nobody") == [200, 200, 200, 200, 429]


def test_the_lock_ends_by_itself(analyst):
    lock_out("analyst")
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in("analyst").status_code == 302


def test_a_success_forgets_earlier_failures(analyst):
    for _ in range(3):
        assert [sign_in("analyst", "wrong").status_code for _ in range(LIMIT - 1)] == [200] * 4
        assert sign_in("analyst").status_code == 302


def test_the_administrator_sees_and_lifts_a_lock(analyst, administrator, client_of):
    lock_out("analyst")
    client = client_of(administrator, "en")
    assert "Locked out" in client.get(reverse("user-list")).text
    client.post(reverse("user-unlock", args=[analyst.pk]))
    assert AuditEntry.objects.get(action="unlocked").user == administrator
    assert sign_in("analyst").status_code == 302


def test_what_may_be_a_password_is_kept_nowhere(analyst, caplog):
    sign_in("tangerine-in-the-name-box", "tangerine-one")
    sign_in("analyst", "tangerine-two")
    assert AuditEntry.objects.filter(action="sign-in-failed").count() == 2
    stored = serializers.serialize(
        "json", [*AuditEntry.objects.all(), *AccessAttempt.objects.all()]
    )
    assert "tangerine" not in stored + caplog.text


def test_confirming_a_password_counts_towards_the_lock(manager, rf):
    request = rf.post("/")
    request.user = manager
    confirm_password(request=request, password=PASSWORD)
    refusals = []
    for password in ["wrong"] * LIMIT + [PASSWORD]:
        with pytest.raises(Refused) as refusal:
            confirm_password(request=request, password=password)
        refusals.append((refusal.value.field, refusal.value.code))
    assert refusals == [("password", "wrong-password")] * 4 + [("password", "locked-out")] * 2
    assert sign_in("manager").status_code == 429


def test_changing_a_password_ends_the_other_sessions(analyst, client_of):
    here, elsewhere = client_of(analyst), client_of(analyst)
    here.post(reverse("password-change"), {"password": PASSWORD, **new_password()})
    assert here.get(reverse("user-list")).status_code == 200
    assert elsewhere.get(reverse("user-list")).status_code == 302
    assert AuditEntry.objects.first().changed_fields() == {"password": ["•••", "•••"]}
    assert sign_in("analyst", NEW_PASSWORD).status_code == 302


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"password": "wrong"}, "password"),
        ({"repeated": "something else entirely"}, "repeated"),
        (new_password("12345678901"), "new_password"),
        (new_password(PASSWORD), "new_password"),
    ],
)
def test_a_bad_password_change_is_explained_beside_its_field(analyst, client_of, typed, field):
    data = {"password": PASSWORD, **new_password(), **typed}
    response = client_of(analyst).post(reverse("password-change"), data)
    assert list(response.context["form"].errors) == [field]
    assert sign_in("analyst").status_code == 302


def test_a_reset_password_serves_only_to_choose_another(manager, administrator, client_of, client):
    old_session = client_of(manager)
    lock_out("manager")
    client_of(administrator).post(reverse("password-reset", args=[manager.pk]), new_password())
    assert old_session.get(reverse("user-list")).url.startswith("/sign-in/")

    sign_in("manager", NEW_PASSWORD, client=client)
    assert client.get(reverse("user-list")).url == reverse("password-change")
    own = {"password": NEW_PASSWORD, **new_password("known to one person alone")}
    client.post(reverse("password-change"), own)
    assert client.get(reverse("user-list")).status_code == 200


def test_an_open_session_cannot_reset_its_own_password(administrator, client_of):
    url = reverse("password-reset", args=[administrator.pk])
    assert client_of(administrator).post(url, new_password()).context["form"].errors
    assert sign_in("administrator").status_code == 302


def test_the_console_rescues_an_administrator(administrator, capsys):
    call_command("reset_password", "administrator")
    password = capsys.readouterr().out.split()[-1]
    assert AuditEntry.objects.first().channel == "command"
    assert sign_in("administrator", password).url == reverse("password-change")
    with pytest.raises(CommandError, match="No active person"):
        call_command("reset_password", "nobody")


def test_the_language_can_be_chosen_before_signing_in(lab, client):
    assert "Esqueceu a senha?" in client.get("/sign-in/").text
    client.post(reverse("set_language"), {"language": "en", "next": "/sign-in/"})
    assert "Forgot your password?" in client.get("/sign-in/").text

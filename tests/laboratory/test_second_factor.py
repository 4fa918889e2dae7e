import base64
import hmac
import re
import time

import pytest
from django.test import Client

from laboratory.errors import Refused
from laboratory.models import AuditEntry
from laboratory.services.people import has_four_eyes, save_person
from tests.support import PASSWORD

# RFC 6238's own key.
KEY = b"12345678901234567890"
SECRET = base64.b32encode(KEY).decode()


def code_at(moment):
    """RFC 4226, 5.3."""
    digest = hmac.digest(KEY, int(moment // 30).to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


def enrol(client, code=None):
    form = {"secret": SECRET, "password": PASSWORD, "code": code or code_at(time.time() - 25)}
    return re.findall(r"<li><code>(.+?)</code>", client.post("/second-factor/", form).text)


def sign_in(person, *codes):
    """Whether it got in."""
    client = Client()
    client.post("/sign-in/", {"username": person.username, "password": PASSWORD})
    for code in codes:
        client.post("/sign-in/code/", {"code": code})
    return client.get("/people/").status_code == 200


def test_a_code_or_a_recovery_code_serves_once_and_a_password_alone_does_not(manager, client_of):
    assert code_at(59) == "287082"
    here, elsewhere = client_of(manager), client_of(manager)
    assert enrol(here, code_at(time.time() - 120)) == []
    recovery = enrol(here)
    assert len(set(recovery)) == 10
    assert [each.get("/").status_code for each in (here, elsewhere)] == [200, 302]

    assert not sign_in(manager)
    for code in (code_at(time.time() + 30), recovery[3].upper()):
        assert [sign_in(manager, code), sign_in(manager, code)] == [True, False]
    trail = " ".join(AuditEntry.objects.values_list("changes", flat=True))
    assert SECRET not in trail


def test_wrong_codes_lock_it_even_with_the_right_password_between(
    manager, administrator, client_of
):
    recovery = enrol(client_of(manager))
    assert not any(sign_in(manager, "nonsense") for _attempt in range(5))
    assert not sign_in(manager, recovery[0])
    client_of(administrator).post(f"/people/{manager.pk}/second-factor/")
    assert sign_in(manager)


def test_a_lab_can_require_it_of_those_who_sign(lab, manager, analyst, client_of):
    lab.requires_second_factor = True
    lab.save()
    client = client_of(manager)
    assert client.post("/review/many/").url == "/second-factor/"
    assert client_of(analyst).get("/").status_code == 200
    enrol(client)
    assert client.get("/").status_code == 200


def test_two_people_fill_every_role_and_the_last_administrator_stays(manager, client_of, request):
    manager.also_administers = True
    manager.save()
    assert not has_four_eyes()
    analyst = request.getfixturevalue("analyst")
    assert has_four_eyes()
    pages = ("/people/new/", "/server/", "/review/many/")
    assert [client_of(manager).get(each).status_code for each in pages] == [200] * 3
    assert [client_of(analyst).get(each).status_code for each in pages] == [403] * 3

    changed = type(manager).objects.get(pk=manager.pk)
    changed.also_administers = False
    with pytest.raises(Refused):
        save_person(user=manager, person=changed)

"""Idempotency-Key, ETag and If-Match."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from budgets.models import Worksheet
from labincerteza.models import IdempotencyKey
from laboratory.models import Customer, Role
from tests.api.support import NEW_CUSTOMER, Lims, secret_for, stage_path, values_of
from tests.builders import type_in
from tests.support import make_user

KEY = {"Idempotency-Key": "order-1"}


def at_once(secret, count, call):
    """`call` on so many connections at the same moment."""
    start = Barrier(count)

    def run(number):
        try:
            start.wait()
            return call(Lims(secret), number)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def if_match(lims, path):
    return {"If-Match": lims.send("get", path)["ETag"]}


def test_a_repeated_create_gives_the_same_record(lims, administrator, analyst):
    first = lims.send("post", "customers/", NEW_CUSTOMER, KEY)
    renewed = Lims(secret_for(administrator, analyst))
    again = renewed.send("post", "customers/", dict(reversed(NEW_CUSTOMER.items())), KEY)
    assert (again.status_code, again.json()) == (201, first.json())
    assert again["Location"] == f"http://testserver/api/v1/customers/{first.json()['id']}/"
    assert ("Idempotent-Replayed" in first, again["Idempotent-Replayed"]) == (False, "true")
    assert Customer.objects.count() == 1


def test_a_key_serves_one_request_of_one_person(lims, administrator):
    lims.ok("post", "customers/", NEW_CUSTOMER, KEY)
    reused = (409, [("", "idempotency-key-reused")])
    assert lims.refusal("post", "customers/", NEW_CUSTOMER | {"phone": "1"}, KEY) == reused
    assert lims.refusal("post", "instruments/", NEW_CUSTOMER, KEY) == reused
    other = Lims(secret_for(administrator, make_user("second", Role.ANALYST)))
    other.ok("post", "customers/", NEW_CUSTOMER, KEY)
    assert Customer.objects.count() == 2
    refusal = lims.refusal("post", "customers/", NEW_CUSTOMER, {"Idempotency-Key": "k" * 201})
    assert refusal == (400, [("", "invalid-idempotency-key")])


def test_a_key_and_its_record_are_kept_together_or_not_at_all(lims, monkeypatch):
    assert lims.send("post", "customers/", {"name": "a"}, KEY).status_code == 400
    with monkeypatch.context() as patch:
        patch.setattr(IdempotencyKey, "save", None)
        answer = lims.client.post(
            "/api/v1/customers/", NEW_CUSTOMER, "application/json", headers=KEY
        )
    assert answer.status_code == 500
    assert not Customer.objects.exists()
    assert lims.send("post", "customers/", NEW_CUSTOMER, KEY).status_code == 201


def test_a_repeated_change_is_not_taken_for_a_stale_one(lims, draft, customer):
    sample = lims.post("samples/", {"customer": customer.pk, "name": "Poço", "condition": "Bom"})
    headers = KEY | if_match(lims, f"worksheets/{draft['id']}/")
    for _ in range(2):
        body = {"rows": [{"sample": sample["id"]}]}
        worksheet = lims.ok("post", f"{stage_path(draft)}rows/", body, headers)
        assert len(worksheet["stages"][0]["rows"]) == 2


def test_simultaneous_repeats_make_one_worksheet(transactional_db, secret, bench):
    body = {"procedure": bench.procedure.pk, "reference": "LIMS-1"}
    answers = at_once(secret, 8, lambda lims, _: lims.ok("post", "worksheets/", body, KEY))
    assert {answer["id"] for answer in answers} == {Worksheet.objects.get().pk}


def test_of_simultaneous_changes_from_one_version_one_wins(transactional_db, secret, customer):
    path = f"customers/{customer.pk}/"
    headers = if_match(Lims(secret), path)
    answers = at_once(
        secret, 8, lambda lims, n: lims.send("patch", path, {"phone": f"{n}"}, headers)
    )
    statuses = [answer.status_code for answer in answers]
    assert sorted(statuses) == [200] + [412] * 7
    assert Customer.objects.get().phone == str(statuses.index(200))


def test_a_change_needs_the_current_version(lims, customer):
    path = f"customers/{customer.pk}/"
    read = if_match(lims, path)
    assert lims.refusal("patch", path, {"phone": "1"}, {}) == (428, [("", "if-match-required")])
    changed = lims.send("patch", path, {"phone": "1"}, read)
    assert changed["ETag"] == if_match(lims, path)["If-Match"] != read["If-Match"]
    assert lims.refusal("patch", path, {"phone": "2"}, read) == (412, [("", "stale")])
    assert lims.get(path)["phone"] == "1"
    lims.ok("patch", path, {"phone": "3"}, {"If-Match": f'"0", W/{changed["ETag"]}'})


def test_what_a_person_typed_meanwhile_is_neither_overwritten_nor_submitted(lims, draft, analyst):
    path = f"worksheets/{draft['id']}/"
    read = if_match(lims, path)
    stage = Worksheet.objects.get(pk=draft["id"]).stages.get()
    row = stage.measurements.get()
    type_in(analyst, stage, row, {"readings": ["114,0"]})
    body = {"rows": [{"id": row.pk, "values": {"readings": ["1"]}}]}
    assert lims.refusal("patch", stage_path(draft), body, read) == (412, [("", "stale")])
    assert lims.refusal("post", f"{path}submit/", None, read) == (412, [("", "stale")])
    now = lims.get(path)
    assert now["state"] == "draft"
    assert values_of(now["stages"][0]["rows"][0], "readings") == ["114.0", "113.8", "113.7"]


def test_a_submission_whose_answer_was_lost_can_be_sent_again(lims, draft):
    path, headers = f"worksheets/{draft['id']}/submit/", {"Idempotency-Key": "submit-1"}
    headers["If-Match"] = lims.send("get", f"worksheets/{draft['id']}/")["ETag"]
    first, again = (lims.send("post", path, headers=headers) for _call in range(2))
    assert (again.json(), again["Idempotent-Replayed"]) == (first.json(), "true")

    lims.post(f"worksheets/{draft['id']}/recall/", {"reason": "Conferir"})
    assert lims.ok("post", path, headers=headers)["state"] == "draft"

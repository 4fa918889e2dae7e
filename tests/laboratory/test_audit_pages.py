from datetime import UTC, date, datetime
from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from laboratory.models import (
    ApiToken,
    AuditEntry,
    Customer,
    ExactDecimalField,
    Limit,
    Role,
    record_event,
)
from laboratory.services.history import Change, describe
from laboratory.writing import acting
from tests.support import drop_triggers, make_user


def last_changes():
    return describe([AuditEntry.objects.first()])[0].changes


def make_token(user):
    return ApiToken.objects.create(
        name="LIMS", user=user, expires_on=date(2030, 1, 31), digest=user.username
    )


def test_a_reading_is_named_in_words_and_not_by_its_stored_place(bench, english):
    bench.draft({"Torneira": ["113,3", "113,8", "113,7"]})
    entry = AuditEntry.objects.filter(record__startswith="budgets.reading:").first()
    [event] = describe([entry])
    assert entry.label.startswith("Torneira · ") and entry.label.endswith(" 3")
    assert [change.label for change in event.changes if change.label in ("Field", "Position")] == []
    assert "113,7" in [change.after for change in event.changes]
    assert entry.changed_fields()["position"] == [None, 2]


def test_choices_and_truth_values_are_shown_in_the_readers_words(analyst):
    analyst.role, analyst.is_active = Role.MANAGER, False
    analyst.save()
    assert last_changes() == [
        Change("Função", "Analista", "Gerente da qualidade"),
        Change("Ativo", "Sim", "Não"),
    ]


def test_related_records_are_named_and_times_are_local(analyst, manager):
    token = make_token(analyst)
    token.user, token.expires_on = manager, date(2030, 2, 1)
    token.revoked_at = datetime(2030, 1, 2, 1, 30, tzinfo=UTC)
    token.save()
    assert [(change.before, change.after) for change in last_changes()] == [
        ("Analyst", "Manager"),
        ("31/01/2030", "01/02/2030"),
        ("", "01/01/2030 22:30"),
    ]


def test_numbers_keep_their_zeros_and_nested_data_shows_only_what_differs(db):
    field = next(f for f in Limit._meta.fields if isinstance(f, ExactDecimalField))
    changes = {field.name: ["25.0", "25.00"], "old": [{"a": 1, "b": [2]}, {"a": 1}]}
    limit = Limit(pk=1, specification_id=1)
    entry = record_event("changed", limit, label="A limit", changes=changes)
    number, nested = describe([entry])[0].changes
    assert (number.before, number.after) == ("25,0", "25,00")
    assert nested == Change("old › b", "2", "")


def test_each_filter_narrows_the_trail(analyst, auditor, client_of):
    # Still 1 March in São Paulo.
    late = datetime(2020, 3, 2, 2, 59, tzinfo=UTC)
    with acting(analyst, channel="import"), mock.patch("django.utils.timezone.now", lambda: late):
        customer = Customer.objects.create(name="Wanted", address="Rua")
        record_event("unlocked", label="Event")
    client = client_of(auditor)

    def labels(**filters):
        response = client.get(reverse("audit-trail"), filters)
        return [entry.label for entry in response.context["page"].rows]

    assert len(labels()) > 2
    assert labels(user=analyst.pk) == labels(channel="import") == ["Event", "Wanted"]
    assert labels(since="2020-03-01", until="2020-03-01") == ["Event", "Wanted"]
    assert labels(since="2020-03-02", until="2020-03-09") == []
    assert labels(kind="laboratory.customer") == [customer.name]
    assert labels(event="unlocked") == ["Event"]
    assert labels(until="9999-12-31") == labels(user="9" * 30) == labels(kind="\0") == []


@pytest.mark.parametrize("long_period", [1, 1000])
def test_an_open_period_is_exact_though_the_clock_stepped_back(auditor, client_of, long_period):
    for day in (1, 5, 2, 6, 7):
        moment = datetime(2020, 3, day, 15, tzinfo=UTC)
        with mock.patch("django.utils.timezone.now", return_value=moment):
            record_event("unlocked", label=f"Day {day}")

    with mock.patch("laboratory.views.audit.LONG_PERIOD", long_period):
        filters = {"since": "2020-03-05", "event": "unlocked"}
        response = client_of(auditor).get(reverse("audit-trail"), filters)

    assert [entry.label for entry in response.context["page"].rows] == ["Day 7", "Day 6", "Day 5"]


def test_a_history_outlives_its_record(customer, auditor, client_of):
    url = reverse("record-history", args=[customer.key])
    with acting(reason="Entered twice"):
        customer.delete()
    response = client_of(auditor).get(url)
    assert [event.action for event in response.context["events"]] == ["Exclusão", "Criação"]
    assert "Entered twice" in response.text


@pytest.mark.parametrize(
    "key", ["nothing", "laboratory.customer:999", "laboratory.user:x", "sessions.session:1", "\0"]
)
def test_an_unknown_key_is_not_found(auditor, client_of, key):
    assert client_of(auditor).get(reverse("record-history", args=[key])).status_code == 404


def test_more_entries_take_no_more_queries(analyst, auditor, client_of):
    client = client_of(auditor)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get(reverse("audit-trail"))
        return len(captured)

    make_token(analyst)
    few = queries()
    for number in range(30):
        make_token(make_user(f"analyst{number}", Role.ANALYST))
    assert queries() == few


@pytest.mark.parametrize("changes", ["not json", "[1]", '{"expires_on": ["x", 1]}', '{"name": 1}'])
def test_an_altered_entry_still_shows_and_says_so(analyst, auditor, client_of, changes):
    entry = AuditEntry.objects.get(record=make_token(analyst).key)
    client, url = client_of(auditor, "en"), reverse("audit-entry", args=[entry.pk])
    assert "altered" not in client.get(url).text
    drop_triggers()
    AuditEntry.objects.filter(pk=entry.pk).update(changes=changes)
    assert "altered" in client.get(url).text

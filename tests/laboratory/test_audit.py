from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.apps import apps
from django.db import DatabaseError, connection, models, transaction
from django.utils import timezone
from django.utils.functional import Promise

from laboratory.models import Audited, AuditEntry, Customer, ExactDecimalField
from laboratory.services import audit
from laboratory.services.files import store_file
from laboratory.services.numbering import take_number
from laboratory.writing import acting, writing
from tests.support import drop_triggers

pytestmark = pytest.mark.usefixtures("english")

APPS = ("laboratory", "instruments", "budgets", "samples", "quality", "reports")
MODELS = [model for model in apps.get_models() if model._meta.app_label in APPS]
# The trail itself; counters, whose steps show in the numbered records; an index of frozen results
# and a queue of them; an index of the reopenings, which decisions record.
NOT_AUDITED = {
    "laboratory.AuditEntry",
    "laboratory.Counter",
    "budgets.Reliance",
    "budgets.Unassessed",
    "reports.Reopening",
}


def run(statement, *parameters):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else None


def test_every_record_is_audited():
    assert {m._meta.label for m in MODELS if not issubclass(m, Audited)} == NOT_AUDITED


def test_no_write_can_pass_the_trail_by():
    for model in (model for model in MODELS if issubclass(model, Audited)):
        for link in model._meta.many_to_many:
            assert issubclass(link.remote_field.through, Audited), link
        for field in model._meta.fields:
            assert not field.is_relation or field.remote_field.on_delete is models.PROTECT, field
        with pytest.raises(TypeError, match="one at a time"):
            model.objects.all().update()


def test_the_trail_has_a_translated_name_for_every_field():
    unnamed = [
        str(field)
        for model in MODELS
        if issubclass(model, Audited)
        for field in model._meta.fields
        if field.name not in ("id", *model.audit_ignored)
        and not isinstance(field.verbose_name, Promise)
    ]
    assert unnamed == []


def test_an_entry_holds_who_why_before_and_after(analyst):
    with acting(analyst, channel="api", reason="Moved"):
        customer = Customer.objects.create(name="A", address="Old")
        customer.address = "New"
        customer.save()
        customer.save()
        key = customer.key
        customer.delete()
    analyst.name = "Renamed"
    analyst.save()

    entries = AuditEntry.objects.filter(subject=key).order_by("id")
    assert [(entry.action, entry.changed_fields()["address"]) for entry in entries] == [
        ("created", [None, "Old"]),
        ("changed", ["Old", "New"]),
        ("deleted", ["New", None]),
    ]
    assert set(entries.values_list("user_name", "channel", "reason")) == {
        ("Analyst", "api", "Moved")
    }


def test_a_failed_change_leaves_neither_record_nor_entry(db):
    with pytest.raises(ZeroDivisionError), writing():
        Customer.objects.create(name="A", address="B")
        raise ZeroDivisionError
    assert (Customer.objects.count(), AuditEntry.objects.count()) == (0, 0)


@pytest.mark.parametrize("text", ["25.00", "25.0", "0.000", "-0.10", "0.00000001200", "1" * 35])
def test_a_decimal_column_keeps_every_digit(db, text):
    field = ExactDecimalField()
    run(f"CREATE TEMPORARY TABLE exact (value {field.db_type(connection)})")
    run("INSERT INTO exact VALUES (%s)", field.get_db_prep_save(Decimal(text), connection))
    [(stored,)] = run("SELECT value FROM exact")
    assert format(field.from_db_value(stored), "f") == text


@pytest.fixture
def entries(db, monkeypatch):
    """Five entries, read two at a time, with nothing to stop a change."""
    monkeypatch.setattr(audit, "BATCH", 2)
    for name in "ABCDE":
        Customer.objects.create(name=name, address="Rua")
    assert list(audit.check_chain()) == []
    drop_triggers()
    return list(AuditEntry.objects.order_by("id"))


@pytest.mark.parametrize(
    "column", ["user_name", "channel", "action", "record", "subject", "label", "changes", "reason"]
)
def test_an_altered_entry_is_named(entries, column):
    AuditEntry.objects.filter(pk=entries[2].pk).update(**{column: "other"})
    assert list(audit.check_chain()) == [f"Audit entry {entries[2].pk} was altered."]


def test_an_entry_altered_with_a_fresh_hash_breaks_the_next_link(entries):
    entries[1].at = timezone.now()
    entries[1].hash = entries[1].expected_hash()
    entries[1].save()
    [fault] = audit.check_chain()
    assert f"entry {entries[2].pk} does not follow" in fault


@pytest.mark.parametrize("position", [0, 1, 3])
def test_a_removed_entry_is_missed(entries, position):
    entries[position].delete()
    [fault] = audit.check_chain()
    assert f"entry {entries[position + 1].pk} does not follow" in fault


def test_every_permanent_table_has_its_triggers_after_all_migrations(db):
    if connection.vendor == "postgresql":
        found = run("SELECT tgrelid::regclass::text FROM pg_trigger WHERE NOT tgisinternal")
        each = 1
    else:
        found = run("SELECT tbl_name FROM sqlite_master WHERE type = 'trigger'")
        each = 3
    tables = [model._meta.db_table for model in MODELS if getattr(model, "permanent", False)]
    assert "laboratory_auditentry" in tables
    assert {table: found.count((table,)) for table in tables} == dict.fromkeys(tables, each)


@pytest.mark.parametrize("table", ["laboratory_auditentry", "laboratory_storedfile"])
def test_the_database_refuses_to_change_a_permanent_row(db, table):
    store_file(name="a.pdf", content=b"%PDF-", content_type="application/pdf")
    statements = [f"UPDATE {table} SET id = id", f"DELETE FROM {table}"]
    if connection.vendor == "sqlite":
        statements.append(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
    for statement in statements:
        with pytest.raises(DatabaseError, match="permanent record"):
            run(statement)


def test_simultaneous_writers_leave_one_chain_and_no_gap(transactional_db):
    def write(turn):
        try:
            with writing():
                Customer.objects.create(name=take_number("T"), address="Rua")
                if turn % 3 == 0:
                    raise ZeroDivisionError
        except ZeroDivisionError:
            pass
        finally:
            connection.close()

    with ThreadPoolExecutor(10) as pool:
        list(pool.map(write, range(30)))
    year = timezone.localdate().year
    numbers = list(Customer.objects.values_list("name", flat=True))
    assert numbers == [f"T-{year}-{number:04d}" for number in range(1, 21)]
    assert AuditEntry.objects.count() == 20
    assert list(audit.check_chain()) == []

import json
import re
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from laboratory.canonical import sha256
from laboratory.models import AuditEntry, Customer, StoredFile
from laboratory.triggers import install_triggers
from tests.calibrations import issue_from
from tests.support import drop_triggers

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def file(customer):
    return StoredFile.objects.create(name="a.pdf", content=b"first", sha256=sha256(b"first"))


def behind_the_product(statement, *values):
    drop_triggers()
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
    install_triggers()


def verify(*arguments):
    output = StringIO()
    call_command("verify_records", *arguments, stdout=output)
    return output.getvalue()


def differences(*arguments):
    output = StringIO()
    with pytest.raises(CommandError, match="Differences found"):
        call_command("verify_records", *arguments, stdout=output)
    return [line.strip() for line in output.getvalue().splitlines() if line.startswith(" ")]


def test_ordinary_work_verifies_and_the_head_is_printed(file, customer, analyst):
    earlier = AuditEntry.objects.first().hash
    for phone in ("123", ""):
        customer.phone = phone
        customer.save()
    Customer.objects.create(name="Engano", address="Rua").delete()
    assert AuditEntry.objects.first().hash in verify("--head", earlier)


def test_a_changed_file_is_named(file):
    behind_the_product("UPDATE laboratory_storedfile SET content = %s", b"second")
    assert differences() == [f"{file.key} (a.pdf) does not match its hash."]


def test_a_file_replaced_together_with_its_hash_is_named(file):
    statement = "UPDATE laboratory_storedfile SET content = %s, sha256 = %s"
    behind_the_product(statement, b"second", sha256(b"second"))
    [found] = differences()
    assert found.startswith(f"{file.key}: sha256 is")
    assert file.sha256 in found


def test_a_deleted_file_is_named(file):
    behind_the_product("DELETE FROM laboratory_storedfile")
    [found] = differences()
    assert found.startswith(f"{file.key} is missing")


def test_a_row_that_nobody_recorded_is_named(file):
    behind_the_product(
        "INSERT INTO laboratory_storedfile (id, name, content_type, sha256, content) "
        "SELECT id + 1, name, content_type, sha256, content FROM laboratory_storedfile"
    )
    [found] = differences()
    assert found.startswith(f"laboratory.storedfile:{file.pk + 1} exists, but")


def test_changes_to_ordinary_records_are_named_with_both_values(analyst, customer):
    behind_the_product("UPDATE laboratory_user SET role = 'manager'")
    behind_the_product("UPDATE laboratory_customer SET phone = '9'")
    assert set(differences()) == {
        f'{analyst.key}: role is "manager", but the audit trail says "analyst".',
        f'{customer.key}: phone is "9", but the audit trail says empty.',
    }


def test_a_frozen_result_rewritten_with_its_hash_is_recomputed_and_named(bench):
    worksheet = bench.approved()
    frozen = worksheet.submission.content
    snapshot = json.loads(frozen.text)
    snapshot["stages"][0]["rows"][0]["result"]["value"] = 123.4
    text = json.dumps(snapshot)
    statement = "UPDATE budgets_frozencontent SET text = %s, sha256 = %s WHERE id = %s"
    behind_the_product(statement, text, sha256(text), frozen.pk)
    [found] = [each for each in differences() if each.startswith(f"Worksheet {worksheet.number}")]
    assert re.search(r"value was frozen as 123\.4 .* is now 113\.(6|59999)", found)


def test_a_changed_pdf_is_named_with_its_document(bench, manager):
    document = issue_from(bench.approved(), manager)
    assert "Documents: ok" in verify()
    statement = "UPDATE laboratory_storedfile SET content = %s WHERE id = %s"
    behind_the_product(statement, b"%PDF-", document.pdf_id)
    assert any(each.startswith(f"{document.key} ({document.number})") for each in differences())


def test_an_altered_entry_is_named(file):
    entry = AuditEntry.objects.first()
    behind_the_product("UPDATE laboratory_auditentry SET changes = '?' WHERE id = %s", entry.pk)
    assert f"Audit entry {entry.pk} was altered." in differences()


def test_a_trail_cut_short_shows_only_against_a_head_noted_earlier(file):
    head = AuditEntry.objects.first()
    behind_the_product("DELETE FROM laboratory_storedfile")
    behind_the_product("DELETE FROM laboratory_auditentry WHERE id = %s", head.pk)
    verify()
    [found] = differences("--head", head.hash)
    assert "cut short" in found


def test_missing_triggers_are_named(file):
    drop_triggers()
    assert any("laboratory_auditentry is missing" in found for found in differences())


def test_an_empty_database_does_not_pass():
    with pytest.raises(CommandError, match="holds no lab"):
        verify()

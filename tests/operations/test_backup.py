import hashlib
import json
import shutil
import threading
from zipfile import ZipFile

import pytest
from django.core.management import CommandError
from django.db import connection
from django.utils import timezone

from labincerteza.backup import save
from labincerteza.backup.archive import open_checked
from labincerteza.backup.restore import restore_backup
from laboratory.models import AuditEntry, Customer
from tests.operations.installation import ROOT

CUSTOMERS = "tables/laboratory.customer.jsonl"

LATER_MIGRATION = """
from django.db import migrations, models

def count_letters(apps, editor):
    for customer in apps.get_model("laboratory", "Customer").objects.all():
        customer.letters = len(customer.name)
        customer.save()

class Migration(migrations.Migration):
    dependencies = [("laboratory", "%s")]
    operations = [
        migrations.AddField("customer", "letters", models.IntegerField(null=True)),
        migrations.RunPython(count_letters),
    ]
"""
PRINT_LETTERS = """
from django.db import connection
cursor = connection.cursor()
cursor.execute("SELECT letters FROM laboratory_customer")
print(cursor.fetchall())
"""


@pytest.fixture(scope="module")
def source(install):
    return install().with_small_lab()


@pytest.fixture(scope="module")
def backup(source):
    source.run("backup")
    [path] = (source.folder / "backups").iterdir()
    return path


def rewritten(backup, target, change):
    """A well-formed copy, after `change(members, manifest)`."""
    with ZipFile(backup) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    with ZipFile(target, "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return target


def test_a_restored_lab_has_the_same_rows_and_never_reuses_an_id(install, source, backup):
    target = install()
    target.run("restore", backup)
    assert target.rows() == source.rows()
    assert "FAILED" not in target.run("verify_records")
    # Customer 2 was deleted before the backup.
    add = "from laboratory.models import Customer; print(Customer.objects.create(name='N').pk)"
    assert target.python(add).strip() == "3"


def test_only_its_owner_can_read_a_backup_and_it_holds_no_sessions(backup):
    assert backup.stat().st_mode & 0o077 == 0
    with ZipFile(backup) as archive:
        assert CUSTOMERS in archive.namelist()
        assert not [name for name in archive.namelist() if "session" in name]


def test_a_backup_of_an_older_release_is_migrated_forward(install, backup, tmp_path):
    migrations = tmp_path / "later_migrations"
    shutil.copytree(ROOT / "laboratory/migrations", migrations)
    last = max(migrations.glob("0*.py")).stem
    (migrations / "9999_later.py").write_text(LATER_MIGRATION % last)
    (tmp_path / "later_settings.py").write_text(
        "from labincerteza.settings import *\n"
        "MIGRATION_MODULES = {'laboratory': 'later_migrations'}"
    )
    later = install()
    present = dict(later.env)
    later.env |= {"PYTHONPATH": str(tmp_path), "DJANGO_SETTINGS_MODULE": "later_settings"}
    later.run("migrate")
    later.run("restore", backup)
    assert later.python(PRINT_LETTERS).strip() == f"[({len('Águas 100% “µS”')},)]"
    later.run("verify_records")

    later.run("backup", tmp_path / "later.zip")
    assert "newer release" in install().run("restore", tmp_path / "later.zip", status=1)
    later.env = present
    assert "newer release" in later.run("serve", "--port=0", status=1)


def test_a_load_that_fails_leaves_nothing_and_can_be_tried_again(install, backup, tmp_path):
    def lose_the_logo(members, manifest):
        members["tables/laboratory.storedfile.jsonl"] = b""
        empty = {"rows": 0, "sha256": hashlib.sha256().hexdigest()}
        manifest["tables"]["laboratory.storedfile"] |= empty

    target = install()
    broken = rewritten(backup, tmp_path / "broken.zip", lose_the_logo)
    assert "Nothing was loaded" in target.run("restore", broken, status=1)
    assert target.rows() == []
    assert "Restored" in target.run("restore", backup)


def test_a_restore_never_replaces_records(source, backup):
    before = source.rows()
    assert "holds records" in source.run("restore", backup, status=1)
    assert source.rows() == before


def alter_a_row(members, manifest):
    members[CUSTOMERS] = members[CUSTOMERS].replace(b"100", b"101")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (alter_a_row, "damaged.*laboratory.customer"),
        (lambda members, manifest: members.pop(CUSTOMERS), "damaged"),
        (lambda members, manifest: manifest.pop("migrations"), "damaged"),
        (lambda members, manifest: manifest.update(format=2, tables=None), "newer release"),
        (lambda members, manifest: manifest.update(is_demo=True), "backup of the demo"),
    ],
)
def test_a_bad_backup_is_refused_before_the_database_is_opened(backup, tmp_path, change, reason):
    with pytest.raises(CommandError, match=reason):
        restore_backup(rewritten(backup, tmp_path / "bad.zip", change), allow_demo=False)


@pytest.mark.parametrize("kept", [0, 0.5, 0.99])
def test_a_backup_that_was_cut_short_is_refused(backup, tmp_path, kept):
    content = backup.read_bytes()
    (tmp_path / "cut.zip").write_bytes(content[: int(len(content) * kept)])
    with pytest.raises(CommandError, match="damaged"):
        restore_backup(tmp_path / "cut.zip", allow_demo=False)


def test_a_backup_replaces_no_file_and_needs_a_lab(install, source, backup, tmp_path):
    assert "exists already" in source.run("backup", backup, status=1)
    assert "Cannot write" in source.run("backup", tmp_path / "absent/lab.zip", status=1)
    assert "holds no lab" in install().run("backup", tmp_path, status=1)
    assert list(tmp_path.iterdir()) == []


def test_the_lab_works_on_during_a_backup_that_shows_one_instant(
    transactional_db, customer, tmp_path, monkeypatch
):
    entries = AuditEntry.objects.count()
    write_rows = save.write_rows

    def add_a_customer():
        Customer.objects.create(name="Novo", address="Rua")
        connection.close()

    def write_rows_while_someone_works(*arguments):
        writer = threading.Thread(target=add_a_customer)
        writer.start()
        writer.join(20)
        assert not writer.is_alive()
        return write_rows(*arguments)

    monkeypatch.setattr(save, "write_rows", write_rows_while_someone_works)
    save.save_backup(tmp_path / "lab.zip")
    with open_checked(tmp_path / "lab.zip") as (_archive, manifest):
        assert manifest.tables["laboratory.customer"].rows == 1
        assert manifest.tables["laboratory.auditentry"].rows == entries
        assert Customer.objects.count() == 1 + len(manifest.tables)


NUMBERING = """
from laboratory.restoring.models import UnsettledRestore
from laboratory.services.numbering import next_number
print(UnsettledRestore.objects.exists(), next_number("RE"), next_number("CC"))
"""


def test_a_script_may_settle_the_next_numbers_or_leave_them_waiting(install, backup):
    year = timezone.localdate().year
    silent, told = install(), install()
    assert "until a quality manager confirms" in silent.run("restore", backup)
    assert silent.python(NUMBERING).startswith("True")
    told.run("restore", backup, f"--next=RE-{year}-0042", "--none-issued-since")
    assert told.python(NUMBERING).split() == ["False", f"RE-{year}-0042", f"CC-{year}-0001"]
    assert "FAILED" not in told.run("verify_records")

"""A pytest plugin: slow things that a run builds once, however many processes it has."""

import fcntl
import shutil

import pytest
from django.db import transaction

from labincerteza.backup.archive import open_checked, read_lines
from labincerteza.backup.restore import _load_table
from labincerteza.backup.tables import record_tables
from labincerteza.search.index import rebuild
from tests.operations.installation import Installation


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory, worker_id):
    """The data folder of a small real lab, in which the demo was then built by its command.

    It also holds `demo.zip`, and `rows.txt`: the real lab's rows from before the demo.
    """
    own = tmp_path_factory.getbasetemp()
    shared = own if worker_id == "master" else own.parent
    folder = shared / "laboratório com demonstração"
    with (shared / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "demo.zip").exists():
            shutil.rmtree(folder, ignore_errors=True)
            installation = Installation(folder).with_small_lab()
            installation.env["LABINCERTEZA_URL"] = "https://lab.example.com"
            (folder / "rows.txt").write_text("\n".join(installation.rows()))
            installation.run("demo", "--build-only")
            installation.run("--demo", "backup", folder / "demo.zip")
    return folder


def load_demo(folder):
    """Fill the test database with the demo's rows, far quicker than building it."""
    models = record_tables()
    with open_checked(folder / "demo.zip") as (archive, manifest), transaction.atomic():
        for name, table in manifest.tables.items():
            _load_table(models[name], table, read_lines(archive, name))
        rebuild()

"""The demo as a command, beside a real lab."""

import socket

import pytest

from labincerteza import demo, server
from labincerteza.management.commands.demo import listen
from laboratory.errors import Refused
from tests.operations.installation import Installation


@pytest.fixture(scope="module")
def real_lab(demo_folder):
    installation = Installation(demo_folder)
    installation.env["LABINCERTEZA_URL"] = "https://lab.example.com"
    return installation


@pytest.fixture(scope="module")
def demo_backup(demo_folder):
    return demo_folder / "demo.zip"


@pytest.fixture(scope="module")
def demo_rows(real_lab):
    return real_lab.rows("--demo")


def test_the_demo_leaves_a_real_labs_database_alone(real_lab, demo_rows):
    assert real_lab.rows() == (real_lab.folder / "rows.txt").read_text().splitlines()
    assert any('"is_demo": true' in row for row in demo_rows)


def test_the_demo_serves_on_loopback_and_is_not_built_again(real_lab, demo_rows):
    with real_lab.serving("demo") as running:
        assert running.wait_until_ready().hostname == "127.0.0.1"
        for username, _role in demo.SIGN_INS:
            assert running.printed(r"^  (\S+)") == username
        assert running.printed(r"password: (\S+)") == demo.PASSWORD
        assert "Entrar" in running.request("/sign-in/").text
    assert real_lab.rows("--demo") == demo_rows


@pytest.fixture(scope="module")
def restored(install, demo_backup):
    """From the demo's SQLite into this run's kind of database."""
    installation = install()
    assert "backup of the demo" in installation.run("restore", demo_backup, status=1)
    installation.run("restore", demo_backup, "--allow-demo")
    return installation


def test_a_restored_demo_is_never_served_as_a_real_lab(restored):
    assert "demo database" in restored.run("serve", "--port=0", status=1)


def test_a_restored_lab_has_the_same_rows_and_files_and_verifies(restored, demo_rows):
    assert sum(row.startswith("reports.document ") for row in demo_rows) == 13
    assert restored.rows() == demo_rows
    assert "Frozen results: ok" in restored.run("verify_records")


def test_the_demo_is_built_only_in_an_empty_database(lab):
    with pytest.raises(Refused):
        demo.build_demo()


def test_the_demo_moves_to_a_free_port(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = other.getsockname()[1]
        monkeypatch.setattr(server, "DEFAULT_PORT", taken)
        with listen(None) as listener:
            assert listener.getsockname()[1] != taken


@pytest.mark.postgresql
def test_a_lab_moves_back_from_postgresql_to_sqlite(install, restored, demo_rows, tmp_path):
    restored.run("backup", tmp_path / "from-postgresql.zip")
    sqlite = install("sqlite")
    sqlite.run("restore", tmp_path / "from-postgresql.zip", "--allow-demo")
    assert sqlite.rows() == demo_rows
    sqlite.run("verify_records")

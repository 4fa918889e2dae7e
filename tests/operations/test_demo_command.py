"""Everything that needs the demo lab is here, so that it is built once."""

import socket
from zipfile import ZipFile

import pytest

from labincerteza import demo, server
from labincerteza.management.commands.demo import listen
from laboratory.errors import Refused


@pytest.fixture(scope="module")
def real_lab(install):
    """A real lab, on whose computer someone has built the demo."""
    installation = install().with_small_lab()
    installation.env["LABINCERTEZA_URL"] = "https://lab.example.com"
    installation.rows_before = installation.rows()
    installation.run("demo", "--build-only")
    return installation


@pytest.fixture(scope="module")
def demo_backup(real_lab):
    path = real_lab.folder / "demo.zip"
    real_lab.run("--demo", "backup", path)
    return path


def test_the_demo_leaves_a_real_labs_database_alone(real_lab):
    assert real_lab.rows() == real_lab.rows_before
    assert any('"is_demo": true' in row for row in real_lab.rows("--demo"))


def test_the_demo_serves_on_loopback_and_is_not_built_again(real_lab):
    before = real_lab.rows("--demo")
    with real_lab.serving("demo") as running:
        assert running.wait_until_ready().hostname == "127.0.0.1"
        for username, _role in demo.SIGN_INS:
            assert running.printed(r"^  (\S+)") == username
        assert running.printed(r"password: (\S+)") == demo.PASSWORD
        assert "Entrar" in running.request("/sign-in/").text
    assert real_lab.rows("--demo") == before


def test_a_demo_is_neither_restored_nor_served_as_a_real_lab(install, demo_backup):
    target = install()
    assert "backup of the demo" in target.run("restore", demo_backup, status=1)
    target.run("restore", demo_backup, "--allow-demo")
    assert "demo database" in target.run("serve", "--port=0", status=1)


def test_the_demo_is_built_only_in_an_empty_database(lab):
    with pytest.raises(Refused):
        demo.build_demo()


def test_the_demo_moves_to_a_free_port(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = other.getsockname()[1]
        monkeypatch.setattr(server, "DEFAULT_PORT", taken)
        with listen(None) as listener:
            assert listener.getsockname()[1] != taken


def test_the_demo_lab_verifies(real_lab):
    assert "Head of the audit trail" in real_lab.run("--demo", "verify_records")


@pytest.mark.postgresql
def test_a_lab_moves_from_sqlite_to_postgresql_and_back(install, real_lab, demo_backup, tmp_path):
    original = real_lab.rows("--demo")
    postgres, sqlite = install("postgresql"), install("sqlite")
    postgres.run("restore", demo_backup, "--allow-demo")
    postgres.run("backup", tmp_path / "from-postgres.zip")
    sqlite.run("restore", tmp_path / "from-postgres.zip", "--allow-demo")
    for installation in (postgres, sqlite):
        assert installation.rows() == original
        installation.run("verify_records")
    files = "tables/laboratory.storedfile.jsonl"
    with ZipFile(demo_backup) as first, ZipFile(tmp_path / "from-postgres.zip") as second:
        assert first.read(files) == second.read(files)

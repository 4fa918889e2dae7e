"""Scheduled work and stopping, in real processes."""

import os
import signal
import socket
import time

import pytest

from labincerteza.data_folder import read_settings_file
from tests.operations.test_serve import FROM_PROXY, PRODUCTION

CHOOSE_FOLDER = """
from labincerteza.models import ServerSettings
ServerSettings.objects.create(backup_folder={folder!r})
"""
PRINT_TROUBLES = """
from django.utils import translation
from labincerteza.unattended.troubles import troubles
with translation.override("en"):
    print(troubles())
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_killed_backup_is_made_after_all_and_by_only_one_of_two_processes(install):
    installation = install().with_small_lab()
    backups = installation.folder / "backups"
    with installation.start("run_jobs", start_new_session=True) as killed:
        wait_for(lambda: list(backups.glob("*.zip")))
        os.killpg(killed.pid, signal.SIGKILL)
    assert not list(backups.glob("*daily*"))

    with installation.start("run_jobs") as one, installation.start("run_jobs") as other:
        printed = one.communicate()[0] + other.communicate()[0]
    assert (one.returncode, other.returncode) == (0, 0)
    assert sorted(line.partition(":")[0] for line in printed.splitlines()) == [
        *("backup", "digest", "verify")
    ]
    assert len(list(backups.glob("labincerteza-daily-*.zip"))) == 1
    assert not list(installation.folder.glob("trial-restore-*"))


def test_a_missing_disk_and_an_altered_record_are_both_told(install, tmp_path):
    installation = install().with_small_lab()
    alter = "from django.db import connection\n"
    alter += "connection.cursor().execute('UPDATE laboratory_customer SET address = 5')"
    installation.python(CHOOSE_FOLDER.format(folder=str(tmp_path / "away")) + alter)
    printed = installation.run("run_jobs", status=1)
    assert "Cannot write" in printed
    assert "but the audit trail says" in printed
    told = installation.python(PRINT_TROUBLES)
    assert "This failed: Backup" in told
    assert "This failed: Verification" in told
    assert not (tmp_path / "away").exists()


def test_stopping_waits_for_a_request_under_way_and_the_trail_has_the_callers_address(install):
    installation = install().with_small_lab()
    installation.env |= PRODUCTION
    with installation.serving("serve") as server:
        headers = FROM_PROXY | {"Origin": "https://lab.example.com"}
        headers["X-Forwarded-For"] = "192.0.2.1, 192.0.2.44"
        server.post_form("/sign-in/", {"username": "analyst", "password": "wrong"}, headers)
        with socket.create_connection((server.address.hostname, server.address.port)) as caller:
            caller.sendall(b"GET /health/ HTTP/1.1\r\nHost: localhost\r\n")
            assert server.request("/health/").status == 200
            server.process.send_signal(signal.SIGTERM)
            time.sleep(7)
            caller.sendall(b"\r\n")
            assert caller.recv(100).startswith(b"HTTP/1.1 200")
        assert server.process.wait(30) == 0
    (failure,) = (row for row in installation.rows() if "sign-in-failed" in row)
    assert "192.0.2.44" in failure


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_settings_file_is_read_as_windows_writes_it(tmp_path, monkeypatch, encoding):
    environment = {"LABINCERTEZA_URL": "first"}
    monkeypatch.setattr("os.environ", environment)
    text = "# Nota\r\nLABINCERTEZA_SIGNING_KEY = C:\\novo\\chave ç.pfx\r\n"
    text += 'LABINCERTEZA_SIGNING_PASSWORD="$a=b #"\r\nLABINCERTEZA_URL=second\r\n'
    (tmp_path / "settings.txt").write_bytes(text.encode(encoding))
    read_settings_file(tmp_path)
    assert list(environment.values()) == ["first", "C:\\novo\\chave ç.pfx", "$a=b #"]

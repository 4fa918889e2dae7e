import json
import re
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import OperationalError, connection

from budgets.procedures.catalogue import BUILTINS
from labincerteza.data_folder import stored_secret_key
from tests.operations.installation import ROOT
from tests.support import PASSWORD

PRODUCTION = {"LABINCERTEZA_URL": "https://lab.example.com"}
FROM_PROXY = {"Host": "lab.example.com", "X-Forwarded-Proto": "https"}


def test_servers_that_start_together_migrate_once_and_their_one_code_sets_up_the_lab(install):
    installation = install()
    with installation.serving("serve") as first, installation.serving("serve") as second:
        codes = set()
        for server in (first, second):
            assert server.request("/setup/").status == 200
            assert server.request("/static/css/app.css").status == 200
            codes.add(server.printed(r"set-up code: (\w{4}-\w{4}-\w{4})$"))
        [code] = codes
        answers = {"lab_name": "Novo", "lab_address": "Rua 1", "name": "A", "username": "admin"}
        answers |= {"new_password": PASSWORD, "repeated": PASSWORD}
        assert first.post_form("/setup/", answers | {"code": "AAAA-AAAA-AAAA"}).status == 200
        assert first.post_form("/setup/", answers | {"code": code}).status == 302
        assert second.request("/setup/").headers["Location"] == "/sign-in/"
    assert (first.process.returncode, second.process.returncode) == (0, 0)
    procedures = [row for row in installation.rows() if row.startswith("budgets.procedure ")]
    assert len(procedures) == len(BUILTINS)


def test_behind_an_https_proxy_pages_and_forms_work_and_nothing_else_does(install):
    installation = install().with_small_lab()
    installation.env |= PRODUCTION
    with installation.serving("serve") as server:
        page = server.request("/sign-in/", FROM_PROXY)
        assert page.status == 200
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        assert "Secure" in page.headers["Set-Cookie"]

        headers = FROM_PROXY | {"Origin": "https://lab.example.com"}
        form = {"username": "", "password": ""}
        assert server.post_form("/sign-in/", form, headers).status == 200

        assert server.request("/sign-in/").headers["Location"] == "https://lab.example.com/sign-in/"
        assert server.request("/sign-in/", FROM_PROXY | {"Host": "other.example"}).status == 400
        assert server.request("/health/").status == 200


def test_the_deployment_check_is_clean_with_the_documented_settings(install):
    installation = install("sqlite")
    installation.env |= PRODUCTION
    assert "no issues" in installation.run("check", "--deploy", "--fail-level=WARNING")


def instruction(name):
    """The arguments of the Dockerfile's last instruction of this name."""
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
    return json.loads(re.findall(rf"^{name} [^[]*(\[.*\])$", text, re.MULTILINE)[-1])


@pytest.mark.postgresql
def test_the_images_entry_command_and_health_check_work_on_postgresql(install):
    program, *arguments = instruction("ENTRYPOINT") + instruction("CMD")
    assert program == "labincerteza"
    installation = install("postgresql")
    installation.env |= PRODUCTION
    # The later options win: a test listens on loopback, on a free port.
    with installation.serving(*arguments, "--host=127.0.0.1") as server:
        assert server.request("/setup/", FROM_PROXY).status == 200
        health_check = instruction("HEALTHCHECK")[-1]
        assert "127.0.0.1:8000" in health_check
        installation.env["no_proxy"] = "*"
        installation.python(health_check.replace(":8000", f":{server.address.port}"))
    assert not list(installation.folder.glob("*.sqlite3"))


def test_a_taken_port_is_named(install):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert f"port {port}" in install("sqlite").run("serve", "--port", port, status=1)


@pytest.mark.parametrize("address", ["lab.example.com", "https://example.com/lab"])
def test_a_mistyped_public_address_is_explained(install, address):
    installation = install("sqlite")
    installation.env["LABINCERTEZA_URL"] = address
    assert "LABINCERTEZA_URL is" in installation.run("check", status=1)


def test_processes_that_start_together_share_one_private_secret_key(tmp_path):
    with ThreadPoolExecutor(16) as pool:
        [key] = set(pool.map(stored_secret_key, [tmp_path] * 16))
    [file] = tmp_path.iterdir()
    assert len(key) >= 50
    assert file.stat().st_mode & 0o077 == 0


def test_health_follows_the_database(client, db, monkeypatch):
    def refuse():
        raise OperationalError

    assert client.get("/health/").json() == {"status": "ok"}
    with monkeypatch.context() as patch:
        patch.setattr(connection, "cursor", refuse)
        assert client.get("/health/").status_code == 503

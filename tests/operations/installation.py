"""An installation of the product, driven from outside as its operator would."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

ROOT = Path(__file__).resolve().parents[2]
TIME_LIMIT = 600

SMALL_LAB = """
from django.core.management import call_command
from budgets.models import ImportAnswers
from laboratory.canonical import sha256
from laboratory.models import Customer, Lab, StoredFile, User
call_command("migrate", verbosity=0)
content = bytes(range(256)) * 40
logo = StoredFile.objects.create(name="logo.png", sha256=sha256(content), content=content)
Lab.objects.create(name="Laboratório de Teste", address="Rua 1\\r\\nSala\\u2028 2", logo=logo)
User.objects.create(username="analyst", name="Analista", role="analyst")
Customer.objects.create(name="Águas 100% “µS”", address="A")
ImportAnswers.objects.create(fingerprint="f", description="CON-1", roles={"rows:Ç": "readings"})
Customer.objects.create(name="Removido", address="B").delete()
"""

# Every value of every row, read through the ORM and not through the backup's code.
PRINT_ROWS = """
import hashlib, json
from django.apps import apps
for label in "laboratory instruments budgets samples quality reports labincerteza".split():
    for model in apps.get_app_config(label).get_models(include_auto_created=True):
        for row in model._base_manager.order_by("pk").values():
            for name, value in row.items():
                if isinstance(value, bytes | memoryview):
                    row[name] = hashlib.sha256(value).hexdigest()
            print(model._meta.label_lower, json.dumps(row, sort_keys=True, default=repr))
"""


class Installation:
    def __init__(self, folder, database_url=""):
        self.folder = folder
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("LABINCERTEZA_", "DJANGO_"))
        }
        self.env = inherited | {"LABINCERTEZA_DATA": str(folder), "DATABASE_URL": database_url}

    def start(self, *arguments, **options):
        command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
        return subprocess.Popen(
            command, env=self.env, stdout=subprocess.PIPE, encoding="utf-8", **options
        )

    def run(self, *arguments, status=0, stdin=""):
        """What the command printed, on standard output and then on standard error."""
        process = self.start(*arguments, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
        try:
            output = "".join(process.communicate(stdin, timeout=TIME_LIMIT))
        finally:
            process.kill()
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output

    def python(self, code, *before):
        return self.run(*before, "shell", "--verbosity=0", "--command", code)

    def with_small_lab(self):
        self.python(SMALL_LAB)
        return self

    def rows(self, *before):
        return self.python(PRINT_ROWS, *before).splitlines()

    @contextmanager
    def serving(self, *arguments):
        with self.start(*arguments, "--port=0") as process:
            try:
                yield Server(process)
            finally:
                process.send_signal(signal.SIGTERM)


class Server:
    def __init__(self, process):
        self.process = process
        self.address = None

    def printed(self, pattern):
        """Waits for the next line that matches, and gives its group."""
        for line in self.process.stdout:
            if found := re.search(pattern, line):
                return found[1]
        raise AssertionError(f"The server stopped before it printed {pattern}")

    def wait_until_ready(self):
        self.address = self.address or urlsplit(self.printed(r"listening at (\S+)"))
        return self.address

    def request(self, path, headers=None, body=None):
        address = self.wait_until_ready()
        connection = HTTPConnection(address.hostname, address.port, timeout=60)
        connection.request("POST" if body else "GET", path, body, headers or {})
        response = connection.getresponse()
        response.text = response.read().decode()
        connection.close()
        return response

    def post_form(self, path, fields, headers=None):
        """Opens the page and sends its form, as a browser would."""
        page = self.request(path, headers)
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
        headers = (headers or {}) | {
            "Cookie": page.headers["Set-Cookie"].split(";")[0],
            "Content-Type": "application/x-www-form-urlencoded",
        }
        return self.request(path, headers, urlencode(fields | {"csrfmiddlewaretoken": token}))

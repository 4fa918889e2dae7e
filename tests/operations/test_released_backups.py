"""Every release's backup of the demo lab must restore, verify and open in every later release.

`scripts/release-backup` writes one. Once its release is out, a backup is never written again.
"""

import base64
import hashlib
import json
from zipfile import ZipFile

import pytest

from tests.operations.installation import ROOT

RELEASES = ["1", "2"]

# As an auditor would: open every worksheet and document, and download every PDF.
READ_EVERYTHING = """
import hashlib
from django.test import Client
from django.urls import reverse
from budgets.models import Worksheet
from laboratory.models import User
from reports.models import Document
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(role="auditor"), "django.contrib.auth.backends.ModelBackend")
for record in [*Worksheet.objects.all(), *Document.objects.all()]:
    assert record.number in client.get(record.get_absolute_url()).text, record
for document in Document.objects.all():
    pdf = client.get(reverse("document-pdf", args=[document.pk])).content
    print(document.number, hashlib.sha256(pdf).hexdigest())
"""


def pdfs_in(backup):
    """Each document's number and the hash of its PDF, read without the product's code."""
    with ZipFile(backup) as archive:
        tables = json.loads(archive.read("manifest.json"))["tables"]

        def rows(name):
            lines = archive.read(f"tables/{name}.jsonl").splitlines()
            columns = tables[name]["columns"]
            return [dict(zip(columns, json.loads(line), strict=True)) for line in lines]

        files = {
            row["id"]: base64.b64decode(row["content"]) for row in rows("laboratory.storedfile")
        }
        documents = rows("reports.document")
    return {row["number"]: hashlib.sha256(files[row["pdf_id"]]).hexdigest() for row in documents}


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_backup_restores_verifies_and_serves_the_same_pdfs(install, release):
    backup = ROOT / "tests/released" / release / "demo.zip"
    installation = install()
    installation.run("restore", backup, "--allow-demo")
    installation.run("verify_records")
    served = dict(line.split() for line in installation.python(READ_EVERYTHING).splitlines())
    assert served
    assert served == pdfs_in(backup)

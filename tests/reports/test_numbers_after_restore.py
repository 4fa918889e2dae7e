import io

import pytest
from django.urls import reverse
from django.utils import timezone

from labincerteza.management.commands import restore
from laboratory.errors import Refused
from laboratory.restoring.models import UnsettledRestore
from laboratory.services.numbering import next_number
from reports.verification import check_documents
from tests.calibrations import issue_from

pytestmark = pytest.mark.usefixtures("title_only", "english")


def test_issuing_waits_for_the_next_numbers_and_the_gap_is_explained(bench, manager, client_of):
    first = issue_from(bench.approved(), manager)
    worksheet = bench.approved()
    UnsettledRestore.objects.create(backup_made_at=timezone.now())
    with pytest.raises(Refused, match="restored from a backup"):
        issue_from(worksheet, manager)

    client, url = client_of(manager, "en"), reverse("numbers-settle")
    assert url in client.get(reverse("home")).text
    typed = {prefix: next_number(prefix) for prefix in ("CC", "AM", "PL", "SOL")}
    for unsound in ("", first.number, "RE-1999-0008", "CC-8", "99999999"):
        assert client.post(url, typed | {"RE": unsound}).context["form"].errors.keys() == {"RE"}
    assert client.post(url, typed | {"RE": "8"}).status_code == 302

    assert url not in client.get(reverse("home")).text
    assert issue_from(worksheet, manager).number.endswith("-0008")
    assert list(check_documents()) == []


def test_a_terminal_is_asked(db, monkeypatch):
    UnsettledRestore.objects.create(backup_made_at=timezone.now())
    answers = iter(["12", "3"])
    monkeypatch.setattr("builtins.input", lambda _prompt: next(answers))
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    restore.Command(stdout=io.StringIO())._settle([], none_issued_since=False, no_input=False)
    assert (next_number("RE")[-4:], next_number("CC")[-4:]) == ("0012", "0003")
    assert not UnsettledRestore.objects.exists()

"""Real threads and processes, each with its own connection to the database."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from django.db import connection

from laboratory.models import AuditEntry, StoredFile, User
from laboratory.services.audit import check_chain
from reports.models import Document
from reports.order import Order
from reports.services.issuing import issue, withdraw
from reports.services.results import awaiting_issue, results_of
from reports.verification import check_documents
from tests.builders import TAP_WATER, days
from tests.calibrations import issue_from
from tests.reports.support import Printed
from tests.support import PASSWORD
from tests.worksheets.test_several_people import at_once, successes

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("title_only")]

ROOT = Path(__file__).resolve().parents[2]
TIME_LIMIT = 300


@pytest.fixture
def start_issuer(tmp_path):
    """Starts `tests.reports.issuer` on this test's database, and waits until it is ready."""
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings", "TMPDIR": str(tmp_path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}

    def start(results, pause="-"):
        arguments = [connection.settings_dict["NAME"], pause, *(str(each.pk) for each in results)]
        command = [sys.executable, "-m", "tests.reports.issuer", *arguments]
        process = started.enter_context(
            subprocess.Popen(command, cwd=ROOT, env=environment, **pipes)
        )
        started.callback(process.kill)
        assert process.stdout.readline() == "ready\n"
        return process

    with ExitStack() as started:
        yield start


def assert_whole():
    assert [*check_documents(), *check_chain()] == []


def test_a_double_click_issues_once_and_both_clicks_arrive_at_it(
    bench, calibrations, customer, manager, client_of
):
    result = bench.approved().results.get()
    calibration = calibrations.approve(calibrations.simulator(points=1))
    addresses = [f"report/{customer.pk}", f"certificate/{calibration.pk}"] * 3
    clients = [client_of(manager) for _ in addresses]
    fields = {"results": [result.pk], "language": "pt-br", "password": PASSWORD}

    def click(index):
        return clients[index].post(f"/documents/new/{addresses[index]}/", fields)["Location"]

    arrived = at_once(len(addresses), click)
    report, certificate = Document.objects.order_by("-kind")
    assert arrived == [report.get_absolute_url(), certificate.get_absolute_url()] * 3
    assert [click(0), click(1)] == arrived[:2]
    assert_whole()


def test_twenty_issues_at_once_from_three_processes_take_consecutive_numbers(
    bench, manager, start_issuer
):
    results = results_of(bench.approved({f"Poço {place}": TAP_WATER for place in range(20)}))
    others = [start_issuer(results[16:18]), start_issuer(results[18:])]

    def act(index):
        if index < 16:
            user = User.objects.get(pk=manager.pk)
            return issue(user=user, order=Order(results=[results[index]]))
        others[index - 16].stdin.write("\n")
        return others[index - 16].wait(TIME_LIMIT)

    outcomes = at_once(18, act)
    assert len(successes(outcomes)) == 18
    assert outcomes[16:] == [0, 0]
    documents = Document.objects.order_by("pk")
    expected = [f"RE-{days(0).year}-{place:04d}" for place in range(1, 21)]
    assert [each.number for each in documents] == expected
    for document in documents:
        [attached] = Printed(document).attachments.values()
        assert json.loads(attached)["number"] == document.number
    assert_whole()


def test_amending_and_withdrawing_at_once_leaves_one_outcome(bench, manager):
    worksheet = bench.approved()
    first = issue_from(worksheet, manager)

    def act(index):
        document = Document.objects.get(pk=first.pk)
        if index == 3:
            return withdraw(user=manager, document=document, reason="Amostra trocada.")
        return issue_from(worksheet, manager, replaces=document, changes="Idioma", reason="Pedido")

    assert len(successes(at_once(4, act))) == 1
    first = Document.objects.get(pk=first.pk)
    assert hasattr(first, "withdrawal") != hasattr(first, "replacement")
    assert_whole()


@pytest.mark.parametrize("pause", ["print_document", "_record"], ids=["drawn", "not committed"])
def test_a_process_killed_while_issuing_leaves_nothing_and_holds_nobody_up(
    bench, customer, manager, start_issuer, pause
):
    worksheet = bench.approved()
    before = StoredFile.objects.count(), AuditEntry.objects.count()
    kill_when_paused(start_issuer(results_of(worksheet), pause))
    assert not Document.objects.exists()
    assert (StoredFile.objects.count(), AuditEntry.objects.count()) == before
    assert awaiting_issue(customer.pk) == results_of(worksheet)
    assert issue_from(worksheet, manager).number.endswith("-0001")
    assert_whole()


def test_a_process_killed_before_it_could_answer_leaves_a_whole_document(
    bench, customer, start_issuer
):
    kill_when_paused(start_issuer(results_of(bench.approved()), "issue"))
    assert "113,6 1,2 µS/cm" in Printed(Document.objects.get()).text
    assert awaiting_issue(customer.pk) == []
    assert_whole()


def kill_when_paused(process):
    process.stdin.write("\n")
    assert process.stdout.readline() == "paused\n"
    process.kill()
    assert process.wait(TIME_LIMIT) != 0

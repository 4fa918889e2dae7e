"""E-mail, through a real SMTP server, and what a customer's link shows."""

import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from labincerteza.messaging.outbox import send_waiting
from labincerteza.messaging.services import post_digests, share_order
from labincerteza.models import Delivery, ServerSettings
from laboratory.models import AuditEntry, Customer
from laboratory.restoring.models import UnsettledRestore
from reports.models import Document
from reports.services.issuing import withdraw
from tests.calibrations import issue_from
from tests.samples.water import WaterLab
from tests.support import PASSWORD
from tests.unattended.conftest import SMTP_PASSWORD

NEW_PASSWORD = "quatro palavras bem soltas"


@pytest.fixture
def document(bench, manager):
    return issue_from(bench.approved(), manager)


def ask_to_send(client, document):
    client.post(f"/documents/{document.pk}/send/", {"recipient": "cliente@example.com"})


def path_in(letter):
    return re.search(r"https://lab\.example\.com(\S+)", letter.get_body().get_content())[1]


def give_email(person):
    person.email = f"{person.username}@example.com"
    person.save()


def test_a_document_goes_once_byte_for_byte_and_the_sending_is_recorded(
    mailbox, document, manager, client_of
):
    client = client_of(manager)
    for _click in range(2):
        ask_to_send(client, document)
    for _round in range(2):
        send_waiting()

    (letter,) = mailbox.letters
    (attached,) = letter.iter_attachments()
    assert attached.get_content() == bytes(document.pdf.content)
    assert (
        letter["Subject"].strip() == f"Relatório de ensaio {document.number} · Laboratório de Teste"
    )
    assert letter["From"] == "Laboratório de Teste <lab@example.com>"
    entry = AuditEntry.objects.get(action="e-mailed")
    assert (entry.subject, entry.user) == (document.key, manager)
    assert entry.changed_fields() == {"recipient": [None, "cliente@example.com"]}
    assert "cliente@example.com" in client.get(document.get_absolute_url()).text


def test_a_refused_letter_is_tried_again_and_the_administrator_is_told(
    mailbox, document, manager, administrator, client_of
):
    mailbox.is_full = True
    ask_to_send(client_of(manager), document)
    for _round in range(2):
        send_waiting()
        send_waiting()
        Delivery.objects.update(due_at=timezone.now())
    assert Delivery.objects.get().log.count("Mailbox full") == 2
    client = client_of(administrator, "en")
    assert "could not be sent: 1" in client.get("/").text

    mailbox.is_full = False
    client.post("/server/", {"failures": "retry"})
    send_waiting()
    assert len(mailbox.letters) == 1
    assert "could not be sent" not in client.get("/").text


def test_a_restored_copy_sends_nothing_and_nor_does_a_withdrawn_document_go(
    mailbox, document, manager, client_of
):
    ask_to_send(client_of(manager), document)
    restore = UnsettledRestore.objects.create(backup_made_at=timezone.now())
    send_waiting()
    restore.delete()
    withdraw(user=manager, document=document, reason="Amostra trocada.")
    send_waiting()
    assert (mailbox.letters, Delivery.objects.get().state) == ([], "dropped")


def test_settings_that_fail_their_test_message_are_not_saved(mailbox, administrator, client_of):
    stored, client = ServerSettings.current(), client_of(administrator, "en")
    form = {name: getattr(stored, name) for name in ("smtp_host", "smtp_port", "smtp_security")}
    form |= {"smtp_user": "lab", "sender": "lab@example.com", "test_recipient": "eu@example.com"}
    assert "did not take" in client.post("/server/edit/", form | {"password": "wrong"}).text
    assert client.post("/server/edit/", form).status_code == 302
    assert (len(mailbox.letters), ServerSettings.current().smtp_password) == (1, SMTP_PASSWORD)
    assert not AuditEntry.objects.filter(changes__contains=SMTP_PASSWORD).exists()
    assert SMTP_PASSWORD not in client.get("/server/edit/").text


def test_a_forgotten_password_is_chosen_anew_once_and_nobody_learns_who_exists(mailbox, analyst):
    give_email(analyst)
    client = Client()
    names = ("ANALYST", "analyst@example.com", "nobody")
    answers = [client.post("/password/forgotten/", {"name": name}) for name in names]
    assert {answer.url for answer in answers} == {"/sign-in/"}
    send_waiting()

    (letter,) = mailbox.letters
    path, form = path_in(letter), {"new_password": NEW_PASSWORD, "repeated": NEW_PASSWORD}
    assert client.post(path.replace(f"/{analyst.pk}/", "/999/"), form).url != "/sign-in/"
    assert client.post(path, form).url == "/sign-in/"
    assert client.get(path).url == "/password/forgotten/"
    analyst.refresh_from_db()
    assert (analyst.check_password(NEW_PASSWORD), analyst.check_password(PASSWORD)) == (True, False)


def test_the_digest_goes_once_a_day_to_those_for_whom_something_waits(
    mailbox, bench, analyst, manager, administrator
):
    for person in (manager, administrator):
        give_email(person)
    bench.submitted()
    for _run in range(2):
        post_digests()
        send_waiting()
    (letter,) = mailbox.letters
    assert letter["To"] == manager.email
    assert "- Aguardando revisão: 1" in letter.get_content()


def test_a_customers_link_shows_one_order_and_nothing_else(
    mailbox, analyst, manager, customer, client_of
):
    water = WaterLab(analyst, manager, customer)
    ours, later = water.sample("TURBIDEZ"), water.sample("TURBIDEZ", point="Poço 2")
    water.customer = Customer.objects.create(name="Concorrente", address="Rua 3")
    theirs, order = water.sample("TURBIDEZ", point="Poço alheio"), ours.arrival.order
    client_of(analyst).post(f"/samples/orders/{order.pk}/share/", {"recipient": "c@example.com"})
    send_waiting()
    path, stranger = path_in(mailbox.letters[0]), Client()
    assert "Recebida" in stranger.get(path).text

    water.approved("TURBIDEZ", "0.53")
    shown = stranger.get(path).text
    assert "Em análise" in shown
    assert not any(text in shown for text in ("0,53", later.number, theirs.number, "Concorrente"))
    rival = water.report(theirs).document
    water.customer = customer
    report, other = water.report(ours).document, water.report(later).document
    assert stranger.get(f"{path}{report.pk}/").content == bytes(report.pdf.content)
    assert [stranger.get(f"{path}{each.pk}/").status_code for each in (other, rival)] == [404, 404]
    assert stranger.get(report.get_absolute_url()).status_code == 302

    withdraw(user=manager, document=Document.objects.get(pk=report.pk), reason="Erro.")
    assert stranger.get(f"{path}{report.pk}/").status_code == 404
    client_of(analyst).post(f"/samples/orders/{order.pk}/share/", {"end": ""})
    assert stranger.get(path).status_code == 404


def test_a_link_expires(mailbox, analyst, manager, customer, monkeypatch):
    order = WaterLab(analyst, manager, customer).sample("TURBIDEZ").arrival.order
    path, now = f"/order/{share_order(user=analyst, order=order).token}/", timezone.now()
    for days, status in ((29, 200), (31, 404)):
        monkeypatch.setattr(timezone, "now", lambda days=days: now + timedelta(days=days))
        assert Client().get(path).status_code == status

import json

import pytest
from django.utils import timezone

from labincerteza.messaging.outbox import send_waiting
from labincerteza.messaging.services import save_webhook
from labincerteza.messaging.webhooks import signature
from labincerteza.models import Delivery, Webhook
from laboratory.errors import Refused
from reports.services.issuing import withdraw
from tests.calibrations import issue_from
from tests.local_server import local_server


@pytest.fixture
def receiver(administrator):
    class Receiver:
        status, calls = 204, []

    def answer(path, headers, body):
        Receiver.calls.append((path, headers, body))
        return Receiver.status, {"Location": "/elsewhere"}, b""

    with local_server(answer) as address:
        save_webhook(user=administrator, webhook=Webhook(address=f"{address}/hook"))
        yield Receiver


def test_the_signature_is_that_of_the_standard_webhooks_example():
    secret, uid = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    signed = signature(secret, uid, 1614265330, '{"test": 2432232314}')
    assert signed == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_lims_is_told_of_approval_issue_amendment_and_withdrawal(receiver, bench, manager):
    bench.solution()
    Delivery.objects.all().delete()
    worksheet = bench.approved()
    first = issue_from(worksheet, manager)
    second = issue_from(worksheet, manager, replaces=first, changes="Idioma.", reason="Pedido.")
    withdraw(user=manager, document=second, reason="Erro.")
    send_waiting()

    events = [json.loads(body) for _path, _headers, body in receiver.calls]
    assert [(each["type"], each["data"]["id"]) for each in events] == [
        ("worksheet.approved", worksheet.pk),
        ("document.issued", first.pk),
        ("document.amended", second.pk),
        ("document.withdrawn", second.pk),
    ]
    for _path, headers, body in receiver.calls:
        signed = headers["webhook-id"], int(headers["webhook-timestamp"]), body.decode()
        assert headers["webhook-signature"] == signature(Webhook.objects.get().secret, *signed)


def test_a_redirect_is_a_failure_that_is_retried_under_one_id_and_then_given_up(receiver, bench):
    receiver.status = 307
    bench.solution()
    for _round in range(12):
        send_waiting()
        Delivery.objects.update(due_at=timezone.now())
    delivery = Delivery.objects.get()
    assert (delivery.state, delivery.log.count("HTTP 307")) == ("failed", 10)
    seen = {(path, headers["webhook-id"]) for path, headers, _body in receiver.calls}
    assert seen == {("/hook", str(delivery.uid))}


def test_only_an_administrator_sets_an_address_and_it_is_http(manager, administrator):
    with pytest.raises(Refused) as refusal:
        save_webhook(user=manager, webhook=Webhook(address="https://lims.example.com/"))
    assert refusal.value.code == "forbidden"
    for address in ("ftp://lims.example.com/", "lims", "https://a:b@lims.example.com/"):
        with pytest.raises(Refused):
            save_webhook(user=administrator, webhook=Webhook(address=address))
    assert save_webhook(user=administrator, webhook=Webhook(address="http://lims:8080/a")).pk

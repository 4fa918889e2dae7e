"""Tells a LIMS of approvals and documents, signed as the Standard Webhooks specification says."""

import base64
import hmac
import time

import requests
from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.models import Decision
from labincerteza import __version__
from labincerteza.models import Delivery, Webhook
from laboratory.canonical import canonical_json
from laboratory.errors import Refused
from laboratory.models import Audited
from reports.models import Document, Withdrawal

ANNOUNCED = (Decision, Document, Withdrawal)
TIMEOUT_SECONDS = 10
Data = dict[str, int | str | None]


def announce(sender: type[Model], instance: Model, created: bool, **kwargs: object) -> None:
    """Runs inside the transaction that saves the record."""
    event = _event_of(instance) if created else None
    if event is None:
        return
    type, record, data = event
    body = canonical_json({"type": type, "timestamp": timezone.now().isoformat(), "data": data})
    for webhook in Webhook.objects.filter(is_active=True):
        Delivery.objects.create(
            kind=Delivery.Kind.WEBHOOK,
            about=record.key,
            label=f"{type} {data['number']}",
            recipient=str(webhook),
            webhook=webhook,
            body=body,
        )


def _event_of(record: Model) -> tuple[str, Audited, Data] | None:
    """It names the record. The LIMS fetches what it holds with its own token."""
    match record:
        case Decision(verdict=Decision.Verdict.APPROVED | Decision.Verdict.REOPENED):
            sheet = record.worksheet
            data: Data = {"id": sheet.pk, "number": sheet.number, "reference": sheet.reference}
            return f"worksheet.{record.verdict}", sheet, data
        case Document():
            type = "document.amended" if record.replaces_id else "document.issued"
            data = {"id": record.pk, "number": record.number, "replaces": record.replaces_id}
            return type, record, data
        case Withdrawal(document=document):
            return "document.withdrawn", document, {"id": document.pk, "number": document.number}
    return None


def signature(secret: str, uid: str, moment: int, body: str) -> str:
    key = base64.b64decode(secret.removeprefix("whsec_"))
    digest = hmac.digest(key, f"{uid}.{moment}.{body}".encode(), "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def send_webhook(delivery: Delivery) -> None:
    """Raises OSError if it should be tried again. The answer's body is never read."""
    webhook, uid, moment = delivery.webhook, str(delivery.uid), int(time.time())
    if not (webhook and webhook.is_active):
        raise Refused(_("The webhook was switched off."))
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"LabIncerteza/{__version__}",
        "webhook-id": uid,
        "webhook-timestamp": str(moment),
        "webhook-signature": signature(webhook.secret, uid, moment, delivery.body),
    }
    with requests.Session() as session:
        request = requests.Request("POST", webhook.address, headers, data=delivery.body.encode())
        prepared = request.prepare()
        options = session.merge_environment_settings(webhook.address, {}, True, None, None)
        # The adapter itself, since a session reads a redirect's body even if it is not to follow.
        adapter = session.get_adapter(webhook.address)
        try:
            answer = adapter.send(prepared, timeout=TIMEOUT_SECONDS, **options)
        except requests.RequestException as error:
            # Its own text would repeat the address, whose query may hold a secret.
            raise ConnectionError(type(error).__name__) from error
        answer.close()
    if not 200 <= answer.status_code < 300:
        raise OSError(f"HTTP {answer.status_code}")

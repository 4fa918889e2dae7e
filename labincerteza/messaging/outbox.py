"""Sends what waits, and tries again what fails.

A kill between a sending and its record repeats that one, under the same id. Nothing is lost.
"""

import logging
from datetime import timedelta

from django.conf import settings
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labincerteza.messaging.mail import send_email
from labincerteza.messaging.webhooks import send_webhook
from labincerteza.models import Delivery, OrderLink
from laboratory.errors import Refused
from laboratory.locks import ProcessLock
from laboratory.models import record_event
from laboratory.restoring.models import UnsettledRestore
from laboratory.writing import POSTGRES_WRITE_LOCK, writing
from reports.models import Document

logger = logging.getLogger(__name__)

TURN = ProcessLock(POSTGRES_WRITE_LOCK + 2, "-sending")
# After each failure. In all, about four days: longer than a holiday weekend.
WAIT_MINUTES = (1, 5, 30, 120, 300, 600, 1440, 1440, 1440)
AT_ONCE = 200
LONGEST_NOTE = 300
State = Delivery.State


def send_waiting() -> None:
    """A restored copy sends nothing until someone says that it is the lab, by settling numbers."""
    due = Delivery.objects.filter(state=State.WAITING, due_at__lte=timezone.now()).order_by("pk")
    if not due.exists() or UnsettledRestore.objects.exists():
        return
    with TURN.held(wait=False) as is_ours, translation.override(settings.LANGUAGE_CODE):
        # By webhook, or None for e-mail: one that is down must not keep the others waiting.
        troubles: dict[int | None, str] = {}
        for delivery in due[:AT_ONCE] if is_ours else ():
            _attempt(delivery, troubles)


def _attempt(delivery: Delivery, troubles: dict[int | None, str]) -> None:
    if delivery.webhook_id in troubles:
        _failed(delivery, troubles[delivery.webhook_id])
        return
    try:
        (send_webhook if delivery.webhook_id else send_email)(delivery)
    except Refused as refusal:
        _record(delivery, State.DROPPED, refusal.message)
    except Exception as error:  # Whatever went wrong with this one, the rest must go.
        if not isinstance(error, OSError):
            logger.exception("A delivery failed")
        if isinstance(error, TimeoutError | ConnectionError):
            troubles[delivery.webhook_id] = str(error)
        _failed(delivery, str(error) or type(error).__name__)
    else:
        with writing(delivery.asked_by):
            delivery.sent_at = timezone.now()
            _record(delivery, State.SENT, _("Sent"))
            _note_in_the_trail(delivery)


def _failed(delivery: Delivery, why: str) -> None:
    waits = WAIT_MINUTES[delivery.failures :]
    delivery.failures += 1
    delivery.due_at = timezone.now() + timedelta(minutes=waits[0] if waits else 0)
    _record(delivery, State.WAITING if waits else State.FAILED, why)


def _record(delivery: Delivery, state: str, note: str) -> None:
    note = " ".join(note.replace("\0", "").split())[:LONGEST_NOTE]
    delivery.log += f"{timezone.localtime():%d/%m/%Y %H:%M:%S} {note}\n"
    delivery.state = state
    with writing():
        delivery.save()


def _note_in_the_trail(delivery: Delivery) -> None:
    changes = {"recipient": [None, delivery.recipient]}
    if delivery.kind == Delivery.Kind.DOCUMENT:
        record_event("e-mailed", Document.objects.get(pk=delivery.record_id), changes=changes)
    elif delivery.kind == Delivery.Kind.LINK:
        record_event("e-mailed", OrderLink.objects.get(pk=delivery.record_id), changes=changes)

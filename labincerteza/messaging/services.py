"""Asking for something to be sent."""

from datetime import timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from labincerteza.messaging.digest import digest_for
from labincerteza.models import Delivery, OrderLink, ServerSettings, Webhook
from laboratory.access import ADMINISTRATORS, BENCH, require_role
from laboratory.errors import Refused
from laboratory.models import Audited, User
from laboratory.services.saving import save_valid
from laboratory.writing import writing
from reports.models import Document
from reports.services.rules import require_valid
from samples.models import SampleOrder

LINK_DAYS = 30
BETWEEN_RESETS = timedelta(minutes=10)
Kind, State = Delivery.Kind, Delivery.State


def has_email() -> bool:
    return bool(ServerSettings.current().smtp_host)


def may_send_links() -> bool:
    return has_email() and bool(settings.PUBLIC_URL)


def _post(kind: str, about: Audited, recipient: str, user: User | None = None) -> None:
    """A second click on the same button adds nothing."""
    if not has_email():
        raise Refused(_("E-mail is not set up."), code="no-email")
    same = {"kind": kind, "about": about.key, "recipient": recipient}
    if not Delivery.objects.filter(state=State.WAITING, **same).exists():
        Delivery.objects.create(label=str(about)[:200], asked_by=user, **same)


def email_document(*, user: User, document: Document, recipient: str) -> None:
    require_role(user, BENCH)
    with writing(user):
        require_valid(document)
        _post(Kind.DOCUMENT, document, recipient, user)


def share_order(*, user: User, order: SampleOrder, recipient: str = "") -> OrderLink:
    """With no recipient it only makes the link, to be passed on in some other way."""
    require_role(user, BENCH)
    if not settings.PUBLIC_URL:
        raise Refused(_("The administrator must first set LABINCERTEZA_URL."), code="no-address")
    with writing(user):
        expires_at = timezone.now() + timedelta(days=LINK_DAYS)
        link = OrderLink.objects.create(order=order, expires_at=expires_at)
        if recipient:
            _post(Kind.LINK, link, recipient, user)
    return link


def end_links(*, user: User, order: SampleOrder) -> None:
    require_role(user, BENCH)
    with writing(user):
        for link in OrderLink.objects.filter(order=order, expires_at__gt=timezone.now()):
            link.expires_at = timezone.now()
            link.save()


def ask_for_reset(name: str) -> None:
    """It says nothing of whether there is such a person, and cannot be used to flood them."""
    people = User.objects.filter(Q(username=name.lower()) | Q(email__iexact=name), is_active=True)
    recent = Delivery.objects.filter(
        kind=Kind.RESET, created_at__gt=timezone.now() - BETWEEN_RESETS
    )
    with writing():
        for person in people.exclude(email=""):
            if not recent.filter(about=person.key).exists():
                _post(Kind.RESET, person, person.email)


def post_digests() -> None:
    """One a day, even if a kill makes the job run again."""
    people = User.objects.filter(is_active=True, wants_digest=True).exclude(email="")
    today = Delivery.objects.filter(kind=Kind.DIGEST, created_at__date=timezone.localdate())
    for person in people if has_email() else ():
        if digest_for(person) and not today.filter(about=person.key).exists():
            with writing():
                _post(Kind.DIGEST, person, person.email)


def save_webhook(*, user: User, webhook: Webhook) -> Webhook:
    require_role(user, ADMINISTRATORS)
    with writing(user):
        return save_valid(webhook)


def settle_failures(*, user: User, try_again: bool) -> None:
    """For all that has failed: send it again now, or give it up."""
    require_role(user, ADMINISTRATORS)
    failing = Delivery.objects.filter(state__in=(State.WAITING, State.FAILED), failures__gt=0)
    with writing(user):
        state = State.WAITING if try_again else State.DROPPED
        failing.update(state=state, failures=0, due_at=timezone.now())

"""Writes and sends each kind of e-mail, in Portuguese unless a document is in English."""

from collections.abc import Callable
from email.utils import formataddr

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labincerteza.messaging.digest import digest_for
from labincerteza.models import Delivery, OrderLink, ServerSettings
from laboratory.errors import Refused
from laboratory.models import Lab, User
from laboratory.services.files import PDF
from reports.models import Document, Language, State

TIMEOUT_SECONDS = 30


def _letter(subject: str, template: str, **context: object) -> EmailMessage:
    lab = Lab.current()
    body = render_to_string(f"mail/{template}.txt", {"lab": lab, **context})
    subject = " ".join(f"{subject} · {lab.name}".split())
    return EmailMessage(subject, body.strip() + "\n", reply_to=[lab.email] if lab.email else [])


def _document(delivery: Delivery) -> EmailMessage:
    document = Document.objects.get(pk=delivery.record_id)
    if document.state != State.VALID:
        raise Refused(_("The document is no longer valid."))
    is_english = document.language == Language.ENGLISH
    with translation.override("en" if is_english else settings.LANGUAGE_CODE):
        subject = f"{document.get_kind_display()} {document.number}"
        letter = _letter(subject, "document", document=document)
    letter.attach(document.pdf.name, bytes(document.pdf.content), PDF)
    return letter


def _link(delivery: Delivery) -> EmailMessage:
    link = OrderLink.objects.get(pk=delivery.record_id)
    if link.expires_at < timezone.now():
        raise Refused(_("The link is no longer valid."))
    return _letter(f"{_('Order')} {link.order}", "link", link=link)


def _person(delivery: Delivery) -> User:
    people = User.objects.filter(pk=delivery.record_id, is_active=True, email=delivery.recipient)
    if not people:
        raise Refused(_("This is no longer the address of an active person."))
    return people[0]


def _reset(delivery: Delivery) -> EmailMessage:
    """The address comes from the settings, never from the request that asked for it."""
    person = _person(delivery)
    path = reverse("password-choose", args=[person.pk, default_token_generator.make_token(person)])
    address = settings.PUBLIC_URL + path
    return _letter(_("Forgotten password"), "reset", person=person, address=address)


def _digest(delivery: Delivery) -> EmailMessage:
    lines = digest_for(_person(delivery))
    if not lines:
        raise Refused(_("Nothing is due or waiting any more."))
    return _letter(_("To do"), "digest", lines=lines, site=settings.PUBLIC_URL)


WRITERS: dict[str, Callable[[Delivery], EmailMessage]] = {
    Delivery.Kind.DOCUMENT: _document,
    Delivery.Kind.LINK: _link,
    Delivery.Kind.RESET: _reset,
    Delivery.Kind.DIGEST: _digest,
}


def send_email(delivery: Delivery) -> None:
    """Raises OSError if it should be tried again."""
    server = ServerSettings.current()
    letter = WRITERS[delivery.kind](delivery)
    letter.extra_headers["Message-ID"] = f"<{delivery.uid}@{server.sender.partition('@')[2]}>"
    _post(server, letter, delivery.recipient)


def send_test(server: ServerSettings, recipient: str) -> None:
    """At once, so that the administrator sees what the mail server says."""
    try:
        _post(server, _letter(_("Test message"), "test"), recipient)
    except (OSError, UnicodeError) as error:
        message = _("The mail server did not take the message: %(error)s") % {"error": error}
        raise Refused(message, field="smtp_host") from error


def _post(server: ServerSettings, letter: EmailMessage, recipient: str) -> None:
    if not server.smtp_host:
        raise OSError(_("E-mail is not set up."))
    letter.from_email, letter.to = formataddr((Lab.current().name, server.sender)), [recipient]
    backend = EmailBackend(
        host=server.smtp_host,
        port=server.smtp_port,
        username=server.smtp_user,
        password=server.smtp_password,
        use_tls=server.smtp_security == ServerSettings.Security.STARTTLS,
        use_ssl=server.smtp_security == ServerSettings.Security.TLS,
        timeout=TIMEOUT_SECONDS,
    )
    backend.send_messages([letter])

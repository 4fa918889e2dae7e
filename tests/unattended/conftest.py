"""A real mail server and a real receiver of webhooks, both on this computer."""

import asyncio
import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from labincerteza.models import ServerSettings

SMTP_PASSWORD = "senha-smtp"


class Mailbox:
    def __init__(self):
        self.letters, self.is_full = [], False

    async def handle_DATA(self, server, session, envelope):
        if self.is_full:
            return "452 Mailbox full"
        self.letters.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


def check_login(server, session, envelope, mechanism, given):
    return AuthResult(success=given.password == SMTP_PASSWORD.encode(), handled=False)


@pytest.fixture
def mailbox(db, settings):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    box = Mailbox()
    options = {"authenticator": check_login, "auth_required": True, "auth_require_tls": False}
    server = Controller(box, "127.0.0.1", port, asyncio.new_event_loop(), **options)
    server.start()
    settings.PUBLIC_URL = "https://lab.example.com"
    ServerSettings.objects.create(
        smtp_host="127.0.0.1",
        smtp_port=port,
        smtp_security="none",
        smtp_user="lab",
        smtp_password=SMTP_PASSWORD,
        sender="lab@example.com",
    )
    yield box
    server.stop()

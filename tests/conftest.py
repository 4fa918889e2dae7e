import os
import shutil

import pytest
from django.core.management.commands import flush
from django.test import Client
from django.utils import translation

from laboratory.models import Customer, Lab, Role
from tests.builders import ConductivityBench
from tests.support import PASSWORD, drop_triggers, make_user

pytest_plugins = ["tests.strict_templates", "tests.built_once"]

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session", autouse=True)
def flush_past_triggers():
    """Emptying the database between tests has to lift the triggers. Flushing puts them back."""
    original = flush.Command.handle

    def handle(self, **options):
        drop_triggers()
        return original(self, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", handle)
        yield


@pytest.fixture
def english():
    with translation.override("en"):
        yield


@pytest.fixture
def lab(db):
    return Lab.objects.create(name="Laboratório de Teste", address="Rua do Teste, 1, Campinas, SP")


@pytest.fixture
def customer(lab):
    return Customer.objects.create(name="Cliente de Teste", address="Avenida do Cliente, 2")


@pytest.fixture
def analyst(lab):
    return make_user("analyst", Role.ANALYST)


@pytest.fixture
def manager(lab):
    return make_user("manager", Role.MANAGER)


@pytest.fixture
def administrator(lab):
    return make_user("administrator", Role.ADMINISTRATOR)


@pytest.fixture
def auditor(lab):
    return make_user("auditor", Role.AUDITOR)


@pytest.fixture
def bench(analyst, manager, customer):
    return ConductivityBench(analyst, manager, customer)


@pytest.fixture
def client_of():
    """A test client signed in as the given person."""

    def sign_in(user, language="pt-br"):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        client.cookies["django_language"] = language
        return client

    return sign_in


@pytest.fixture(scope="module")
def browser():
    """Playwright holds the thread's event loop while it runs, and signing a PDF needs it."""
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    names += (
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
    )
    executable = next(filter(None, map(shutil.which, names)), None)
    if not executable:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=CHROMIUM_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def page_of(browser, live_server, transactional_db):
    """A Chromium page signed in as the given person. A script or policy error fails the test."""
    contexts, errors = [], []

    def note_policy_violation(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def sign_in(user=None, **options):
        options.setdefault("viewport", {"width": 1366, "height": 900})
        context = browser.new_context(base_url=live_server.url, locale="pt-BR", **options)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", note_policy_violation)
        if user:
            page.goto("/sign-in/")
            page.fill("[name=username]", user.username)
            page.fill("[name=password]", PASSWORD)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        return page

    yield sign_in
    for context in contexts:
        context.close()
    assert errors == []

"""What holds for every page of the app: the policy, escaping, error pages, accessibility."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from laboratory.models import AuditEntry, Customer
from laboratory.services.tokens import create_token
from laboratory.writing import acting

MARKUP = '"><marquee>{{ 7 }}'


@pytest.fixture
def pages(lab, customer, analyst, administrator):
    """The addresses that an administrator can open, with markup typed into every text."""
    with acting(analyst, reason=MARKUP):
        analyst.job_title = customer.contact = customer.address = lab.address = MARKUP
        for record in (analyst, customer, lab):
            record.name = MARKUP
            record.save()
    today = timezone.localdate()
    create_token(
        user=administrator, acts_for=analyst, name=MARKUP, scopes=["read"], expires_on=today
    )
    names = ["user-list", "user-create", "lab-profile", "lab-edit", "customer-list"]
    names += ["token-list", "token-create", "audit-trail", "password-change"]
    return [
        *map(reverse, names),
        *(reverse(n, args=[analyst.pk]) for n in ("user-detail", "user-edit", "password-reset")),
        reverse("customer-detail", args=[customer.pk]),
        reverse("record-history", args=[customer.key]),
        reverse("audit-entry", args=[AuditEntry.objects.filter(record=customer.key).first().pk]),
    ]


def test_typed_text_stays_text_under_a_strict_policy(pages, administrator, client_of):
    client = client_of(administrator)
    for url in pages:
        response = client.get(url, {"q": MARKUP})
        assert response.status_code == 200, url
        assert "<marquee" not in response.text, url
        assert "&lt;marquee&gt;{{ 7 }}" in response.text, url
        policy = response["Content-Security-Policy"]
        assert "default-src 'none'; script-src 'self';" in policy
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy


def test_pages_pass_axe(page_of, pages, administrator):
    page = page_of(administrator)
    for url in [*pages, "/sign-in/", "/no-such-page/", reverse("customer-create")]:
        page.goto(url)
        results = Axe().run(page)
        assert results.violations_count == 0, url + results.generate_report()


def test_refusals_are_explained_in_portuguese(auditor, client_of):
    client = client_of(auditor)
    answers = [
        (client.get("/", headers={"host": "unlisted.invalid"}), 400, "LABINCERTEZA_HOSTS"),
        (client.get(reverse("customer-create")), 403, "A sua função"),
        (Client(enforce_csrf_checks=True).post("/sign-in/"), 403, "formulário expirou"),
        (client.get("/no-such-page/"), 404, "não existe"),
        (Client().get("/no-such-page/"), 404, "não existe"),
    ]
    for response, status, words in answers:
        assert response.status_code == status
        assert words in response.text


def test_a_crash_shows_no_detail(auditor, client_of, monkeypatch):
    monkeypatch.setattr(Customer, "objects", None)
    client = client_of(auditor, "en")
    client.raise_request_exception = False
    response = client.get(reverse("customer-list"))
    assert response.status_code == 500
    assert "Something went wrong" in response.text
    assert "NoneType" not in response.text

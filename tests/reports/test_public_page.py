"""The page that a QR code leads to, seen by someone who is not signed in."""

import pypdfium2
import pytest
import segno
from django.core.files.uploadedfile import SimpleUploadedFile

from laboratory.models import StoredFile
from reports.services.issuing import withdraw
from tests.calibrations import issue_from
from tests.reports.support import Printed

PRIVATE = ("Cliente de Teste", "Torneira", "113,6", "113.6", "Manager", "Motivo reservado")


@pytest.fixture
def visitor(client):
    client.cookies["django_language"] = "en"
    return client


def address(document):
    return f"/verify/{document.token}/"


def modules_drawn(content, size):
    """The QR code at the right of the last page, read back from its pixels."""
    with pypdfium2.PdfDocument(content) as pdf:
        page = pdf[len(pdf) - 1].render(scale=4).to_pil().convert("RGB")
    # Nothing else on the page is pure black.
    black = page.split()[2].point(lambda blue: 255 * (blue < 10))
    left, top, right, bottom = black.getbbox()
    across = [left + (place + 0.5) * (right - left) / size for place in range(size)]
    down = [top + (place + 0.5) * (bottom - top) / size for place in range(size)]
    return [[bool(black.getpixel((x, y))) for x in across] for y in down]


def test_the_printed_address_and_qr_code_lead_to_the_labs_public_address(bench, manager, settings):
    settings.PUBLIC_URL = "https://lab.example"
    document = issue_from(bench.approved(), manager, site="http://localhost:8000/")
    expected = f"https://lab.example{address(document)}"
    printed = Printed(document)
    assert len(document.token) >= 22
    assert expected in printed.text.replace(" ", "")
    code = [list(map(bool, row)) for row in segno.make(expected, error="m").matrix]
    assert modules_drawn(printed.content, len(code)) == code


def test_with_no_public_address_the_manager_is_told_where_it_will_lead(
    bench, customer, manager, client_of, settings
):
    bench.approved()
    client, page = client_of(manager, "en"), f"/documents/new/report/{customer.pk}/"
    assert "The QR code will lead to http://testserver/" in client.get(page).text
    settings.PUBLIC_URL = "https://lab.example"
    assert "The QR code will lead" not in client.get(page).text


def test_it_says_valid_replaced_or_withdrawn_and_no_more(bench, manager, visitor, title_only):
    def page(document):
        text = visitor.get(address(document)).text
        assert document.number in text
        assert not [word for word in PRIVATE if word in text]
        return text

    worksheet = bench.approved()
    first = issue_from(worksheet, manager)
    assert "This document is valid." in page(first)
    why = {"changes": "Motivo reservado", "reason": "Motivo reservado"}
    second = issue_from(worksheet, manager, replaces=first, **why)
    assert f"It was replaced by {second.number}" in page(first)
    assert second.token not in page(first)
    withdraw(user=manager, document=second, reason="Motivo reservado")
    assert "It was withdrawn on" in page(second)
    assert "This document is valid." not in page(first) + page(second)


def test_neither_its_number_nor_its_id_opens_it(bench, manager, visitor, title_only):
    document = issue_from(bench.approved(), manager)
    for guess in (document.number, document.pk, document.token[:-1]):
        assert visitor.get(f"/verify/{guess}/").status_code == 404
    assert visitor.get(f"/documents/{document.pk}/pdf/").status_code == 302


def test_it_tells_the_issued_file_from_any_other_and_keeps_none(
    bench, manager, visitor, title_only
):
    document = issue_from(bench.approved(), manager)
    issued, files = bytes(document.pdf.content), StoredFile.objects.count()

    def verdict(content):
        return visitor.post(address(document), {"copy": SimpleUploadedFile("a.pdf", content)}).text

    assert "Your copy is identical" in verdict(issued)
    assert "Your copy differs" in verdict(issued + b"\n")
    assert "Your copy" not in verdict(b"")
    assert StoredFile.objects.count() == files

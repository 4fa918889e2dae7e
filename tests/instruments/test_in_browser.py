from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

from instruments.models import Certificate
from tests.builders import days
from tests.instruments.support import BALANCE_TABLE, PDF, certify, figures, point, register

PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  const options = { clipboardData, bubbles: true, cancelable: true };
  cell.dispatchEvent(new ClipboardEvent("paste", options));
}"""
TABLE = "Indicação (g)\tCorreção (mg)\tU (mg)\n10,0001\t-0,1\t0,2\n199,9995\t0,5\t0,5\n"


def serious_violations(page):
    found = Axe().run(page).response["violations"]
    return [each["id"] for each in found if each["impact"] in ("serious", "critical")]


def test_a_balance_is_registered_with_a_pasted_certificate(analyst, page_of):
    page = page_of(analyst)
    page.goto(reverse("instrument-list"))
    page.get_by_role("link", name="Novo instrumento").click()
    page.get_by_role("link", name="Balança").click()
    page.fill("[name=code]", "BAL-7")
    page.fill("[name=resolution]", "0,0001")
    page.fill("[name=acceptance_limit]", "0,0008")
    assert serious_violations(page) == []
    page.get_by_role("button", name="Salvar").click()

    page.click("main a.primary")
    page.fill("[name=number]", "C-77")
    page.fill("[name=issuer]", "Emissor de Teste")
    page.fill("[name=calibrated_on]", str(days(-3)))
    page.fill("[name=due_on]", str(days(362)))
    page.set_input_files(
        "#original", {"name": "c.pdf", "mimeType": "application/pdf", "buffer": PDF}
    )
    with page.expect_navigation():
        page.locator("[name=points-0-value]").evaluate(PASTE, TABLE)
    page.fill("[name=points-0-coverage_factor]", "2")
    page.keyboard.press("Enter")
    page.click("[value=check]")
    assert "200,0000 g" in page.inner_text("#preview .notice")
    assert serious_violations(page) == []
    with page.expect_navigation():
        page.click("[value=save]")

    certificate = Certificate.objects.get()
    assert figures(certificate.points.all()) == [
        ("10.0001", "0.0001", "0.0002", "g"),
        ("199.9995", "-0.0005", "0.0005", "g"),
    ]
    assert certificate.file.name == "c.pdf"
    page.goto(certificate.instrument.get_absolute_url())
    assert page.locator(".beside-chart td .badge.error").count() == 1
    assert page.locator("svg.chart").is_visible()
    assert serious_violations(page) == []


def test_a_file_is_asked_about_and_set_beside_the_last_certificate(analyst, balance, page_of):
    certify(analyst, balance, point("50", "0.0001"), point("200", "0.0002", "0.0004"))
    table = (
        "Valor nominal (g);Valor convencional (g);Visor (g);U (g);k;Canal\n"
        "50;50,00002;50,0012;0,0002;2;A\n200;200,00011;200,0046;0,0004;2;A"
    )
    page = page_of(analyst)
    page.goto(reverse("certificate-create", args=[balance.pk]))
    file = {"name": "c.csv", "mimeType": "text/csv", "buffer": table.encode()}
    page.set_input_files("[name=table_file]", file)
    page.click("#read-table")
    page.check("[name='answer:C1'][value=value]")
    assert serious_violations(page) == []
    page.click("#question button")
    page.check("[name='answer:F1'][value=ignore]")
    page.click("#question button")
    assert "0,00449" in page.inner_text("#preview .change")
    assert "C-1" in page.text_content("#preview svg.chart")
    assert serious_violations(page) == []
    heading = {"number": "C-9", "issuer": "Emissor", "calibrated_on": days(-3), "due_on": days(9)}
    for name, value in heading.items():
        page.fill(f"[name={name}]", str(value))
    with page.expect_navigation():
        page.click("[value=save]")

    for asks_again in (False, True):
        page.goto(reverse("certificate-create", args=[balance.pk]))
        page.set_input_files("[name=table_file]", file)
        page.set_checked("[name=afresh]", asks_again)
        with page.expect_navigation():
            page.click("#read-table")
        assert page.locator("#question").count() == asks_again
        assert page.locator("#preview").count() != asks_again


def test_a_digital_certificate_fills_in_the_form(analyst, page_of):
    thermometer = register(analyst, "thermometer", "TER-1", "°C")
    page = page_of(analyst)
    page.goto(reverse("certificate-create", args=[thermometer.pk]))
    file = BALANCE_TABLE.parent / "points" / "digital-certificate.xml"
    content = file.read_bytes().replace(b"2026-04-03", str(days(-3)).encode())
    page.set_input_files(
        "[name=table_file]", {"name": "c.xml", "mimeType": "text/xml", "buffer": content}
    )
    page.fill("[name=issuer]", "Emissor de Teste")
    page.fill("[name=due_on]", str(days(362)))
    page.click("#read-table")
    with page.expect_navigation():
        page.click("[value=save]")
    certificate = Certificate.objects.get()
    assert (certificate.number, certificate.calibrated_on) == ("T-0417/26", days(-3))
    assert figures(certificate.points.all())[2] == ("34.97", "-0.021", "0.045", "°C")

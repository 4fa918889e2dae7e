from axe_playwright_python.sync_playwright import Axe
from django.urls import reverse

from instruments.models import Certificate
from tests.builders import days
from tests.instruments.support import PDF, figures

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

from decimal import Decimal as D

from django.urls import reverse
from django.utils import timezone

from laboratory.services.scope import Scope

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def test_typing_pasting_and_filling_down(page_of, manager):
    page = page_of(manager)
    page.goto(reverse("cmc-edit", args=["ph_meter"]))
    page.focus("[name='mv_-500_constant']")
    page.keyboard.type("0,2\n0,1")
    page.locator("[data-fill-down]").first.click()
    page.locator("[name=ph_0_constant]").evaluate(PASTE, "0,004\r\n0,003\t0,1\r\n")
    with page.expect_navigation():
        page.click("button.primary")
    assert "−400 mV a 500 mV" in " ".join(page.inner_text("#ph_meter").split())
    scope = Scope("ph_meter", timezone.localdate())
    assert [line.constant for line in scope.lines_of("mv")] == [D("0.2")] + [D("0.1")] * 12
    figures = [(line.constant, line.percent) for line in scope.lines_of("ph")]
    assert figures == [(D("0.004"), None), (D("0.003"), D("0.1"))]

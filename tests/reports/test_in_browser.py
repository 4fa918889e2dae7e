from playwright.sync_api import expect

from reports.models import Document
from tests.builders import TAP_WATER
from tests.support import PASSWORD


def test_a_manager_ticks_results_previews_and_then_issues(
    page_of, bench, customer, manager, title_only
):
    bench.approved({"Poço": TAP_WATER, "Torneira": TAP_WATER})
    page = page_of(manager)
    page.goto(f"/documents/new/report/{customer.pk}/")
    page.uncheck("[data-tick-all]")
    expect(page.locator("[name=results]:checked")).to_have_count(0)
    page.get_by_label("Torneira").check()
    with page.context.expect_event(
        "response", lambda response: response.headers.get("content-type") == "application/pdf"
    ):
        page.click("[name=preview]")
    assert not Document.objects.exists()

    page.fill("[name=password]", PASSWORD)
    with page.expect_navigation():
        page.get_by_role("button", name="Emitir").click()
    document = Document.objects.get()
    expect(page.locator("h1")).to_contain_text(document.number)
    assert document.subject == "Torneira"

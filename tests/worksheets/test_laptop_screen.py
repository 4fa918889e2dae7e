"""On a laptop's screen, the decision is in sight and no grid scrolls sideways."""

from playwright.sync_api import expect

from budgets.worksheets.services.submitting import submit
from tests.calibrations import CalibrationBench

SCROLLING = """() => [...document.querySelectorAll(".scroll:has(.grid)")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).length"""


def test_a_calibration_fits_while_it_is_typed_and_reviewed(page_of, analyst, manager, customer):
    worksheet = CalibrationBench(analyst, manager, customer).conductivity_meter()
    typing = page_of(analyst, viewport={"width": 1280, "height": 720})
    typing.goto(worksheet.get_absolute_url())
    expect(typing.locator(".grid")).to_have_count(2)
    assert typing.evaluate(SCROLLING) == 0

    submit(user=analyst, worksheet=worksheet)
    review = page_of(manager, viewport={"width": 1366, "height": 650})
    review.goto(worksheet.get_absolute_url())
    expect(review.get_by_role("button", name="Aprovar")).to_be_in_viewport(ratio=1)
    expect(review.get_by_label("Motivo para aceitar").first).to_be_in_viewport(ratio=1)
    assert review.evaluate("document.documentElement.scrollHeight") < 1600
    review.get_by_role("link", name="Balanço completo").click()
    expect(review.locator("table.budget").first).to_be_visible()

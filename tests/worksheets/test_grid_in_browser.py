"""The grid, in Chromium."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from budgets.worksheets.services import entry
from tests.builders import TAP_WATER, type_in
from tests.support import PASSWORD
from tests.worksheets.support import stage_and_row, texts

expect.set_options(timeout=20_000)
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const options = {clipboardData, bubbles: true, cancelable: true};
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", options));
}"""


@pytest.fixture
def open_draft(page_of, bench, analyst):
    def open_with(samples, **options):
        worksheet = bench.draft(samples)
        page = page_of(analyst, **options)
        page.goto(worksheet.get_absolute_url())
        page.locator(".grid .cell").first.click()
        return page, worksheet

    return open_with


def enter(page, *readings):
    for reading in readings:
        page.keyboard.type(reading)
        page.keyboard.press("Enter")


def wait_until_saved(page):
    expect(page.locator("#saving")).to_contain_text("Tudo salvo")


def test_enter_moves_on_and_the_result_follows_without_taking_the_focus(open_draft):
    page, worksheet = open_draft({"A": [], "B": []})
    enter(page, "113.3", "113,8", "113,7")
    page.keyboard.type("25")
    expect(page.locator("#summary")).to_contain_text("(113,6 ± 1,2) µS/cm")
    expect(page.locator("#budget")).to_contain_text("0,572")
    cells = page.locator(".grid .cell")
    expect(cells.first).to_have_value("113,3")
    expect(cells.nth(3)).to_be_focused()
    enter(page, "0")
    wait_until_saved(page)
    assert texts(worksheet) == [["113.3", "113,8", "113,7"], ["250"]]


def test_arrows_move_as_in_a_spreadsheet_and_a_replicate_is_added_by_key(open_draft):
    page, worksheet = open_draft({"A": TAP_WATER, "B": TAP_WATER})
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    page.keyboard.type("1")
    page.keyboard.press("Control+Enter")
    enter(page, "2")
    wait_until_saved(page)
    assert texts(worksheet) == [TAP_WATER, ["113,3", "1", "113,7", "2"]]


def test_typing_after_a_click_replaces_the_reading_and_a_second_click_edits_it(open_draft):
    page, worksheet = open_draft({"A": ["113", "114", "115"]})
    enter(page, "112")
    last = page.locator(".grid .cell").nth(2)
    last.click()
    last.click(position={"x": 3, "y": 10})
    enter(page, "2")
    wait_until_saved(page)
    assert texts(worksheet) == [["112", "114", "2115"]]


def test_a_block_from_excel_fills_the_grid_and_widens_it(open_draft):
    page, worksheet = open_draft({"A": [], "B": []})
    page.evaluate(PASTE, "1,1\t1,2\t1,3\t1,4\r\n2,1\t2,2\t2,3\t\r\n")
    wait_until_saved(page)
    assert texts(worksheet) == [["1,1", "1,2", "1,3", "1,4"], ["2,1", "2,2", "2,3"]]


def test_a_column_pasted_on_one_sample_is_its_replicates(open_draft):
    page, _worksheet = open_draft({"A": []})
    page.evaluate(PASTE, "\n".join(TAP_WATER))
    expect(page.locator("#summary")).to_contain_text("(113,6 ± 1,2)")


def test_a_block_that_does_not_fit_is_refused_whole(open_draft):
    page, worksheet = open_draft({"A": [], "B": []})
    page.evaluate(PASTE, "1\t2\n3\t4\n5\t6")
    expect(page.locator(".problems").first).to_contain_text("Nada foi colado")
    assert texts(worksheet) == [[], []]


def test_bad_input_gets_a_message_beside_its_cell_and_an_ambiguous_number_a_choice(open_draft):
    page, worksheet = open_draft({"A": []})
    enter(page, "12.890", "abc")
    expect(page.locator(".problems p")).to_have_count(2)
    page.reload()
    page.get_by_role("button", name="12890", exact=True).click()
    expect(page.locator(".problems p")).to_have_count(1)
    wait_until_saved(page)
    assert texts(worksheet) == [["12890", "abc"]]


def test_the_second_person_in_a_cell_is_told_and_may_then_insist(open_draft, manager):
    page, worksheet = open_draft({"A": []})
    type_in(manager, *stage_and_row(worksheet), {"readings": ["100", "101"]})
    enter(page, "200")
    expect(page.locator(".problems")).to_contain_text("Manager")
    expect(page.locator(".grid .cell").nth(1)).to_have_value("101")
    assert texts(worksheet) == [["100", "101"]]
    page.get_by_role("button", name="200", exact=True).click()
    wait_until_saved(page)
    assert texts(worksheet) == [["200", "101"]]


def test_a_dropped_connection_is_shown_and_the_readings_survive_it(open_draft):
    page, worksheet = open_draft({"A": []})
    page.context.set_offline(True)
    enter(page, *TAP_WATER)
    expect(page.get_by_text("Sem conexão")).to_be_visible()
    assert texts(worksheet) == [[]]
    page.context.set_offline(False)
    expect(page.locator("#summary")).to_contain_text("(113,6 ± 1,2)")
    expect(page.get_by_text("Sem conexão")).to_be_hidden()


def test_an_expired_sign_in_is_shown_and_the_readings_survive_a_closed_tab(open_draft, analyst):
    page, worksheet = open_draft({"A": []})
    Session.objects.all().delete()
    enter(page, *TAP_WATER)
    expect(page.get_by_text("Sua sessão expirou")).to_be_visible()
    again = page.context.new_page()
    page.close()
    again.goto(worksheet.get_absolute_url())
    again.fill("[name=username]", analyst.username)
    again.fill("[name=password]", PASSWORD)
    again.keyboard.press("Enter")
    expect(again.locator("#summary")).to_contain_text("(113,6 ± 1,2)")


def test_a_reading_that_is_refused_stays_in_view(open_draft, analyst):
    page, worksheet = open_draft({"A": TAP_WATER})
    first = stage_and_row(worksheet)[1].readings.first()
    entry.leave_out(user=analyst, reading=first, reason="Bolha")
    page.keyboard.press("Control+A")
    enter(page, "99")
    expect(page.locator("#saving")).to_contain_text("Há dados não salvos")
    expect(page.locator(".grid .cell").first).to_have_value("99")
    assert texts(worksheet) == [TAP_WATER]


def test_the_heading_saves_while_typing_goes_on_in_the_grid(open_draft):
    page, worksheet = open_draft({"A": []})
    page.fill("[name=ambient_temperature]", "22,50")
    page.locator(".grid .cell").first.click()
    enter(page, *TAP_WATER)
    expect(page.locator("#summary")).to_contain_text("(113,6 ± 1,2)")
    worksheet.refresh_from_db()
    assert str(worksheet.ambient_temperature) == "22.50"


def test_a_refused_heading_is_not_called_saved(open_draft):
    page, _worksheet = open_draft({"A": []})
    humidity = page.locator("[name=ambient_humidity]")
    humidity.fill("550")
    humidity.press("Enter")
    expect(page.locator("#heading")).to_contain_text("de 0 a 100")
    expect(page.locator("#saving")).to_contain_text("✕")
    humidity.fill("55")
    humidity.press("Enter")
    wait_until_saved(page)


def test_on_a_tablet_nothing_is_off_the_screen_and_the_last_reading_is_submitted(open_draft):
    tablet = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
    page, worksheet = open_draft({"A": []}, **tablet)
    for cell, reading in zip(page.locator(".grid .cell").all(), TAP_WATER, strict=True):
        cell.tap()
        page.keyboard.type(reading)
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    page.get_by_role("button", name="Enviar para revisão").tap()
    expect(page.locator("h1")).to_contain_text("Aguardando revisão")
    assert texts(worksheet) == [TAP_WATER]


def test_monte_carlo_runs_on_request(open_draft):
    page, _worksheet = open_draft({"A": TAP_WATER})
    page.get_by_role("button", name="Executar").click()
    expect(page.locator("[data-simulated]")).to_contain_text("1000000 iterações")

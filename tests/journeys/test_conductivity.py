"""The conductivity of tap water, from Dovidauskas and Okada: (113,6 ± 1,2) µS/cm."""

import pytest
from playwright.sync_api import expect

from tests.builders import TAP_WATER, make_instrument, make_reagent
from tests.journeys import steps
from tests.support import PASSWORD

RESULT = "(113,6 ± 1,2) µS/cm"
MOST_TABS = 80


@pytest.fixture
def register(new_lab):
    make_instrument("balance", "BAL-1", "g", standard_uncertainty="0.0001")
    make_instrument("flask", "FLA-100", "mL", nominal_volume="100", tolerance="0.1")
    make_instrument("flask", "FLA-500", "mL", nominal_volume="500", tolerance="0.25")
    make_instrument("pipette", "PIP-5", "mL", nominal_volume="5", tolerance="0.015")
    make_instrument("conductivity_meter", "CON-1", "µS/cm", [("147", "0", "1")], resolution="0.1")
    make_reagent("KCl", "100.0", "0.5")


def prepare_the_standard(page):
    steps.start_worksheet(page, "KCL-0.001")
    steps.give_expiry(page)
    steps.pick(page, "Balança", "BAL-1")
    steps.pick(page, "Lote de reagente", "L-KCl")
    steps.pick(page.locator(".shared").first, "Balão volumétrico", "FLA-100")
    dilution = steps.unfolded(page, "Diluição 1")
    steps.pick(dilution, "Pipeta", "PIP-5")
    steps.pick(dilution, "Balão volumétrico", "FLA-500")
    steps.enter(steps.field(page, "Resultado · Massa de KCl"), "0,7455")
    expect(page.locator("#summary")).to_contain_text("146,9")
    return steps.submit(page)


def test_from_sign_in_to_the_test_report(register, page_of, analyst, manager, customer):
    at_bench, in_office = page_of(analyst), page_of(manager)
    steps.open_for_review(in_office, prepare_the_standard(at_bench))
    steps.approve(in_office)

    steps.start_worksheet(at_bench, "COND")
    steps.pick(at_bench, "Padrão de condutividade", "146,9")
    steps.pick(at_bench, "Medidor de condutividade", "CON-1")
    steps.add_sample(at_bench, "Água de torneira", customer)
    steps.enter(at_bench.locator(".grid .cell").first, *TAP_WATER)
    expect(at_bench.locator("#summary")).to_contain_text(RESULT)
    worksheet = steps.submit(at_bench)
    expect(at_bench.get_by_role("button", name="Aprovar")).to_have_count(0)

    steps.open_for_review(in_office, worksheet)
    expect(in_office.locator("#summary")).to_contain_text(RESULT)
    steps.approve(in_office)
    report = steps.issue(in_office, "Emitir o relatório de ensaio")
    text = steps.downloaded_text(in_office)
    for words in (report, customer.name, "Água de torneira"):
        assert words in text
    assert "Resultado U Unidade" in text
    assert "Condutividade 113,6 1,2 µS/cm" in text
    assert "COND: k = 2,00" in text


def tab_to(control):
    for _press in range(MOST_TABS):
        if control.evaluate("control => control === document.activeElement"):
            return
        control.page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {control}")


def leave_by_key(control):
    tab_to(control)
    with control.page.expect_navigation():
        control.page.keyboard.press("Enter")


def pick_by_key(page, label):
    box = page.get_by_role("combobox", name=label)
    tab_to(box)
    page.keyboard.press("ArrowDown")
    expect(box.locator("option").nth(1)).to_have_attribute("selected", "")
    expect(box).to_be_focused()


def test_a_worksheet_is_opened_filled_and_submitted_by_keyboard_alone(page_of, bench, analyst):
    bench.solution()
    page = page_of()
    page.goto("/")
    tab_to(page.locator("[name=username]"))
    page.keyboard.type(analyst.username)
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD)
    leave_by_key(page.get_by_role("button", name="Entrar"))
    leave_by_key(page.get_by_role("link", name="Nova planilha"))
    leave_by_key(page.get_by_role("button", name=bench.procedure.name))

    pick_by_key(page, "Padrão de condutividade")
    pick_by_key(page, "Medidor de condutividade")
    tab_to(steps.field(page, "Amostras, uma por linha"))
    page.keyboard.type("Torneira")
    tab_to(page.get_by_role("combobox", name="Cliente"))
    page.keyboard.press("ArrowDown")
    tab_to(steps.field(page, "Condição no recebimento"))
    page.keyboard.type("Frasco íntegro\n")
    expect(page.locator(".grid .cell").first).to_be_focused()
    page.keyboard.type("".join(f"{reading}\n" for reading in TAP_WATER))
    leave_by_key(page.get_by_role("button", name="Enviar para revisão"))

    expect(page.locator("h1")).to_contain_text("Aguardando revisão")
    expect(page.locator("#summary")).to_contain_text(RESULT)

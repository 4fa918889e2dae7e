from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from budgets.models import Procedure
from budgets.procedures import services
from tests.procedures.support import draft_of
from tests.procedures.test_table_check import SOUND
from tests.procedures.waterlab import assert_matches, glass, mass, rect


def assert_accessible(page):
    violations = Axe().run(page).response["violations"]
    assert [each["id"] for each in violations if each["impact"] in ("serious", "critical")] == []


def control(page, name):
    """While a control is not shown, a hidden one of its name keeps what was typed."""
    return page.locator(f'[name="{name}"]:visible')


def test_a_manager_builds_tries_and_publishes_a_model(page_of, manager, water):
    page = page_of(manager)
    page.goto("/procedures/")
    page.get_by_role("link", name="Novo procedimento").click()
    page.fill("[name=code]", "OG")
    page.fill("[name=name]", "Óleos e graxas")
    page.select_option("[name=method]", "test:model")
    page.get_by_role("button", name="Continuar").click()

    control(page, "equations").press_sequentially("c = m/(V*R")
    expect(page.locator("#typeset .errorlist")).to_be_visible()
    page.keyboard.type(")")
    expect(page.locator("#typeset mfrac")).to_be_visible()
    expect(page.locator("#inputs legend")).to_have_text(["m", "V", "R"])
    control(page, "unit").fill("mg/L")
    control(page, "input-m-unit").fill("g")
    control(page, "input-m-instrument").select_option("balance")
    control(page, "input-V-role").select_option("glassware")
    control(page, "input-V-unit").fill("mL")
    control(page, "input-R-role").select_option("fixed")
    control(page, "input-R-value").fill("0,95")
    control(page, "temperature_range").fill("2")

    page.locator("#input-R").get_by_role("button", name="+ Fonte").click()
    source = page.locator("#input-R .rows")
    expect(source.get_by_label("Fonte")).to_be_focused()
    # Slowly, so that answers arrive between the keys.
    for text in ("Recuperação", "", "tres"):
        page.keyboard.type(text, delay=60)
        page.keyboard.press("Tab")
    expect(source.locator("[data-name=size] .errorlist")).to_contain_text("tres")
    expect(source.get_by_label("Fonte")).to_have_value("Recuperação")
    source.locator("[data-name=size] input").fill("0,03")
    page.keyboard.press("Enter")

    control(page, "trial-inputs.m.instrument").select_option(water.balance.key)
    control(page, "trial-inputs.V.instrument").select_option(water.flasks[1000].key)
    control(page, "trial-inputs.m.value").fill("0,0475")
    page.get_by_role("button", name="Calcular").click()
    expect(page.locator("#outcome")).to_contain_text("(50,0 ± 1,8) mg/L")
    assert_accessible(page)

    page.get_by_role("button", name="Salvar").click()
    page.get_by_role("button", name="Publicar").click()
    expect(page.locator("h1")).to_contain_text("Em uso")
    records = {"inputs.0.instrument": water.balance, "inputs.1.instrument": water.flasks[1000]}
    row = water.run(Procedure.objects.get(code="OG"), records, {"inputs.0.value": 0.0475})
    assert_matches(row, 1e6 * mass(0.0475) / glass(1000) / (0.95 + rect(0.03)), "mg/L")


def test_a_lost_connection_loses_nothing(page_of, manager):
    stage = draft_of(manager, "model").stages.get()
    page = page_of(manager)
    page.goto(f"/procedures/stages/{stage.pk}/budget/")
    page.context.set_offline(True)
    control(page, "equations").fill("y = 2*x")
    expect(page.locator("#live-failure")).to_be_visible()
    page.context.set_offline(False)
    page.get_by_role("button", name="Salvar").click()
    expect(page.get_by_role("button", name="Publicar")).to_be_disabled()
    expect(page.locator(".typeset math")).to_have_attribute("alttext", "y = 2*x")


def test_the_other_pages_are_accessible(page_of, manager, builtins, water):
    draft = services.new_version(user=manager, procedure=builtins["CLORETO"])
    stage = draft.stages.get()
    page = page_of(manager)
    for path in ("", f"{draft.pk}/", f"{draft.pk}/edit/", f"stages/{stage.pk}/", "check/"):
        page.goto(f"/procedures/{path}")
        assert_accessible(page)
    page.fill("[name=text]", SOUND.replace("-0,346", "-0,017"))
    page.fill("[name=value]", "196,1")
    page.get_by_role("button", name="Conferir").click()
    expect(page.locator("#check .notice.warning")).to_contain_text("Bureta")
    assert_accessible(page)

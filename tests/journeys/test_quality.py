"""In the browser: a drifting control stops a run, and a U that is too small is corrected."""

from playwright.sync_api import expect

from tests.builders import days
from tests.journeys import steps
from tests.quality.support import Chlorine
from tests.support import PASSWORD

# A mean of 1.000 and a standard deviation of 0.044, with the last runs rising.
PAST = [*[0.95, 1.04, 0.97, 1.03, 0.96] * 4, 0.98, 1.01, 1.04, 1.06, 1.10]


def run(page, customer, control):
    steps.start_worksheet(page, "CL")
    steps.fill(page, {"Amostras, uma por linha": "Torneira", "Condição no recebimento": "Íntegro"})
    page.get_by_role("combobox", name="Cliente").select_option(label=customer.name)
    page.get_by_role("button", name="Adicionar à planilha").click()
    expect(page.locator(".grid tr[data-sample] .cell").first).to_be_focused()
    steps.enter(page.locator(".grid tr[data-sample] .cell").first, "0,80", "0,81", "0,80")
    expect(page.locator(".grid tr[data-sample] .stated")).to_contain_text("0,80")
    steps.enter(page.locator(".grid .cell").first, *[control] * 3)
    expect(page.locator(".grid .alerts").first).to_contain_text(f"{control} mg/L")
    page.locator(".grid .cell").first.click()
    expect(page.locator("#control-place")).to_contain_text(control)
    return page.locator("#control-place").inner_text()


def test_a_run_is_stopped_and_u_is_corrected(page_of, analyst, manager, customer):
    chlorine = Chlorine(analyst, manager, customer)
    bench, desk = page_of(analyst), page_of(manager)

    steps.open_menu(desk, "Controle de qualidade")
    steps.follow(desk, "CL · Procedimento CL")
    steps.follow(desk, "Adicionar um controle")
    desk.get_by_label("Lote da amostra-controle").select_option(label=str(chlorine.lot))
    steps.press(desk, "Salvar")
    steps.follow(desk, "Colar resultados anteriores")
    lines = (f"{days(at - 30):%d/%m/%Y}\t{value:.2f}\t0.022" for at, value in enumerate(PAST))
    desk.get_by_label("Resultados anteriores").fill("\n".join(lines).replace(".", ","))
    steps.press(desk, "Salvar")
    expect(desk.locator("svg.chart title")).to_have_count(len(PAST))

    assert "Dois de três além de um limite de advertência" in run(bench, customer, "1,11")
    expect(bench.locator("#findings")).to_contain_text("é pequena demais")
    steps.open_for_review(desk, steps.submit(bench))
    for reason in desk.get_by_label("Motivo para aceitar").all():
        reason.fill("Visto.")
    desk.get_by_label("Sua senha").fill(PASSWORD)
    steps.press(desk, "Aprovar")
    expect(desk.locator("h1")).to_contain_text("Aguardando revisão")
    steps.follow(desk, "Decidir sobre esta corrida")
    expect(desk.locator("#in-doubt")).to_contain_text("Torneira")
    steps.fill(desk, {"Causa": "Cubeta riscada."})
    desk.get_by_label("Repetir a corrida").check()
    steps.press(desk, "Registrar a decisão")
    expect(desk.locator("h1")).to_contain_text("Cancelada")

    steps.open_menu(desk, "A fazer")
    steps.follow(desk.locator("#quality-tasks"), "Procedimento CL")
    expect(desk.locator("#standing")).to_contain_text("U é pequena demais")
    steps.follow(desk, "Obter U das evidências")
    desk.get_by_label("Declarar a U top-down").check()
    desk.get_by_label("Sua senha").fill(PASSWORD)
    steps.press(desk, "Aprovar o estudo e publicar a nova versão")
    expect(desk.locator("#standing")).to_contain_text("Esta versão declara a U top-down")

    assert "Sob controle" in run(bench, customer, "1,01")
    steps.open_for_review(desk, steps.submit(bench))
    steps.approve(desk)
    steps.issue(desk, "Emitir o relatório de ensaio")
    # The last twenty runs: s = 0.0448 and a bias of 0.002, with 0.005 from the certificate and
    # s/√20, so U = 2·√(0.0448² + 0.002² + 0.005² + 0.010²) = 0.092. The budget gave 0.022.
    printed = steps.downloaded_text(desk)
    assert "0,803 0,092" in printed
    assert "Amostra-controle" not in printed

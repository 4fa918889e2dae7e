"""From an empty installation to a signed report, by a lab of two people."""

from playwright.sync_api import expect

from laboratory.services.setup import setup_code
from reports.models import Document
from tests.builders import days
from tests.journeys import steps
from tests.reports import authority
from tests.support import PASSWORD

# At ten seconds each, fifteen minutes would allow 90.
MOST_STEPS = 70
# A step is a click, or a field that is filled or pasted into.
COUNT_STEPS = """
addEventListener("mousedown", (event) => event.isTrusted && stepped(), true);
addEventListener("paste", () => stepped(), true);
addEventListener("input", ({ target }) => {
    if (!target.counted) stepped();
    target.counted = true;
}, true);
"""
OWN_PASSWORD = "outra senha bem comprida"


def set_up_the_lab(page):
    page.goto("/")
    fields = {"code": setup_code(), "lab_name": "Laboratório Novo", "lab_address": "Rua Nova, 1"}
    for name, text in (fields | {"name": "Gerente", "username": "gerente"}).items():
        page.fill(f"[name={name}]", text)
    choose_password(page, PASSWORD)
    steps.follow(page, "Nova pessoa")
    page.fill("[name=name]", "Analista")
    page.fill("[name=username]", "analista")
    page.select_option("[name=role]", "analyst")
    choose_password(page, PASSWORD)


def choose_password(page, password):
    page.fill("[name=new_password]", password)
    page.fill("[name=repeated]", password)
    with page.expect_navigation():
        page.locator("main button.primary").click()


def sign_in_for_the_first_time(page):
    page.goto("/")
    page.fill("[name=username]", "analista")
    page.fill("[name=password]", PASSWORD)
    steps.press(page, "Entrar")
    page.fill("[name=password]", PASSWORD)
    choose_password(page, OWN_PASSWORD)


def bring_in(page, menu, link, table):
    steps.open_menu(page, menu)
    steps.follow(page, link)
    page.fill("[name=pasted]", table)
    steps.press(page, "Prévia")
    with page.expect_navigation():
        page.locator("[name=import]").click()


def enter_the_certificate(page):
    page.locator("main").get_by_role("link", name="PH-1").click()
    steps.follow(page, "Incluir certificado")
    heading = {
        "Número do certificado": "C-1",
        "Emissor": "Emissor de Teste",
        "Calibrado em": str(days(-30)),
        "Próxima calibração até": str(days(335)),
    }
    steps.fill(page, heading)
    page.get_by_label("O erro (indicação − valor verdadeiro)").check()
    points = ["Indicação Erro U k", "4,01 0,00 0,03 2", "7,00 0,00 0,03 2", "10,01 0,00 0,03 2"]
    with page.expect_navigation():
        steps.paste(steps.field(page, "Indicação ou valor nominal, linha 1"), points)
    steps.press(page, "Confirmar e salvar")


def measure(page):
    steps.start_worksheet(page, "PH")
    steps.pick(page, "Medidor", "PH-1")
    page.fill("[name=names]", "Torneira\t7,01\t7,02\t7,03")
    page.fill("[name=condition]", "Íntegra")
    page.get_by_role("combobox", name="Cliente").select_option(label="Águas Ltda")
    page.get_by_role("button", name="Adicionar à planilha").click()
    expect(page.locator("#summary")).to_contain_text("7,020")
    return steps.submit(page)


def test_from_an_empty_installation_to_a_signed_report(page_of, settings, tmp_path):
    chain = [authority.certify(name, "AC Raiz") for name in ("AC Intermediaria", "AC Raiz")]
    (tmp_path / "lab.pfx").write_bytes(authority.key_file(chain))
    settings.SIGNING_KEY, settings.SIGNING_PASSWORD = str(tmp_path / "lab.pfx"), authority.PASSWORD
    manager, analyst, taken = page_of(), page_of(), []
    for page in (manager, analyst):
        page.expose_function("stepped", lambda: taken.append(1))
        page.add_init_script(COUNT_STEPS)

    set_up_the_lab(manager)
    sign_in_for_the_first_time(analyst)
    bring_in(analyst, "Clientes", "Importar clientes", "Nome\tEndereço\nÁguas Ltda\tRua 2")
    meters = "Código\tTipo\tUnidade\tResolução\nPH-1\tMedidor de pH\tpH\t0,01"
    bring_in(analyst, "Instrumentos", "Importar tabela", meters)
    enter_the_certificate(analyst)
    steps.open_for_review(manager, measure(analyst))
    steps.approve(manager)
    steps.issue(manager, "Emitir o relatório de ensaio")

    print(f"It took {len(taken)} steps.")
    assert 30 < len(taken) <= MOST_STEPS
    assert Document.objects.get().is_signed
    assert "pH 7,020" in steps.downloaded_text(manager)

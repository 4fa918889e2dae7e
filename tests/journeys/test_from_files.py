"""A balance's certificate file and a meter's own export, from import to the issued report."""

import math
from statistics import stdev

from playwright.sync_api import expect

from tests.builders import days, make_instrument, make_reagent
from tests.files.test_exports import FILES
from tests.journeys import steps

# Made up. Taking the nominal value for the indication would give errors of about zero.
CERTIFICATE = """Valor nominal (g);Valor convencional (g);Indicação da balança (g);U (g);k
0,5;0,50002;0,5040;0,0040;2,00
2;2,00003;2,0040;0,0040;2,00
"""
READINGS = (312.4, 312.9, 313.1)


def by_hand():
    """The standard's conductivity, and U of the sample at k = 2, after Dovidauskas and Okada."""
    mass = 0.7495 - 0.00398
    standard = 1000 * mass / (74.5513 * 100) * 5 / 500 * 146.9 / 0.001
    limits = (0.005, 0.1 / 100, 0.015 / 5, 0.25 / 500)
    relative = 2 * (0.002 / mass) ** 2 + sum(limit**2 / 3 for limit in limits)
    variance = standard**2 * relative + stdev(READINGS) ** 2 + 0.1**2 / 3
    return standard, 2 * math.sqrt(variance)


def import_the_certificate(page, balance):
    page.goto(balance.get_absolute_url())
    steps.follow(page, "Incluir certificado")
    heading = {
        "Número do certificado": "M-1",
        "Emissor": "Emissor de Teste",
        "Calibrado em": str(days(-30)),
        "Próxima calibração até": str(days(335)),
    }
    steps.fill(page, heading)
    file = {"name": "m-1.csv", "mimeType": "text/csv", "buffer": CERTIFICATE.encode("cp1252")}
    page.set_input_files("[name=table_file]", file)
    steps.press(page, "Ler a tabela")
    steps.press(page, "Confirmar e salvar")


def prepare_the_standard(page):
    steps.start_worksheet(page, "KCL-0.001")
    steps.give_expiry(page)
    steps.pick(page, "Balança", "BAL-1")
    steps.pick(page, "Lote de reagente", "L-KCl")
    steps.pick(page.locator(".shared").first, "Balão volumétrico", "FLA-100")
    dilution = steps.unfolded(page, "Diluição 1")
    steps.pick(dilution, "Pipeta", "PIP-5")
    steps.pick(dilution, "Balão volumétrico", "FLA-500")
    steps.enter(steps.field(page, "Resultado · Massa de KCl"), "0,7495")
    expect(page.locator("#summary")).to_contain_text(f"{by_hand()[0]:.1f}".replace(".", ","))
    return steps.submit(page)


def import_the_export(page, customer):
    steps.start_worksheet(page, "COND")
    steps.pick(page, "Padrão de condutividade", "146,9")
    steps.pick(page, "Medidor de condutividade", "CON-1")
    with page.expect_navigation():
        page.locator("a[href*=import]").first.click()
    lines = (FILES / "wtw-csv.csv").read_bytes().splitlines(keepends=True)
    first_sample = b"".join([*lines[:4], lines[3].replace(b"312.9", b"313.1")])
    page.set_input_files("[name=file]", {"name": "w.csv", "mimeType": "", "buffer": first_sample})
    with page.expect_navigation():
        page.click("main button.primary")
    page.select_option("[name=customer]", str(customer.pk))
    page.fill("[name=condition]", "Frasco íntegro")
    with page.expect_navigation():
        page.click("[name=import]")
    expect(steps.field(page, "1 · Temperatura 2")).to_have_value("24,6")
    return steps.submit(page)


def test_from_the_files_to_the_report(new_lab, page_of, analyst, manager, customer):
    balance = make_instrument("balance", "BAL-1", "g")
    make_instrument("flask", "FLA-100", "mL", nominal_volume="100", tolerance="0.1")
    make_instrument("flask", "FLA-500", "mL", nominal_volume="500", tolerance="0.25")
    make_instrument("pipette", "PIP-5", "mL", nominal_volume="5", tolerance="0.015")
    make_instrument("conductivity_meter", "CON-1", "µS/cm", [("147", "0", "1")], resolution="0.1")
    make_reagent("KCl", "100.0", "0.5")
    at_bench, in_office = page_of(analyst), page_of(manager)

    import_the_certificate(at_bench, balance)
    steps.open_for_review(in_office, prepare_the_standard(at_bench))
    steps.approve(in_office)
    steps.open_for_review(in_office, import_the_export(at_bench, customer))
    # The sample lies far above the standard, where the guide's model and the GUM's part.
    [reason] = in_office.locator("[name*=approach]").all()
    reason.fill("O procedimento segue o artigo.")
    steps.approve(in_office)
    steps.issue(in_office, "Emitir o relatório de ensaio")

    # The procedure rounds U up.
    expanded = f"{math.ceil(by_hand()[1] * 10) / 10}".replace(".", ",")
    assert f"Condutividade 312,8 {expanded} µS/cm" in steps.downloaded_text(in_office)

"""Michelin and Amaral's alkalinity, from the balance's certificate to the report and back."""

import pytest
from playwright.sync_api import expect

from tests.builders import days, make_instrument, make_reagent
from tests.journeys import steps

BALANCE_CERTIFICATE = [
    "Indicação Erro U k",
    "0,0010 0,0000 0,0001 2",
    "0,5000 0,0000 0,0001 2",
    "2,0000 0,0000 0,0001 2",
    "20,0000 0,0001 0,0001 2",
    "50,0001 -0,0001 0,0002 2",
    "99,9998 0,0001 0,0003 2",
    "210,0001 0,0000 0,0005 2",
]
MASSES_AND_VOLUMES = ["0,0210 20,8", "0,0231 22,6", "0,0205 20,4", "0,0221 21,7"]
TITRES = "10,2 10,3 10,1 10,2 10,4 10,3 10,2 10,2 10,3 10,3"
# The reference cases acid-standardisation and alkalinity, rounded.
ACID = "(0,01909 ± 0,00049) eq/L"
ALKALINITY = "(196,6 ± 5,7)"


@pytest.fixture
def glassware_and_carbonate(new_lab):
    points = [("10", "-0.05", "0.12"), ("25", "-0.04", "0.12"), ("50", "-0.05", "0.12")]
    make_instrument("burette", "BUR-1", "mL", points)
    make_instrument("pipette", "PIP-50", "mL", [("50", "0", "0.02")], nominal_volume="50")
    make_reagent("Na2CO3", "99.99", "0.01")


def register_the_balance(page):
    steps.open_menu(page, "Instrumentos")
    steps.follow(page, "Novo instrumento")
    steps.follow(page, "Balança")
    figures = {"Código de patrimônio": "BAL-1", "Resolução": "0,0001", "Excentricidade": "0,0003"}
    steps.fill(page, figures)
    steps.press(page, "Salvar")

    steps.follow(page, "Incluir certificado")
    heading = {
        "Número do certificado": "M-4471",
        "Emissor": "Emissor de Teste",
        "Calibrado em": str(days(-30)),
        "Próxima calibração até": str(days(335)),
    }
    steps.fill(page, heading)
    page.get_by_label("O erro (indicação − valor verdadeiro)").check()
    with page.expect_navigation():
        steps.paste(steps.field(page, "Indicação ou valor nominal, linha 1"), BALANCE_CERTIFICATE)
    expect(page.locator("#preview tbody tr")).to_have_count(7)
    steps.press(page, "Confirmar e salvar")


def standardise_the_acid(page):
    steps.start_worksheet(page, "PAD-H2SO4")
    steps.give_expiry(page)
    steps.pick(page, "Lote de reagente", "L-Na2CO3")
    steps.pick(page, "Balança", "BAL-1")
    steps.pick(page, "Bureta", "BUR-1")
    steps.paste(steps.field(page, "Resultado · Massa do padrão primário 1"), MASSES_AND_VOLUMES)
    expect(page.locator("#summary")).to_contain_text(ACID)
    check_each_replicate(page)
    return steps.submit(page)


def check_each_replicate(page):
    """By hand, at 52.994 g an equivalent. The burette's error, 0.2 %, is left out."""
    pairs = [map(float, line.replace(",", ".").split()) for line in MASSES_AND_VOLUMES]
    by_hand = [mass / 52.994 / (volume / 1000) for mass, volume in pairs]
    texts = page.locator(".replicates span:not([class])").all_inner_texts()
    shown = [float(text.replace(",", ".")) for text in texts]
    assert shown == pytest.approx(by_hand, rel=0.003)


def titrate_the_sample(page, customer):
    steps.start_worksheet(page, "ALC-T")
    steps.pick(page, "Titulante", "0,01909")
    steps.pick(page, "Bureta", "BUR-1")
    steps.pick(page, "Pipeta", "PIP-50")
    steps.add_sample(page, "Água de poço", customer)
    steps.paste(page.locator(".grid .cell").first, [TITRES])
    expect(page.locator("#summary")).to_contain_text(ALKALINITY)
    return steps.submit(page)


def check_the_acids_sources(page):
    """The titrant is not one lumped row: each of its sources names its own origin."""
    origins = {
        "Excentricidade (tara)": "BAL-1",
        "Certificado (bruto)": "BAL-1",
        "Tolerância": "L-Na2CO3",
    }
    for source, origin in origins.items():
        line = page.locator("#budget tr", has_text=source)
        expect(line.get_by_role("link")).to_have_text(origin)


def test_from_the_balance_certificate_to_the_report_and_back(
    glassware_and_carbonate, page_of, analyst, manager, customer
):
    at_bench, page = page_of(analyst), page_of(manager)
    register_the_balance(at_bench)
    standardisation = standardise_the_acid(at_bench)
    steps.open_for_review(page, standardisation)
    steps.approve(page)

    titration = titrate_the_sample(at_bench, customer)
    steps.open_for_review(page, titration)
    check_the_acids_sources(page)
    steps.approve(page)
    report = steps.issue(page, "Emitir o relatório de ensaio")
    text = steps.downloaded_text(page)
    for words in (report, "Água de poço", "Alcalinidade total 196,6 5,7 mg CaCO₃/L"):
        assert words in text

    steps.follow(page, titration)
    steps.follow(page, "Rastreabilidade")
    titrant = page.locator(".tree > li", has_text=standardisation)
    steps.follow(titrant, "M-4471")
    expect(page.locator("main")).to_contain_text("Emissor de Teste")

    steps.follow(page, "O que depende dele")
    lines = page.locator("tbody tr")
    expect(lines).to_have_count(2)
    expect(lines.filter(has_text=standardisation)).to_have_count(1)
    expect(lines.filter(has_text=titration)).to_contain_text(report)

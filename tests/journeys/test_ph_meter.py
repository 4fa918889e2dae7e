"""A customer's pH meter. The stage with buffers is example 13.1.2.2 of DOQ-CGCRE-022."""

import pytest
from playwright.sync_api import expect

from tests.builders import make_instrument, make_material
from tests.journeys import steps

# Certified pH, its U, and the potential read in it.
BUFFERS = [
    ("1.679", "0.010", "315,8"),
    ("4.005", "0.007", "177,2"),
    ("6.865", "0.005", "8,9"),
    ("9.180", "0.009", "-124,0"),
    ("10.012", "0.008", "-173,0"),
]
MILLIVOLTS = [-500, -400, -300, -200, -100, -50, 0, 50, 100, 200, 300, 400, 500]
PH_VALUES = [*range(13), 14]


@pytest.fixture
def standards(new_lab):
    exact = [(value, "0", "0.04") for value in ("-500", "0", "500")]
    make_instrument("voltage_source", "FON-1", "mV", exact)
    make_instrument("thermometer", "TER-1", "°C", [("20", "0", "0.1"), ("30", "0", "0.1")])
    for value, expanded, _potential in BUFFERS:
        make_material(value, expanded, "pH")


def receive(page, customer):
    steps.start_worksheet(page, "CAL-PH-MP")
    page.get_by_role("combobox", name="Cliente").select_option(label=customer.name)
    item = {
        "Fabricante": "Marca de Teste",
        "Modelo": "pH-50",
        "Número de série": "PH50-1184",
        "Eletrodo ou célula (marca e modelo)": "Eletrodo combinado EC-2",
        "Número de série do eletrodo ou da célula": "S-2207",
        "Condição no recebimento": "Sem avarias",
    }
    steps.fill(page, item)
    steps.press(page, "Abrir a planilha")
    steps.enter(steps.field(page, "Ambiente (°C)"), "21,4")
    steps.enter(steps.field(page, "Umidade (%)"), "55")


def stage_of(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title)).first


def read_electrically(stage, resolution, first_point, lines):
    steps.pick(stage, "Fonte de tensão", "FON-1")
    steps.enter(steps.field(stage, "Resolução"), resolution)
    steps.paste(steps.field(stage, f"{first_point} · Leituras 1"), lines)


def read_buffers(stage):
    steps.pick(stage, "Termômetro de referência", "TER-1")
    steps.enter(steps.field(stage, "Resolução em mV"), "0,1", "0,01")
    for number, (value, _expanded, potential) in enumerate(BUFFERS, start=1):
        group = steps.unfolded(stage, f"Tampão {number}")
        steps.pick(group, "Tampão", f"M-{value}")
        readings = {
            "Potencial no tampão": potential,
            "Temperatura, termômetro de referência": "25,0",
            "Temperatura, sensor do cliente": "25,1",
        }
        for name, reading in readings.items():
            steps.enter(steps.field(group, f"Tampão {number} · {name} 1"), reading)
    unknown = ["8,3 7,7 7,1", "6,86 6,87 6,88", "25,0 25,1 25,0", "25,1 25,1 25,2"]
    steps.paste(steps.field(stage, "Solução desconhecida · Leituras em mV 1"), unknown)


def test_from_receipt_to_the_certificate(standards, page_of, analyst, manager, customer):
    page = page_of(analyst)
    receive(page, customer)
    in_millivolts = [f"{point + 1},0 {point + 1},0 {point + 1},0" for point in MILLIVOLTS]
    read_electrically(stage_of(page, "elétrica em mV"), "0,1", "−500 mV", in_millivolts)
    in_ph = [f"{point},02 {point},02 {point},02" for point in PH_VALUES]
    read_electrically(stage_of(page, "elétrica em pH"), "0,01", "pH 0", in_ph)
    read_buffers(stage_of(page, "multiponto"))
    worksheet = steps.submit(page)

    page = page_of(manager)
    steps.open_for_review(page, worksheet)
    expect(stage_of(page, "multiponto")).to_contain_text("6,916")
    steps.approve(page)
    certificate = steps.issue(page, "Emitir o certificado")
    text = steps.downloaded_text(page)
    for words in (certificate, customer.name, "PH50-1184", "S-2207", "21,4", "C-FON-1-1"):
        assert words in text
    # Reference, indication, error and U. The readings are steady, so U in mV is
    # 2·√(0.02² + 0.1²/12) = 0.070, and in pH 2·√((0.02/59.16)² + 0.01²/12) = 0.0058.
    assert "−500,000 −499,000 1,000 0,070" in text
    assert "7,0000 7,0200 0,0200 0,0058" in text
    # The reference case ph-multipoint-guide, rounded.
    assert "Valor de referência 6,916 0,076" in text

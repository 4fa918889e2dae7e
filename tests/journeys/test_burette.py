"""A burette is calibrated by weighing, and the next alkalinity rests on that certificate."""

import pytest
from playwright.sync_api import expect

from tests.bench.metrology import Metrology
from tests.builders import make_instrument, make_material
from tests.instruments.support import register
from tests.journeys import steps

# ISO 8655-6's table, for 20.0 °C and 101.3 kPa. This made-up burette delivers 0.4 % too much.
Z, EXCESS = 1.0029, 1.004


def masses(mark):
    return [f"{mark * EXCESS / Z + step:.4f}".replace(".", ",") for step in (-0.002, 0, 0.002)]


def calibrate(page, burette, customer):
    page.goto(burette.get_absolute_url())
    steps.follow(page, "Calibrar aqui (CAL-BURETA)")
    page.select_option("[name=customer]", str(customer.pk))
    page.fill("[name=condition]", "Limpa")
    page.fill("[name=recalibration_months]", "12")
    steps.press(page, "Abrir a planilha")
    picks = {
        "Balança": "BAL-1",
        "Termômetro da água": "TER-1",
        "Termômetro do ar": "TER-1",
        "Barômetro": "BAR-1",
        "Higrômetro": "HIG-1",
    }
    for label, code in picks.items():
        steps.pick(page, label, code)
    page.fill("[name=ambient_temperature]", "20")
    page.fill("[name=ambient_humidity]", "50")
    shared = {
        "Menisco (semiamplitude)": "0,005",
        "Ar · Temperatura do ar": "20,0",
        "Ar · Pressão do ar": "1013",
        "Ar · Umidade relativa": "50",
    }
    for label, text in shared.items():
        steps.enter(steps.field(page, label), text)
    for mark in (5, 10, 15, 20, 25):
        steps.enter(steps.field(page, f"{mark} mL · Massa de água 1"), *masses(mark))
        steps.enter(steps.field(page, f"{mark} mL · Temperatura da água 1"), "20,00", "20,00")
    expect(page.locator(".grid .stated")).to_have_count(10)
    return steps.submit(page)


def titrate(page, customer):
    steps.start_worksheet(page, "ALC-T")
    steps.pick(page, "Titulante", "MRC")
    steps.pick(page, "Bureta", "BUR-1")
    steps.pick(page, "Pipeta", "PIP-50")
    steps.add_sample(page, "Água de poço", customer)
    steps.paste(page.locator(".grid .cell").first, ["9,95 10,00 10,05"])
    expect(page.locator("#summary .headline")).to_be_visible()
    return steps.submit(page)


def test_from_the_weighings_to_the_next_budget(new_lab, page_of, analyst, manager, customer):
    metrology = Metrology(analyst, manager, customer)
    burette = register(analyst, "burette", "BUR-1", "mL", range_to=25, make="Marca", model="B25")
    make_instrument("pipette", "PIP-50", "mL", nominal_volume="50", tolerance="0.05")
    make_material("0.02000", "0.00002", "eq/L")
    at_bench, page = page_of(analyst), page_of(manager)

    calibration = calibrate(at_bench, burette, customer)
    steps.open_for_review(page, calibration)
    steps.approve(page)
    certificate = steps.issue(page, "Emitir o certificado")
    assert "Erro = volume nominal − volume dispensado" in steps.downloaded_text(page)

    steps.open_for_review(page, titrate(at_bench, customer))
    shown = page.inner_text("#summary .headline").strip("(").split()[0].replace(",", ".")
    assert float(shown) == pytest.approx(10 * EXCESS * 0.02 * 50_000 / 50, abs=0.06)
    steps.follow(page, "Rastreabilidade")
    branch = page.locator(".tree > li", has_text=certificate)
    expect(branch).to_contain_text(calibration)
    steps.follow(branch, metrology.balance.certificates.get().number)
    expect(page.locator("main")).to_contain_text("BAL-1")

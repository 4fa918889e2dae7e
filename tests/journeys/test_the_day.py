"""A water lab's day in the browser: 20 samples with 5 tests each, from reception to reports."""

import pytest
from playwright.sync_api import expect

from budgets.models import Procedure
from budgets.procedures.services import set_usual_records
from reports.models import Document
from samples.holding import holding_times
from samples.models import Package
from samples.services.plans import confirm_holding_times, confirm_starter
from samples.starters import STARTERS
from tests.builders import days, make_instrument
from tests.journeys import steps
from tests.reports.support import Printed, day
from tests.samples.water import WaterLab
from tests.support import PASSWORD

MOST_CLICKS = 60
SAMPLES = range(1, 21)
METERS = {"PH": "pH", "TURBIDEZ": "NTU", "COR-A": "uH", "CLORO-L": "mg/L"}
# Made up. By the test's name in the work list: the lines of readings of sample `n`.
READINGS = {
    "pH": lambda n: [f"7,{n:02} 7,{n + 1:02} 7,{n + 2:02}"],
    "Turbidez": lambda n: [f"0,{30 + n} 0,{31 + n} 0,{32 + n}"],
    "Cor aparente": lambda n: [f"5,{n:02} 5,{n + 5:02} 5,{n + 9:02}"],
    "Cloro residual livre": lambda n: [f"1,{n:02} 1,{n + 1:02} 1,{n + 2:02}"],
    "Sólidos dissolvidos totais": lambda n: [
        "48,2113 51,0468 49,7731",
        f"48,{2300 + n} 51,0{657 + n} 49,{7917 + n}",
    ],
}
COUNT_CLICKS = "addEventListener('mousedown', (event) => event.isTrusted && clicked(), true)"


@pytest.fixture
def prepared_lab(new_lab, manager):
    """What a lab does once: its instruments, a package, and the starter figures confirmed."""
    points = [("0.1", "0", "0.03"), ("14", "0", "0.05")]
    usual = {
        code: {"meter": make_instrument(kind, f"M-{code}", unit, points, resolution="0.01")}
        for code, unit in METERS.items()
        for kind in ["ph_meter" if code == "PH" else "photometer"]
    }
    weights = [("1", "0", "0.0001"), ("200", "0", "0.0002")]
    usual["SDT"] = {
        "balance": make_instrument("balance", "BAL-1", "g", weights, resolution="0.0001"),
        "pipette": make_instrument("flask", "BV-1", "mL", nominal_volume="100", tolerance="0.1"),
    }
    for code, records in usual.items():
        picks = [{path: record.key for path, record in records.items()}]
        set_usual_records(user=manager, procedure=Procedure.objects.get(code=code), picks=picks)
    Package.objects.create(name="Rede", procedure_codes=list(usual))
    confirm_holding_times(user=manager, times=list(holding_times(usual).values()))
    confirm_starter(user=manager, starter=STARTERS["drinking-water"])


def receive_the_cooler(page, customer):
    steps.follow(page, "Receber amostras")
    choice = page.get_by_role("combobox", name="Cliente")
    choice.click()
    with page.expect_navigation():
        choice.select_option(label=customer.name)
    same = "cliente\tÁgua tratada\tRefrigeração\t4,0\tRede\t888"
    lines = [f"Ponto {n}\t{day(days(-1))}\t22:{n:02}\t{same}" for n in SAMPLES]
    page.locator(".bottles input").first.evaluate(steps.PASTE, "\r\n".join(lines))
    steps.press(page, "Receber")
    expect(page.locator("main tbody tr")).to_have_count(20)


def work_the_list(page):
    for test, readings in READINGS.items():
        steps.open_menu(page, "Amostras")
        steps.press(page, f"Abrir a planilha: {test}")
        page.locator(".grid .cell").first.click()
        for n, row in zip(SAMPLES, page.locator(".grid [data-holder]").all(), strict=True):
            steps.paste(row.locator(".cell").first, readings(n))
        expect(page.locator(".grid")).to_contain_text("±")
        steps.submit(page)


def do_those_ticked(page, button, count):
    page.get_by_label("Sua senha").click()
    page.keyboard.type(PASSWORD)
    page.get_by_role("button", name=button).click()
    finished = f"{count} de {count} concluídos."
    expect(page.locator(".batch [role=status]")).to_have_text(finished, timeout=300_000)


def test_twenty_samples_from_the_cooler_to_their_reports(
    prepared_lab, page_of, analyst, manager, customer, record_property
):
    at_bench, at_desk, clicks = page_of(analyst), page_of(manager), []
    for page in (at_bench, at_desk):
        page.expose_function("clicked", lambda: clicks.append(1))
        page.add_init_script(COUNT_CLICKS)
        page.reload()
    receive_the_cooler(at_bench, customer)
    work_the_list(at_bench)
    steps.open_menu(at_desk, "A fazer")
    steps.follow(at_desk, "Aprovar várias")
    do_those_ticked(at_desk, "Aprovar as marcadas", 5)
    steps.follow(at_desk, "Amostras a relatar")
    do_those_ticked(at_desk, "Emitir os marcados", 20)

    record_property("clicks", len(clicks))
    print(f"The day took {len(clicks)} clicks.")
    assert 20 < len(clicks) <= MOST_CLICKS
    reports = [Printed(each) for each in Document.objects.order_by("pk")]
    assert [len(report.pages) for report in reports] == [1] * 20
    for n, report in zip(SAMPLES, reports, strict=True):
        assert not report.lacks(f"Ponto {n} ", f"22:{n:02}", f"pH 7,{n + 1:02}0", "≤ 500 Conforme")


def test_a_scanner_finds_a_sample_anywhere_and_adds_it_to_an_open_worksheet(
    page_of, analyst, manager, customer
):
    water = WaterLab(analyst, manager, customer)
    water.sample("TURBIDEZ")
    worksheet = water.draft("TURBIDEZ", "0.50")
    late_comer = water.sample("TURBIDEZ", point="Poço 2")
    page = page_of(analyst)

    def scan():
        page.keyboard.type(f"{late_comer.number}\n")

    with page.expect_navigation(url=f"**{late_comer.get_absolute_url()}"):
        scan()
    page.goto(worksheet.get_absolute_url())
    page.locator(".grid .cell").first.click()
    for _again in range(2):
        scan()
        expect(page.locator(f'[data-sample="{late_comer.number}"] .cell').first).to_be_focused()
    page.reload()
    expect(page.locator(".grid [data-sample]")).to_have_count(2)
    expect(page.locator(".grid .cell").first).to_have_value("0,49")

import re
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from budgets.files.importing import import_readings
from budgets.files.plan import Choices, plan_import
from budgets.models import Device, ImportAnswers, Reading, Sample
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services.entry import leave_out
from budgets.worksheets.services.items import save_sample
from budgets.worksheets.services.rows import set_unit
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.errors import Refused, Stale
from laboratory.models import AuditEntry
from laboratory.tables.questions import Question
from tests.builders import ConductivityBench, make_instrument, make_procedure, make_sample, pick_all
from tests.files.test_exports import FILES
from tests.files.test_readings import SAMPLES

pytestmark = pytest.mark.usefixtures("english")


@pytest.fixture
def bench(analyst, manager, customer):
    return ConductivityBench(analyst, manager, customer)


@pytest.fixture
def stage(bench):
    return bench.draft({"Torneira": ["1,1", "1,2", "1,3"]}).stages.get()


@pytest.fixture
def load(analyst, customer):
    def run(stage, content, **options):
        options.setdefault("receipt", {"customer": customer, "condition": "Íntegra"})
        content = content.encode() if isinstance(content, str) else content
        return import_readings(user=analyst, stage=stage, content=content, name="a.csv", **options)

    return run


def held(stage, row, path="readings"):
    """`row` is a row's label, or None for the stage's own cells."""
    rows = {str(each): each for each in stage.measurements.all()}
    readings = stage.readings.filter(measurement=row and rows[row], path=path).exclude(text="")
    return {reading.position: str(reading.value) for reading in readings}


def calibration(analyst, customer, **definition):
    procedure = make_procedure("CAL", "calibration", definition)
    names = dict.fromkeys(["make", "model", "serial_number", "condition"], "x")
    device = Device(customer=customer, **names)
    return open_worksheet(user=analyst, procedure=procedure, device=device).stages.get()


def test_a_workbook_adds_its_samples_and_is_kept(stage, load):
    content = (SAMPLES / "wide.xlsx").read_bytes()
    load(stage, content)
    assert held(stage, "Estação B") == {0: "98.0", 1: "98.2", 2: "98.1"}
    result = snapshot_of(stage.worksheet)["stages"][0]["rows"][1]["result"]
    assert result["value"] == pytest.approx(113.6)
    assert bytes(stage.worksheet.attachments.get().file.content) == content
    assert AuditEntry.objects.order_by("pk").last().channel == "import"


def test_entered_readings_are_replaced_whole_and_only_with_consent(stage, load):
    content = "Amostra;R1;R2\nTORNEIRA;1,1;2,5"
    with pytest.raises(Refused, match="would replace"):
        load(stage, content)
    load(stage, content, overwrite=True)
    assert held(stage, "Torneira") == {0: "1.1", 1: "2.5"}
    assert [reading.earlier[0]["text"] for reading in stage.readings.exclude(earlier=[])] == [
        "1,2",
        "1,3",
    ]


def test_a_reading_that_was_left_out_is_not_replaced(stage, load, analyst):
    leave_out(user=analyst, reading=stage.readings.get(position=2), reason="Bolha")
    with pytest.raises(Refused, match="left out"):
        load(stage, "Amostra;R1\nTorneira;2,5", overwrite=True)


def test_units_are_converted_to_the_rows_own_or_refused(stage, load, analyst):
    load(stage, "Amostra;Leitura (mS/cm)\nMar;1,4130")
    assert held(stage, "Mar") == {0: "1413.0"}
    set_unit(user=analyst, row=stage.measurements.first(), unit="mS/cm")
    load(stage, "Amostra;Leitura (µS/cm)\nTorneira;1413,0", overwrite=True)
    assert held(stage, "Torneira") == {0: "1.4130"}
    with pytest.raises(Refused, match="mV cannot be converted"):
        load(stage, "Amostra;Leitura (mV)\nRio;1,5")


def test_a_missing_unit_is_noted(stage, load):
    assert "taken as µS/cm" in load(stage, "Amostra;Leitura\nRio;1,5").notes[0]


@pytest.mark.parametrize("last", ["B;OFL", "B" * 151 + ";1,2"])
def test_a_fault_anywhere_imports_nothing(stage, load, last):
    before = (Sample.objects.count(), Reading.objects.count())
    with pytest.raises(Refused):
        load(stage, f"Amostra;Leitura\nA;1,1\n{last}")
    assert (Sample.objects.count(), Reading.objects.count()) == before
    assert not stage.worksheet.attachments.exists()


def test_a_received_sample_is_found_by_its_number(stage, load, analyst, customer):
    sample = save_sample(user=analyst, sample=make_sample(customer, "Rio"))
    load(stage, f"Amostra;Leitura\n{sample.number};1,5", receipt=None)
    assert held(stage, "Rio") == {0: "1.5"}
    with pytest.raises(Refused, match="customer"):
        load(stage, "Amostra;Leitura\nLago;1,5", receipt=None)


def test_lines_can_be_redirected_but_not_two_to_one_row(stage, load):
    content, row = "Amostra;Leitura\nA;1,5\nB;2,5", f"row-{stage.measurements.get().pk}"
    with pytest.raises(Refused, match="already goes there"):
        load(stage, content, choices=Choices(destinations={"A": row, "B": row}), overwrite=True)
    load(stage, content, choices=Choices(destinations={"A": "skip", "B": row}), overwrite=True)
    assert held(stage, "Torneira") == {0: "2.5"}
    assert stage.measurements.count() == 1


def test_a_preview_is_imported_only_once(stage, load):
    content, choices = b"Amostra;Leitura\nA;1,5", Choices(destinations={"A": "new"})
    digest = plan_import(stage=stage, content=content, name="", choices=choices).digest
    load(stage, content, choices=choices, previewed=digest)
    with pytest.raises(Stale):
        load(stage, content, choices=choices, previewed=digest)


def test_a_submitted_worksheet_takes_no_import(bench, load):
    with pytest.raises(Refused, match="cannot be done now"):
        load(bench.submitted().stages.get(), "Amostra;Leitura\nA;1,5")


def test_masses_stay_beside_their_volumes(analyst, load):
    procedure = make_procedure("PAD", "solution", "acid-standardisation")
    stage = open_worksheet(user=analyst, procedure=procedure).stages.get()
    load(stage, "Replicata;Massa (mg);Volume (mL)\n1;22,1;20,90\n2;22,3;\n3;22,0;20,85")
    row = str(stage.measurements.get())
    assert held(stage, row, "replicates.*.mass") == {0: "0.0221", 1: "0.0223", 2: "0.0220"}
    assert held(stage, row, "replicates.*.volume") == {0: "20.90", 2: "20.85"}


def test_calibration_points_match_by_value_and_others_need_a_choice(analyst, customer, load):
    stage = calibration(analyst, customer, method="ph-meter-mv", points=["-100", "0", "100"])
    content = "Ponto (mV);Leitura 1;Leitura 2\n100,0;100,1;100,2\n-100;-99,9;-99,8\n50;50,1;50,0"
    with pytest.raises(Refused, match="50: Choose where"):
        load(stage, content)
    load(stage, content, choices=Choices(destinations={"50": "new"}))
    assert held(stage, "-100 mV") == {0: "-99.9", 1: "-99.8"}
    assert held(stage, "100 mV") == {0: "100.1", 1: "100.2"}
    assert Decimal(held(stage, "50 mV", "applied")[0]) == 50


def test_buffers_and_temperatures_go_to_their_own_fields(analyst, customer, load):
    stage = calibration(analyst, customer, method="ph-two-point")
    row = stage.measurements.get()
    content = (
        "Solution;Potential (mV);Reference temperature (°C)\n"
        "Buffer 1;177.1;25.0\nBuffer 1;177.2;25.1\nBuffer 2;0.4;24.9\nX;100.5;25.0"
    )
    load(stage, content, choices=Choices(destinations={"X": f"row-{row.pk}"}))
    assert held(stage, None, "buffers.0.readings_mv") == {0: "177.1", 1: "177.2"}
    assert held(stage, None, "buffers.1.temperatures") == {0: "24.9"}
    assert held(stage, str(row), "readings_mv") == {0: "100.5"}


def test_the_page_keeps_pasted_text_that_it_cannot_read(stage, analyst, client_of):
    address = reverse("readings-import", args=[stage.pk])
    page = client_of(analyst, "en").post(address, {"pasted": 'A;1\n"B;2'}).text
    assert "quotation mark" in page
    assert "A;1\n&quot;B;2</textarea>" in page


def test_the_preview_saves_nothing_and_is_for_the_bench(stage, analyst, auditor, client_of):
    address = reverse("readings-import", args=[stage.pk])
    file = SimpleUploadedFile("a.csv", (SAMPLES / "long-excel-brazil.csv").read_bytes())
    assert "Import 6 values" in client_of(analyst, "en").post(address, {"file": file}).text
    assert stage.measurements.count() == 1
    assert client_of(auditor).get(address).status_code == 403


def test_an_ambiguous_file_is_settled_and_imported_in_the_browser(
    stage, analyst, customer, page_of
):
    page = page_of(analyst)
    page.goto(reverse("readings-import", args=[stage.pk]))
    page.set_input_files("[name=file]", SAMPLES / "ambiguous-point.csv")
    with page.expect_navigation():  # Until the scripts have loaded.
        page.click("main button.primary")
    assert "5.015" in page.inner_text("[role=alert]")
    page.select_option("#decimal-mark", ",")
    page.select_option("[name=customer]", str(customer.pk))
    page.fill("[name=condition]", "Frasco íntegro")
    page.click("[name=import]")
    page.wait_for_url(re.compile(f"{stage.worksheet.get_absolute_url()}$"))
    assert held(stage, "A") == {0: "5015", 1: "5016", 2: "5012"}


def test_a_meters_export_gives_the_stage_its_own_quantity(stage, load):
    load(stage, (FILES / "wtw-csv.csv").read_bytes())
    assert held(stage, "1") == {0: "312.4", 1: "312.9"}
    assert held(stage, "2") == {0: "12800"}
    assert not ImportAnswers.objects.exists()


def test_temperatures_are_shown_only_once_an_export_has_brought_them(stage, load):
    def paths():
        row = snapshot_of(stage.worksheet)["stages"][0]["rows"][0]
        assert "temperatures" not in row["request"]["data"]
        return [entry["path"] for entry in row["inputs"]]

    assert paths() == ["readings"]
    load(stage, (FILES / "wtw-csv.csv").read_bytes())
    assert held(stage, "1", "temperatures") == {0: "24.5", 1: "24.6"}
    assert paths() == ["readings", "temperatures"]


def test_a_direct_reading_gets_the_temperatures_of_its_own_sensor(analyst, load):
    procedure = make_procedure("PH", "test", "direct-reading")
    stage = open_worksheet(user=analyst, procedure=procedure).stages.get()
    load(stage, (FILES / "hach-hqd.txt").read_bytes())
    assert held(stage, "RESERV") == {0: "7.42", 1: "7.44"}
    assert held(stage, "RESERV", "temperatures") == {0: "24.8", 1: "24.8"}


def test_an_export_brings_the_temperatures_of_its_own_readings(analyst, customer, load):
    stage = calibration(analyst, customer, method="ph-two-point")
    row = stage.measurements.get()
    content = (FILES / "hach-hqd.txt").read_bytes()
    destinations = {"RESERV": f"row-{row.pk}", "REDE": "skip"}
    with pytest.raises(Question) as question:
        load(stage, content, choices=Choices(destinations=destinations))
    likely = question.value.options[0]
    load(
        stage, content, choices=Choices(roles={likely.key: likely.value}, destinations=destinations)
    )
    assert held(stage, str(row), "readings_ph") == {0: "7.42", 1: "7.44"}
    assert held(stage, str(row), "readings_mv") == {0: "-24.6", 1: "-25.7"}
    assert held(stage, str(row), "sensor_temperatures") == {0: "24.8", 1: "24.8"}


def test_a_titrators_report_fills_a_titration(analyst, load):
    procedure = make_procedure("ALC", "test", "alkalinity")
    stage = open_worksheet(user=analyst, procedure=procedure).stages.get()
    load(stage, (FILES / "metrohm-pc-lims.txt").read_bytes())
    load(stage, (FILES / "mettler-dl55.xlsx").read_bytes())
    assert held(stage, "POCO-3") == {0: "8.3142"}
    assert held(stage, "26-0412") == {0: "3.115"}
    with pytest.raises(Question):
        load(stage, "Amostra;Volume da amostra (mL)\nA;100,0")


def test_an_answer_is_remembered_for_its_instrument_and_layout_only(bench, stage, load, analyst):
    content = "Amostra;Cond (µS/cm);SpCond (µS/cm)\nRio;101,2;113,3"
    load(stage, content, choices=Choices(roles={"C": "readings"}))
    tomorrow = bench.draft({}).stages.get()
    load(tomorrow, content.replace("113,3", "114,0"))
    assert held(tomorrow, "Rio") == {0: "114.0"}
    with pytest.raises(Question):
        load(tomorrow, "Amostra;SpCond (µS/cm);Cond (µS/cm)\nLago;113,3;101,2")
    with pytest.raises(Question):
        load(tomorrow, content, choices=Choices(recall=False))
    other = make_instrument("conductivity_meter", "CON-2", "µS/cm", resolution="0.1")
    pick_all(analyst, tomorrow, {"resolution": other})
    with pytest.raises(Question):
        load(tomorrow, content)


def test_a_flag_is_asked_about_in_every_file(stage, load):
    content = "Amostra;Leitura;Status\nA;1,1;OK\nA;9,9;OFL"
    load(stage, content, choices=Choices(roles={"C": "ignored"}, answers={"flagged": "skip"}))
    assert held(stage, "A") == {0: "1.1"}
    with pytest.raises(Question, match="OFL"):
        load(stage, content.replace("\nA", "\nB"))


def test_a_remembered_analyte_is_not_replaced_by_another(stage, load):
    header = "Amostra;Parâmetro;Valor;Unidade\n"
    both = header + "A;Bruta;1,1;µS/cm\nA;Filtrada;1,2;µS/cm"
    load(stage, both, choices=Choices(roles={"rows:Filtrada": "readings"}))
    assert held(stage, "A") == {0: "1.2"}
    with pytest.raises(Refused, match="Bruta"):
        load(stage, header + "B;Bruta;2,1;µS/cm")


def test_a_meters_export_is_asked_about_once_in_the_browser(bench, analyst, customer, page_of):
    page = page_of(analyst)

    def preview(stage):
        page.goto(reverse("readings-import", args=[stage.pk]))
        page.set_input_files("[name=file]", FILES / "ysi-kor.csv")
        with page.expect_navigation():  # Until the scripts have loaded.
            page.click("main button.primary")

    def finish(stage):
        page.select_option("[name=customer]", str(customer.pk))
        page.fill("[name=condition]", "Frasco íntegro")
        page.click("[name=import]")
        page.wait_for_url(re.compile(f"{stage.worksheet.get_absolute_url()}$"))
        assert held(stage, "Represa") == {0: "113.3", 1: "113.5"}

    today, tomorrow = (bench.draft({}).stages.get() for _ in range(2))
    preview(today)
    assert "SpCond" in page.inner_text("label:has([name=option]:checked)")
    assert not page.locator("[name=import]").count()
    page.click("#answer")
    finish(today)
    preview(tomorrow)
    page.click("#ask-again")
    page.wait_for_selector(".file-question")
    preview(tomorrow)
    page.wait_for_selector("[name=import]")
    assert not page.locator(".file-question").count()
    finish(tomorrow)

"""What a calibration certificate says, read from its PDF.

The stages with reference materials are the examples of DOQ-CGCRE-022, 13.1.2.2 and 13.2.2.
"""

import re
from decimal import Decimal
from types import SimpleNamespace

import pypdfium2
import pytest

from budgets.worksheets.services.worksheets import repeat_after_adjustment
from laboratory.models import Limit, Specification
from tests.builders import days
from tests.calibrations import CalibrationBench, accredit
from tests.reports.support import MENTION_OF_ACCREDITATION, Printed, day, passing_lab

# Without a mark, pytest makes no database when this file is run alone.
pytestmark = pytest.mark.django_db

NUMBER = r"-?\d+(?:[.,]\d+)?"
# Reference, indication, error, U, k and the degrees of freedom.
ROW = re.compile(rf"({NUMBER}) ({NUMBER}) ({NUMBER}) ({NUMBER}) \d[.,]\d\d (?:\d+|∞)")


def adjusted_ph_meter(bench):
    specification = Specification.objects.create(name="Erro admissível", rule="guard-band")
    limits = {"lower": Decimal("-0.2"), "upper": Decimal("0.2")}
    Limit.objects.create(
        specification=specification, procedure_code="CAL-PH-MP", part="mv", **limits
    )
    device = {"specification": specification, "received_on": days(-2), "asset_code": "PAT-9"}
    worksheet = bench.ph_meter(points=2, customer_data="Usado a 40 °C", **device)
    repeat = repeat_after_adjustment(user=bench.analyst, stage=worksheet.stages.first())
    bench.fill_meter(repeat, bench.source, Decimal("0.1"), 2, digits_off=(0, 1, 0))
    return worksheet


@pytest.fixture(scope="module")
def printed(django_db_setup, django_db_blocker):
    with passing_lab(django_db_blocker) as people:
        bench = CalibrationBench(people.analyst, people.manager, people.customer)
        found = SimpleNamespace()
        worksheet = bench.ph_meter(chip_sensor=True, recalibration_months=12)
        found.chip = Printed(bench.certificate(worksheet, with_budgets=True))
        # To the nearest, 0.124 would be printed as 0.12, which is below it.
        accredit(people.manager, mv="0.124", material="0.1")
        found.ph = Printed(bench.certificate(adjusted_ph_meter(bench)))
        found.simulator = Printed(bench.certificate(bench.simulator(), language="en"))
        found.conductivity = Printed(bench.certificate(bench.conductivity_meter(), language="both"))
        worksheet = bench.ph_meter(points=2)
        found.annexed = Printed(bench.certificate(worksheet, language="both", with_budgets=True))
    return found


@pytest.fixture(params=["chip", "ph", "simulator", "conductivity"])
def certificate(request, printed):
    return getattr(printed, request.param)


def decimals(number):
    return len(re.split("[.,]", f"{number}.")[1])


def test_it_holds_every_item_of_clause_7_8(printed):
    assert not printed.ph.lacks(
        f"Certificado de calibração {printed.ph.document.number}",
        "Laboratório de Teste Rua do Teste, 1",
        "Nome Cliente de Teste Endereço Avenida Dois, 2",
        "Medidor de pH · Fabricante de Teste PH-100 Número de série SN-123",
        "PAT-9",
        "Condição no recebimento Em bom estado",
        "Informado pelo cliente Usado a 40 °C",
        f"Data de recebimento {day(days(-2))} Data da calibração {day(days(0))}",
        f"Data de emissão: {day(days(0))}",
        "Local da calibração Instalações do laboratório",
        "Temperatura de 23,1 °C, umidade relativa de 55 %",
        "(CAL-PH-MP v1; DOQ-CGCRE-022",
        "Desvios do método Nenhum foi registrado.",
        "Autorizado por Gerente de Teste",
        "somente ao item identificado neste certificado, tal como recebido",
    )


def test_every_page_has_the_number_and_its_place_and_only_the_last_has_the_end_mark(certificate):
    pages = certificate.pages
    for place, page in enumerate(pages, 1):
        number = certificate.document.number
        assert re.search(f"{number} (Página {place} de|Page {place} of) {len(pages)}", page)
        has_mark = bool(re.search("— (Fim do certificado|End of the certificate)", page))
        assert has_mark == (place == len(pages))


def test_neither_a_plus_or_minus_sign_nor_the_products_name_is_printed(certificate):
    assert not re.search("±|LabIncerteza", certificate.text)


def test_each_standard_has_its_certificate_issuer_and_validity(printed):
    issuer = f"Laboratório Emissor de Teste (CAL 0000) {day(days(265))}"
    assert not printed.ph.lacks(
        f"FON-1 · Fonte de tensão C-FON-1-1 {issuer}",
        f"TER-1 · Termômetro C-TER-1-1 {issuer}",
        f"(pH 6,865), lote M-6.865 MRC-6.865 Produtor de Teste {day(days(365))}",
    )
    assert "MUL-1" not in printed.ph.text


def test_the_electrode_or_cell_and_the_calibrated_range_are_stated(printed):
    assert not printed.ph.lacks(
        "Eletrodo combinado E-1 · número de série EL-77",
        "Faixa calibrada: -500 mV a -400 mV",
        "Faixa calibrada: pH 1,679 a pH 10,012",
        "vale para este medidor com este eletrodo ou célula",
    )
    assert not printed.conductivity.lacks("Célula C-1", "CE-88", "1 µS/cm a 20 mS/cm")
    assert "electrode" not in printed.simulator.text


def test_the_guides_examples_are_printed_with_slope_ph0_and_cell_constant(printed):
    assert not printed.chip.lacks(
        "Valor de referência 6,916 0,076 2,00",
        "Indicação média 6,870",
        "Erro -0,046",
        "Inclinação prática 58,57",
        "pH0 7,048",
    )
    assert not printed.conductivity.lacks("Reference value 1408 28 2,00", "Cell constant 0,840")


def test_both_thermometers_are_shown(printed):
    assert "Termômetro de referência (°C) Sensor do cliente (°C)" in printed.ph.text
    assert "MRC 4.005 25,0; 25,1; 25,0 25,2; 25,3; 25,2" in printed.ph.text
    assert "temperature sensor should be calibrated" in printed.conductivity.text


@pytest.mark.parametrize(("name", "points"), [("ph", 6), ("simulator", 58), ("conductivity", 8)])
def test_u_has_two_digits_and_every_figure_beside_it_ends_at_the_same_one(printed, name, points):
    rows = ROW.findall(getattr(printed, name).text)
    assert len(rows) == points
    for row in rows:
        assert len(re.sub(r"\D", "", row[-1]).lstrip("0")) == 2
        assert len(set(map(decimals, row))) == 1


def test_the_coverage_probability_and_students_t_are_stated(printed):
    assert not printed.simulator.lacks("k νeff", "t-distribution with νeff", "about 95 %")


def test_u_is_never_below_the_cmc_even_after_rounding(printed):
    in_millivolts = printed.simulator.between("in mV", "Electrical calibration, in pH")
    assert {row[-1] for row in ROW.findall(in_millivolts)} == {"0.13"}
    assert "the CMC is stated" in printed.simulator.text
    # The guide's 6.916 ± 0.076, under a CMC of 0.1. pH₀ then goes with no U at all.
    assert not printed.ph.lacks("referência 6,92 0,10 2,00", "Erro -0,05 0,10", "pH0 7,05 pH")
    assert "(CMC) do laboratório" not in printed.chip.text


def test_the_attachments_hold_no_u_below_the_cmc(printed):
    assert len(printed.ph.attachments) == 2
    for attached in printed.ph.attachments.values():
        assert b"computed_uncertainty" not in attached
        assert not re.search(rb'[">]0\.07[5-7]', attached)


def test_results_before_and_after_adjustment_are_both_given_and_judged(printed):
    # It read −499.8, −499.9 and −499.8 mV, then −500.0, −499.9 and −500.0 mV. With U = 0.13 mV as
    # the guard band, an error passes only within 0.07 mV.
    before = printed.ph.between("em mV (antes do ajuste)", "em mV (após o ajuste)")
    after = printed.ph.between("em mV (após o ajuste)", "Calibração elétrica, em pH")
    assert re.search(r"-500,00 -499,83 0,17 0,13 \S+ \d+ -0,2 a 0,2 Não conforme", before)
    assert re.search(r"-500,00 -499,97 0,03 0,13 \S+ \d+ -0,2 a 0,2 Conforme", after)
    assert "Erro admissível Regra de decisão Banda de guarda w = U (ILAC G8)" in printed.ph.text
    assert printed.ph.text.count("O instrumento foi ajustado durante a calibração") == 1
    assert "ajuste" not in printed.chip.text


def test_a_chip_sensor_is_declared_and_has_no_electrical_stage(printed):
    assert "chip" in printed.chip.text
    assert "Calibração elétrica" not in printed.chip.text
    assert "chip" not in printed.ph.text


def test_a_recalibration_interval_is_given_only_if_the_customer_asked(printed):
    assert re.search("recalibração[^.]*cliente: 12 meses", printed.chip.text)
    assert "recalibra" not in printed.ph.text.lower()


def test_a_deviation_from_the_method_is_told_in_both_languages(printed):
    assert not printed.conductivity.lacks("O banho estava a 25,2 °C", "The bath was at 25.2 °C")


def test_mixed_units_stand_beside_each_row(printed):
    assert re.search(r"500,00 500,17 0,17 \S+ \S+ \S+ µS/cm", printed.conductivity.text)
    assert re.search(r"20,00 20,17 0,17 \S+ \S+ \S+ mS/cm", printed.conductivity.text)


def test_a_table_that_crosses_a_page_repeats_its_title_and_its_head(printed):
    with_rows = [page for page in printed.simulator.pages if ROW.search(page)]
    assert len(with_rows) >= 2
    for page in with_rows:
        above = page[: ROW.search(page).start()]
        assert re.search(r"Electrical calibration, in (mV|pH).*Reference value \(\1\)", above)


def test_an_accredited_certificate_has_the_symbol_the_number_and_its_services_scope(printed):
    assert printed.ph.images == [1] + [0] * (len(printed.ph.pages) - 1)
    assert all("sob o número CAL 9999" in page for page in printed.ph.pages)
    annex = printed.ph.between("Anexo: escopo acreditado", "Fim do certificado")
    assert "MEDIDOR DE pH" in annex
    assert "-500 mV a 500 mV 0,124 mV" in annex
    assert "CONDUTIVIDADE" not in annex
    assert not printed.conductivity.lacks("MEDIDOR DE CONDUTIVIDADE", "CONDUCTIVITY METER")


def test_a_lab_with_no_accreditation_mentions_none_not_even_its_suppliers(printed):
    assert sum(printed.chip.images) == 0
    assert not MENTION_OF_ACCREDITATION.search(printed.chip.text)


def test_the_annex_of_budgets_shows_the_slopes_before_the_solutions(printed):
    annex = printed.chip.between("Anexo: balanços de incerteza", "Fim do certificado")
    assert annex.count("Incerteza-padrão combinada") >= 2
    assert annex.count("Incerteza expandida declarada: U = 0,076 pH (k = 2,00)") == 1
    assert "balanços" not in printed.ph.text


def test_side_by_side_the_budgets_and_the_charts_are_in_both_languages(printed):
    annex = printed.annexed.between("Annex: uncertainty budgets", "End of the certificate")
    for phrase in (
        "Calibração elétrica, em mV · -500 mV Electrical calibration, in mV · -500 mV",
        "Distribuição Distribution",
        "Repetibilidade / Repeatability",
        "retangular rectangular",
        "Incerteza-padrão combinada / Combined standard uncertainty",
    ):
        assert phrase in annex
    assert not printed.annexed.lacks("Ponto / Point (mV)", "Erro / Error (mV)", "/ Fitted line")
    assert "Repeatability" not in printed.chip.text


def test_in_english_only_what_people_typed_stays_in_portuguese(printed):
    assert not re.search("[ãçéêíóõ]", printed.simulator.text.replace("Laboratório", ""))


def test_temperatures_start_under_their_heading(printed):
    """So a single reading stands under the first of three, not under the last."""
    place = next(n for n, text in enumerate(printed.ph.pages) if "Temperaturas lidas" in text)
    with pypdfium2.PdfDocument(printed.ph.content) as pdf:
        text = pdf[place].get_textpage()
        heading, _length = text.search("Termômetro de referência (°C)").get_next()
        reading, _length = text.search("25,0;", index=heading).get_next()
        assert text.get_charbox(reading)[0] == pytest.approx(text.get_charbox(heading)[0], abs=1.5)

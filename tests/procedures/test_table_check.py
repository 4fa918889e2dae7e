import math

import pytest

from budgets.models import Procedure
from budgets.procedures import services
from tests.procedures.support import Page
from tests.procedures.waterlab import assert_matches, normal, rect

# Made up. By hand: contributions 0,4; 0,3464; 0,02887 and 0,3.
SOUND = """Planilha de incerteza
Fonte de incerteza	Tipo	Valor	Unidade	Distribuição	Divisor	u(xi)	ci	ui(y)	νi
Padrão	B	0,8	mg/L	Normal	2	0,400	1	0,400	∞
Bureta	B	0,03	mL	Retangular	√3	0,0173	-20	-0,346	infinito
Resolução	B	0,1	mg/L	Retangular	3,46	0,0289	1	0,0289
Repetibilidade	A	0,3	mg/L	t-Student	1	0,300	1	0,300	9
Incerteza combinada								0,609
Graus de liberdade efetivos									153
k	2,02	U	1,2
"""
COMBINED = math.hypot(0.4, 0.6 / math.sqrt(3), 0.05 / math.sqrt(3), 0.3)
# Michelin and Amaral, tables 8 and 9.
ALKALINITY = """Source;Type;Estimate;Distribution;Sensitivity coefficient;Degrees of freedom
burette;B;0.85;rectangular;19.125;inf
burette temperature;B;0.0242;rectangular;19.125;inf
normality;B;0.02629;rectangular;1;inf
method precision;B;0.1;rectangular;1;inf
pipette;B;0.02;rectangular;-19.125;inf
pipette temperature;B;0.026;rectangular;-19.125;inf
repeatability;A;0.51391785;rectangular;1;9
Combined standard uncertainty;9.40121
"""


@pytest.fixture
def page(client):
    return Page(client, "table-check")


def check(page, text, **more):
    return page.send({"text": text, "value": "196,08", **more}).response.context.get("check")


def warnings(checked):
    return [found["code"] for found in checked["findings"] if found["level"] == "warning"]


def differing(checked):
    return [(each.get("source"), each["key"]) for each in checked["comparisons"] if each["differs"]]


def test_a_sound_budget_raises_no_warning(page):
    checked = check(page, SOUND)
    assert checked["result"]["standard_uncertainty"] == pytest.approx(COMBINED)
    assert [str(each["printed"]) for each in checked["comparisons"]] == [
        "0.609",
        "153",
        "2.02",
        "1.2",
    ]
    assert (warnings(checked), differing(checked)) == ([], [])


def test_the_published_alkalinity_budget_is_reproduced_and_faulted(page):
    checked = check(page, ALKALINITY, coverage_factor="2.325", expanded_uncertainty="21.9")
    assert checked["result"]["reported"]["expanded_uncertainty"] == "22"
    assert differing(checked) == [(None, "coverage_factor")]
    codes = {found["code"] for found in checked["findings"]}
    assert codes >= {"type-a-divisor", "coverage-factor-mismatch", "dominant-rectangular"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("-0,346", "-0,017", [("Bureta", "contribution")]),
        ("0,0173", "0,0150", [("Bureta", "standard_uncertainty")]),
        ("0,609", "1,075", [(None, "standard_uncertainty")]),
        ("153", "9", [(None, "dof")]),
        ("U\t1,2", "U\t0,61", [(None, "expanded_uncertainty")]),
    ],
)
def test_a_wrong_cell_is_named(page, old, new, expected):
    checked = check(page, SOUND.replace(old, new))
    assert (differing(checked), warnings(checked)) == (expected, ["spreadsheet-differs"])


def test_a_divisor_that_does_not_fit_its_distribution(page):
    checked = check(page, SOUND.replace("√3", "2"))
    assert warnings(checked) == ["wrong-divisor"]
    assert checked["result"]["standard_uncertainty"] == pytest.approx(COMBINED)


def test_an_estimate_beside_a_standard_uncertainty_is_the_quantitys_own(page):
    text = "Grandeza\tEstimativa\tIncerteza padrão\tci\nK\t1,02\t0,03\t10\nU\t250,0\t0,4\t1"
    assert check(page, text)["result"]["standard_uncertainty"] == pytest.approx(0.5)


def test_a_source_named_like_a_total_is_counted(page):
    text = (
        "Fonte;Valor;Divisor\nIncerteza expandida do padrão;0,8;2\nRepetibilidade;0,3;1\n"
        "Resultado;196,08\nIncerteza combinada (mg/L);0,50\nU (k = 2);1,0"
    )
    checked = check(page, text)
    assert checked["result"]["standard_uncertainty"] == pytest.approx(0.5)
    assert [str(each["printed"]) for each in checked["comparisons"][::3]] == ["0.50", "1.0"]


@pytest.mark.parametrize(
    "ending", ["Total;1,1;3", "SOMA:;1,1;3", "uc;0,50\nIncerteza relativa (%);0,26"]
)
def test_a_sum_or_a_row_under_the_total_is_no_source(page, ending):
    checked = check(page, f"Fonte;Valor;Divisor\nPadrão;0,8;2\nSólidos totais;0,3;1\n{ending}")
    assert checked["result"]["standard_uncertainty"] == pytest.approx(0.5)
    assert "row-skipped" in [found["code"] for found in checked["findings"]]


def test_a_total_may_stand_before_its_label(page):
    checked = check(page, "Valor;Fonte\n0,4;Padrão\n0,3;Repetibilidade\n0,50;Incerteza combinada")
    assert checked["result"]["standard_uncertainty"] == pytest.approx(0.5)
    assert str(checked["comparisons"][0]["printed"]) == "0.50"


def test_the_user_has_the_last_word_on_a_column(page):
    text = "Fonte\tValor\tDivisor\tPeso\nPadrão\t0,8\t2\t3"
    assert check(page, text)["result"]["standard_uncertainty"] == pytest.approx(0.4)
    checked = check(page, text, **{"column-3-peso": "sensitivity"})
    assert checked["result"]["standard_uncertainty"] == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0,1\t2\n0,2\t2", "No row of headers"),
        ("Fonte\tValor\tDivisor", "no source of uncertainty"),
        ("Fonte\tValor\nPadrão\t0,8\nPipeta\t0,8 mL", "Cell B3"),
        (SOUND.replace("0,03", "#REF!"), "Cell C4"),
        (SOUND.replace("-20", ""), "Cell H4"),
        (SOUND.replace("Normal", "Lognormal"), "Cell E3"),
        (SOUND.replace("0,8", "-0,8"), "Row 3"),
        (SOUND.replace("Normal\t2", "Normal\t0"), "Row 3"),
        (SOUND.replace("2,02", "0"), "Coverage factor"),
        (SOUND.replace("u(xi)", "Divisor"), "Two columns"),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_refused_and_kept(page, text, said):
    assert check(page, text) is None
    assert said in page.response.context["form"].errors["text"][0]
    assert page.values["text"] == text


def test_a_checked_table_becomes_a_procedure(page, manager, water):
    check(page, SOUND, unit="mg/L")
    assert page.save({"keep": "yes", "code": "TAB", "name": "Da planilha"})
    draft = Procedure.objects.get(code="TAB")
    services.publish(user=manager, procedure=draft)
    expected = 150 + normal(0.4) - 20 * rect(0.03) + rect(0.05) + normal(0.3, 9)
    assert_matches(water.run(draft, {}, {"value": 150}), expected, "mg/L")


def test_an_analyst_checks_but_makes_no_procedure(client_of, analyst):
    page = Page(client_of(analyst), "table-check")
    assert check(page, SOUND)
    page.client.post(page.url, page.values | {"keep": "yes", "code": "TAB", "name": "Minha"})
    assert not Procedure.objects.exists()

"""What a test report says, read from its PDF. The tap water is Dovidauskas and Okada's."""

import json
import re
from decimal import Decimal
from types import SimpleNamespace

import pytest

from budgets.models import Sample
from laboratory.models import Customer, Limit, Specification
from reports.order import Order
from reports.services.issuing import issue, preview
from reports.services.results import awaiting_issue, results_of
from reports.services.wording import reword
from tests.builders import TAP_WATER, ConductivityBench, days, make_procedure, make_sample
from tests.calibrations import accredit, artwork, issue_from
from tests.reports.support import (
    MENTION_OF_ACCREDITATION,
    Printed,
    approved_batch,
    day,
    passing_lab,
)

# Without a mark, pytest makes no database when this file is run alone.
pytestmark = pytest.mark.django_db

MARKUP = '<b>x</b> <img src="logo.png"> &amp; {{ number }} </style> %(x)s'
LOW = ["3,1", "3,3", "3,2"]


def limited(name, rule, upper, code="COND"):
    specification = Specification.objects.create(name=name, rule=rule)
    Limit.objects.create(specification=specification, procedure_code=code, upper=Decimal(upper))
    return specification


def two_customers_and_two_procedures(bench):
    other = Customer.objects.create(name="Concorrente Ltda.", address="Rua Alheia, 3")
    fields = {"matrix": "Água tratada", "received_on": days(-3), "customer_data": "Coleta às 8 h"}
    tap = make_sample(bench.customer, "Torneira", **fields)
    rivals = make_sample(other, "Poço alheio")
    batch = [(tap, TAP_WATER), (rivals, ["87,1", "87,3", "87,2"])]
    heading = {"reference": "OS-alheia", "deviations": "Banho desligado por 5 min."}
    approved_batch(bench, batch, **heading)
    options = {"reference": "SMEWW 2510 B", "quantification_limit": Decimal("5.0")}
    names = {"name": "Condutividade em campo", "english_name": "Field conductivity"}
    in_the_field = make_procedure("CAMPO", "test", "conductivity", **options, **names)
    batch = [
        (Sample.objects.get(pk=tap.pk), TAP_WATER),
        (make_sample(bench.customer, "Destilada"), LOW),
        (make_sample(bench.customer, "Duplicata"), TAP_WATER[:2]),
    ]
    approved_batch(bench, batch, in_the_field, place="ETA Norte", reference="OS-7")


@pytest.fixture(scope="module")
def printed(django_db_setup, django_db_blocker):
    with passing_lab(django_db_blocker) as people:
        bench = ConductivityBench(people.analyst, people.manager, people.customer)
        manager = people.manager
        people.lab.logo = artwork("LOGO")
        people.lab.save()
        accredit(manager, tests=("COND", "CAMPO"))
        two_customers_and_two_procedures(bench)
        order = Order(results=awaiting_issue(people.customer.pk), with_budgets=True)
        found = SimpleNamespace(gathered=Printed(issue(user=manager, order=order)))

        # 113.6 ± 1.2 lies under 114, but by less than U.
        rules = ("simple", "guard-band", "four-outcome")
        samples = [
            make_sample(people.customer, rule, specification=limited(f"Norma {rule}", rule, "114"))
            for rule in rules
        ]
        judged = approved_batch(bench, [(sample, TAP_WATER) for sample in samples])
        found.judged = Printed(issue_from(judged, manager, language="en"))

        people.lab.is_demo = True
        people.lab.save()
        marked = Customer.objects.create(name=MARKUP, address="W" * 150)
        worksheet = approved_batch(bench, [(make_sample(marked, MARKUP), TAP_WATER)], place=MARKUP)
        reword(user=manager, texts={("samples", "pt-br"): MARKUP})
        order = Order(results=results_of(worksheet), remarks=MARKUP, language="both")
        found.preview = Printed(preview(user=manager, order=order))
        found.demo = Printed(issue(user=manager, order=order))
    return found


def test_it_holds_every_item_of_clause_7_8(printed):
    report = printed.gathered
    assert not report.lacks(
        f"Relatório de ensaio {report.document.number}",
        "Laboratório de Teste Rua do Teste, 1",
        "Nome Cliente de Teste Endereço Avenida Dois, 2",
        "Identificação Torneira · Água tratada",
        "Condição no recebimento Frasco íntegro",
        f"Data de recebimento {day(days(-3))}",
        f"Data de emissão: {day(days(0))}",
        "µS/cm 5,0 SMEWW 2510 B",
        "Procedimentos COND v1, CAMPO v1",
        "Instalações do laboratório (COND) ETA Norte (CAMPO)",
        "Autorizado por Gerente de Teste",
        "somente às amostras identificadas neste relatório, tal como recebidas",
        "só pode ser reproduzido por inteiro",
    )


def test_the_papers_result_has_its_unit_its_factor_and_its_day(printed):
    line = f"Procedimento COND 113,6 1,2 µS/cm — COND {day(days(0))}"
    assert not printed.gathered.lacks(line, "COND: k = 2,00")


def test_every_page_has_the_number_and_its_place_and_only_the_last_has_the_end_mark(printed):
    pages, number = printed.gathered.pages, printed.gathered.document.number
    assert len(pages) >= 3
    for place, page in enumerate(pages, 1):
        assert f"Relatório de ensaio {number} Página {place} de {len(pages)}" in page
        assert ("— Fim do relatório de ensaio —" in page) == (place == len(pages))


def test_customers_data_is_marked_as_theirs(printed):
    disclaimer = "não se responsabiliza"
    assert not printed.gathered.lacks("Informado pelo cliente Coleta às 8 h", disclaimer)
    assert "not responsible" not in printed.judged.text


def test_each_procedure_names_its_kind_of_coverage_and_students_t_comes_with_its_dof(printed):
    stated = printed.gathered.between("Incerteza de medição", "Desvios do método")
    assert re.search("COND: [^:]*distribuição normal[^:]*aproximadamente 95 %", stated)
    assert re.search("CAMPO: [^:]*distribuição t com νeff[^:]*aproximadamente 95 %", stated)
    # From the paper's budget: 0.572⁴ / (0.265⁴ / 2) = 43.8, and t(43; 95.45 %) = 2.06.
    assert "CAMPO: k = 2,06, νeff = 43" in printed.gathered.text


def test_no_plus_or_minus_sign_is_printed(printed):
    assert "±" not in printed.gathered.text + printed.judged.text + printed.demo.text


def test_below_the_quantification_limit_neither_value_nor_uncertainty_is_given_away(printed):
    report = printed.gathered
    assert not report.lacks("em campo < LQ — µS/cm 5,0", "abaixo do limite de quantificação")
    content = json.loads(report.attachments[f"{report.document.number}.json"])
    [sample] = [each for each in content["samples"] if each["name"] == "Destilada"]
    [result] = sample["results"]
    assert result["budget"] is None
    assert not re.search(r"\b3\.[12]", json.dumps(result))
    assert sample["number"] not in report.between("Anexo: balanços", "Fim do relatório")


def test_deviations_are_the_analysts_words_and_what_the_method_found(printed):
    deviations = printed.gathered.between("Desvios do método", "Observações")
    assert "Banho desligado por 5 min." in deviations
    assert re.search(r"0004, Condutividade em campo: [^.]*três leituras \(2\)", deviations)
    assert "Deviations from the method None was recorded." in printed.judged.text


def test_it_gathers_one_customers_results_across_procedures_and_nobody_elses(printed):
    report = printed.gathered
    tap = report.between("Identificação Torneira", "Identificação Destilada")
    assert "Procedimento COND 113,6" in tap
    assert "Condutividade em campo 113,6" in tap
    assert "Pedido OS-7" in report.text
    [attached] = report.attachments.values()
    assert not re.search(r"Concorrente|[Aa]lhei|\b87[,.]2", report.text + attached.decode())


def test_the_budgets_are_annexed_only_when_asked_for(printed):
    annex = printed.gathered.between("Anexo: balanços de incerteza", "Fim do relatório")
    assert "Repetibilidade A normal 0,265" in annex
    assert "Incerteza expandida declarada: U = 1,2 µS/cm (k = 2,00)" in annex
    assert "Annex" not in printed.judged.text


def test_the_symbol_stands_beside_the_logo_and_later_pages_name_the_accreditation(printed):
    report = printed.gathered
    assert report.images == [2] + [0] * (len(report.pages) - 1)
    assert all("sob o número CRL 9999" in page for page in report.pages)
    assert MENTION_OF_ACCREDITATION.search(report.text)
    assert "LabIncerteza" not in report.text


@pytest.mark.parametrize(
    ("rule", "decision", "named"),
    [
        ("simple", "Pass", "Simple acceptance (ILAC G8)"),
        ("guard-band", "Fail", "Guard band w = U (ILAC G8)"),
        ("four-outcome", "Conditional pass", "Guard band w = U with four outcomes (ILAC G8)"),
    ],
)
def test_a_statement_of_conformity_names_its_specification_and_rule(printed, rule, decision, named):
    sample = printed.judged.text.split(f"Identification {rule}")[1].split("Identification")[0]
    assert f"113.6 1.2 µS/cm ≤ 114 {decision}" in sample
    assert f"Specification Norma {rule} Decision rule {named}" in printed.judged.text


def test_without_a_specification_nothing_is_said_of_conformity(printed):
    assert "onformidade" not in printed.gathered.text


def test_in_english_only_what_people_typed_stays_in_portuguese(printed):
    text = printed.judged.text
    for typed in ("Laboratório de Teste", "Frasco íntegro"):
        text = text.replace(typed, "")
    assert not re.search("[ãçéêíóõ]", text)
    assert not printed.judged.lacks("Test report", "Page 1 of", "End of the test report")


def test_side_by_side_it_has_both_languages_and_names_its_decimal_mark(printed):
    assert not printed.demo.lacks(
        "Relatório de ensaio Test report",
        "Cliente / Customer",
        "113,6 1,2 µS/cm",
        "Results have a decimal comma",
        "Fim do relatório de ensaio / End of the test report",
    )


def test_a_demo_document_is_watermarked_on_every_page_and_a_real_one_on_none(printed):
    assert all("DADOS FICTÍCIOS" in page for page in printed.demo.pages)
    assert "FICTÍCIOS" not in printed.gathered.text


def test_a_preview_is_watermarked_has_no_number_and_uses_none_up(printed):
    assert all("SEM VALIDADE" in page and "sem número" in page for page in printed.preview.pages)
    assert not re.search(r"RE-\d|Autorizado eletronicamente|/verify/", printed.preview.text)
    assert printed.preview.attachments == {}
    assert printed.demo.document.number.endswith("-0003")
    assert "SEM VALIDADE" not in printed.demo.text


def test_users_text_stays_text(printed):
    # The customer, the sample, the place, the lab's own sentence and the remarks.
    assert printed.demo.text.replace(" ", "").count(MARKUP.replace(" ", "")) == 5
    assert sum(printed.demo.images) == 2


def test_a_word_too_long_for_its_line_is_broken_and_not_cut_off(printed):
    assert "W" * 150 in printed.demo.text.replace(" ", "")
    assert "W" * 100 not in printed.demo.text

"""Studies as records: from a pasted table or from worksheets to the dossier and the procedure."""

import math
import statistics
from datetime import timedelta
from decimal import Decimal

import pypdfium2
import pytest
from django.urls import reverse
from django.utils import timezone

from budgets.snapshot import evaluated_rows
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import review
from budgets.worksheets.services.rows import add_samples
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.errors import Refused
from laboratory.services.audit import version_of
from quality.models import Study
from quality.services import adoption, placing, studies
from quality.studies.cases import load_study_cases
from reports.dossier import render_dossier
from samples.models import Arrival, SampleOrder
from samples.services.reception import Bottle, receive
from samples.services.worklist import start_worksheet
from tests.builders import make_instrument, make_procedure, make_sample, submit_and_approve, type_in
from tests.calibrations import issue_from
from tests.quality.support import Diluting
from tests.support import PASSWORD

pytestmark = pytest.mark.usefixtures("english")
LETTUCE = next(case for case in load_study_cases() if case.name == "sampling-lettuce")
BLANKS = "0,052\n0,041\n0,060\n0,047\n0,038\n0,055\n0,064"
CERTIFIED = {"value": "1.00", "expanded_uncertainty": "0.01", "coverage_factor": "2"}
TABLES = {
    "linearity": ("c;A\n1;0,11;0,10\n2;0,21\n3;0,29;0,31\n4;0,41\n5;0,50", {"model": "line"}),
    "detection-limits": (BLANKS, {"procedure": "spiked"}),
    "recovery": ("0,98;1,0\n1,51;0,5;1,02", {}),
    "precision": ("Dia 1\t1,01\t1,02\nDia 2\t0,98\t\t0,99", {}),
    "top-down": ("\n".join(["0,95", "1,05"] * 5), CERTIFIED | {"replicates": "3"}),
    "sampling": ("\n".join("\t".join(map(str, t)) for t in LETTUCE.request["data"]["targets"]), {}),
}


def text_of(pdf):
    pages = (page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))
    return " ".join(" ".join(pages).split())


def draft(chlorine, kind, **given):
    text, options = TABLES[kind]
    given = (
        {"options": options} if "worksheets" in given else {"text": text, "options": options}
    ) | given
    study = studies.new_study(chlorine.procedure, kind)
    return studies.save_study(user=chlorine.analyst, study=study, **given)


def approved(chlorine, kind, **given):
    study = draft(chlorine, kind, **given)
    studies.submit(user=chlorine.analyst, study=study)
    studies.approve(user=chlorine.manager, study=study, reason="Aceito.")
    return study


def test_a_study_goes_from_the_page_to_the_procedures_limit(chlorine, client_of):
    analyst, manager = client_of(chlorine.analyst, "en"), client_of(chlorine.manager, "en")
    url = reverse("study-new", args=[chlorine.procedure.pk]) + "?kind=detection-limits"
    typed = {"text": BLANKS, "procedure": "spiked", "limit-lq": "0,1"}
    assert "do not use" in analyst.post(url, typed | {"replicates": "2"}).text
    assert "Met" in analyst.post(url, typed, follow=True).text
    study = Study.objects.get()

    def act(client, action, **more):
        sent = {"action": action, "version": version_of(study), **more}
        return client.post(reverse("study-act", args=[study.pk]), sent, follow=True).text

    assert "Only an approved study" in act(manager, "adopt")
    act(analyst, "submit")
    assert "Your role does not allow" in act(analyst, "approve", password=PASSWORD)
    assert "password is wrong" in act(manager, "approve", password="x")
    assert "Adopt the LQ of 0.096 mg/L" in act(manager, "approve", password=PASSWORD)
    act(manager, "adopt")
    s = statistics.stdev([52, 41, 60, 47, 38, 55, 64]) / 1000
    assert chlorine.procedure.quantification_limit == Decimal(math.ceil(1e4 * s)) / 1000
    edited = analyst.post(
        reverse("study-edit", args=[study.pk]), typed | {"version": version_of(study)}
    )
    assert "cannot be done now" in edited.text


def test_four_eyes_and_a_reason_for_what_is_not_met(chlorine):
    study, manager = draft(chlorine, "detection-limits", criteria={"lq": "0.05"}), chlorine.manager
    studies.submit(user=chlorine.analyst, study=study)
    with pytest.raises(Refused, match="Give the reason"):
        studies.approve(user=manager, study=study)
    studies.approve(user=manager, study=study, reason="Fica como registro.")
    with pytest.raises(Refused, match="does not meet"):
        adoption.adopt(user=manager, study=study)
    own = draft(chlorine, "recovery")
    studies.submit(user=manager, study=own)
    with pytest.raises(Refused, match="someone else"):
        studies.approve(user=manager, study=own, reason="Aceito.")


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("precision", "1;5,1;5,2\n2;5,3;5,1\n3;5,0;5,2", "numbers the rows"),
        ("precision", "5,1;n.d.\n5,3;5,1", "is not a number"),
        ("precision", "Dia 1;5,1;5,2\nDia 2;5,3;5,1\nMédia;5,2;5,15", "sums up the others"),
        ("detection-limits", "n.d.\n0,02\n0,03", "is not a number"),
        ("detection-limits", "<0,01\n0,02\n0,03", "is not a number"),
        ("detection-limits", "0,01;0,02\n0,03;0,01", "columns asked for"),
        ("linearity", "1;0,1\n2\n3;0,3", "columns asked for"),
        ("linearity", ";0,1\n2;0,2\n3;0,3", "columns asked for"),
        ("sampling", "1;2;3;4;5\n2;2;3;4;5", "Give 4 results"),
        ("recovery", " ", "Paste the data"),
        ("precision", "Dia;A;B;Média\nSeg;5,1;5,3;5,2\nTer;5,0;5,2;5,1", "column sums up"),
        ("detection-limits", "Branco (µg/L)\n52\n41\n60", "is in µg/L"),
        ("detection-limits", "Branco (ppb)\n52\n41\n60", "is in ppb"),
        ("recovery", "Obtido;Adicionado;Recuperação (%)\n0,49;0,5;98\n0,5;0,5;100", "is in %"),
        ("recovery", "0,50;0,45\n0,50;0,46\n0,50;0,44", "look swapped"),
        ("recovery", "Adicionado;Obtido\n0,498;0,45\n0,997;0,91", "look swapped"),
        ("linearity", "0,064;0,1\n0,131;0,2\n0,255;0,4\n0,388;0,6", "look swapped"),
        ("linearity", "Abs;Concentração\n0,06;0,101\n0,13;0,202\n0,25;0,404", "look swapped"),
    ],
)
def test_a_doubtful_table_is_refused(chlorine, kind, text, said):
    with pytest.raises(Refused, match=said) as refused:
        draft(chlorine, kind, text=text)
    assert refused.value.field == "text"


def test_data_are_drawn_from_approved_worksheets_only(chlorine):
    chlorine.plan("spike", added=Decimal("0.5"), u_added=Decimal(1))
    runs = [chlorine.approved(0.02, 0.04, spike=0.5), chlorine.approved(0.03, 0.07, spike=0.54)]
    numbers = [each.number for each in runs]
    recovery = studies.content_of(draft(chlorine, "recovery", worksheets=numbers))
    assert recovery["result"]["recoveries"] == pytest.approx([96, 102])
    precision = draft(chlorine, "precision", worksheets=numbers, row_name="ponto")
    assert precision.data["groups"] == [["0.02", "0.04"], ["0.03", "0.07"]]
    with pytest.raises(Refused, match="not an approved worksheet"):
        draft(chlorine, "recovery", worksheets=[chlorine.draft(0.5, spike=1).number])
    with pytest.raises(Refused, match="no calibration line"):
        draft(chlorine, "linearity", worksheets=numbers)


def test_sampling_joins_the_chosen_result_and_its_report_says_so(chlorine):
    study = approved(chlorine, "sampling")
    adoption.adopt(user=chlorine.manager, study=study)
    worksheet = chlorine.draft(2.0, 2.0)
    stage = worksheet.stages.get()
    placing.choose_sampling(
        user=chlorine.analyst, stage=stage, row_ids=[stage.measurements.first().pk]
    )
    submit_and_approve(worksheet, chlorine.analyst, chlorine.manager)
    rows = evaluated_rows(snapshot_of(worksheet))
    whole, analysis = (row["result"]["standard_uncertainty"] for _stage, row in rows)
    # The guide's 518.16 in 4345.6.
    assert whole == pytest.approx(math.hypot(analysis, 2 * 518.16 / 4345.56), rel=1e-5)
    printed = text_of(bytes(issue_from(worksheet, chlorine.manager).pdf.content))
    assert printed.count("U inclui a incerteza da amostragem") == 1
    with pytest.raises(Refused, match="takes its uncertainty from"):
        studies.cancel(user=chlorine.manager, study=study, reason="Antigo")


def test_the_dossier_holds_every_approved_study_in_the_guides_order(chlorine, control, client_of):
    chlorine.paste(control, [0.99, 1.01] * 10, expanded=0.03)
    made = {kind: approved(chlorine, kind) for kind in reversed(TABLES)}
    for study in made.values():
        assert client_of(chlorine.manager).get(study.get_absolute_url()).status_code == 200
    unapproved = draft(chlorine, "linearity")
    adoption.adopt(user=chlorine.manager, study=made["top-down"], use="alone")
    printed = text_of(render_dossier(chlorine.procedure))
    places = [printed.index(made[kind].number) for kind in TABLES]
    assert places == sorted(places)
    assert unapproved.number not in printed
    assert "This version states the top-down U" in printed
    assert list(studies.check_studies()) == []


def test_from_the_work_list_come_the_controls_and_the_labs_own_sampling(chlorine, control):
    adoption.adopt(user=chlorine.manager, study=approved(chlorine, "sampling"))
    sampled_at = timezone.now() - timedelta(hours=1)
    bottles = [
        Bottle(who, Arrival(sampled_at=sampled_at, sampled_by=who, temperature=Decimal(4)), ["CL"])
        for who in ("lab", "customer")
    ]
    receive(user=chlorine.analyst, order=SampleOrder(customer=chlorine.customer), bottles=bottles)
    rows = start_worksheet(user=chlorine.analyst, code="CL").stages.get().measurements.all()
    placed = [(row.label, row.with_sampling) for row in rows]
    assert placed == [("M-1.00", False), ("lab", True), ("customer", False)]


def test_a_study_is_found_by_its_number(chlorine, client_of):
    wanted, other = draft(chlorine, "recovery"), draft(chlorine, "precision")
    page = client_of(chlorine.analyst, "en").get(reverse("search"), {"q": wanted.number}).text
    assert f'href="{wanted.get_absolute_url()}"' in page
    assert f'href="{other.get_absolute_url()}"' not in page


def test_a_limit_from_diluted_blanks_is_not_multiplied_twice(analyst, manager, customer):
    iron, blanks = Diluting(analyst, manager, customer), [0.5, 0.4, 0.6, 0.5, 0.4, 0.5, 0.6]
    drawn = {"worksheets": [iron.approved(*blanks).number], "row_name": "Ponto"}
    adoption.adopt(user=manager, study=approved(iron, "detection-limits", **drawn))
    ((_stage, row),) = evaluated_rows(snapshot_of(iron.draft(0.3)))
    assert 10 * statistics.stdev(blanks) == pytest.approx(0.816, abs=0.001)
    assert Decimal(row["statements"][0]["below_limit"]) == Decimal("0.82")


def test_a_top_down_study_knows_the_dilution_of_its_worksheets(analyst, manager, customer):
    iron, values = Diluting(analyst, manager, customer), [9.5, 10.5, 10.0]
    drawn = {"worksheets": [iron.approved(each).number for each in values], "row_name": "Ponto"}
    options = CERTIFIED | {"value": "10", "replicates": "3"}
    study = approved(iron, "top-down", options=options, **drawn)
    adoption.adopt(user=manager, study=study, use="alone")
    ((_stage, row),) = evaluated_rows(snapshot_of(iron.draft(8.0)))
    expected = math.hypot(0.5, 0.005, 0.5 / math.sqrt(3))
    assert row["result"]["standard_uncertainty"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("linearity", "Padrão (ppm);Transmitância (%)\n0,101;94\n0,202;87\n0,404;76"),
        ("linearity", "0,1;0,064\n0,2;0,131\n0,4;0,255"),
        ("recovery", "Obtido (mg/L);Adicionado (mg/L)\n0,5;0,498\n1,0;0,997\n2,1;1,994"),
        ("precision", "Dia;A (manhã);B (d)\nSeg;5,1;5,3\nTer;5,0;5,2"),
        ("linearity", "0,25;0,05;0,06\n0,5;0,11;0,10\n1,25;0,27;0,26"),
        ("recovery", "0,49;0,498\n0,51;0,498\n0,48;0,498"),
    ],
)
def test_a_table_in_the_order_and_unit_asked_for_is_taken(chlorine, kind, text):
    assert draft(chlorine, kind, text=text).number


def test_a_rows_name_is_matched_by_whole_words(chlorine):
    worksheets = [chlorine.approved(*[0.5] * 9, 3.0).number]
    chlorine.names = iter(["Ponto 1 (a)", "Ponto 1 (b)", "Ponto 12"])
    worksheets.append(chlorine.approved(0.51, 0.52, 4.0).number)
    study = draft(chlorine, "precision", worksheets=worksheets, row_name="ponto 1")
    assert study.data["groups"] == [["0.5"], ["0.51", "0.52"]]


def test_a_study_is_not_approved_once_its_worksheet_was_reopened(chlorine):
    worksheet, analyst, manager = chlorine.approved(0.5, 5.2), chlorine.analyst, chlorine.manager
    drawn = {"worksheets": [worksheet.number], "row_name": "Ponto"}
    study = draft(chlorine, "precision", **drawn)
    studies.submit(user=analyst, study=study)
    review.reopen(user=manager, worksheet=worksheet, comment="Vírgula")
    chlorine.read(worksheet.stages.get().measurements.last(), 0.52)
    submit_and_approve(worksheet, analyst, manager)
    with pytest.raises(Refused, match="was reopened"):
        studies.approve(user=manager, study=study, reason="Aceito.")
    studies.send_back(user=manager, study=study, reason="Refazer")
    studies.save_study(user=analyst, study=study, **drawn)
    studies.submit(user=analyst, study=study)
    studies.approve(user=manager, study=study, reason="Aceito.")
    assert studies.content_of(study)["result"]["mean"] == pytest.approx(0.51)


def test_an_electrodes_curve_gives_no_limit_of_a_straight_line(analyst, manager, customer):
    stage = {"method": "ion-electrode", "settings": {"charge": "-1"}}
    procedure = make_procedure("F", "test", stage)
    stage = open_worksheet(user=analyst, procedure=procedure).stages.get()
    line = {"concentration": ["0.5", "1", "2", "4"], "response": ["117.6", "100.1", "82.2", "64.6"]}
    type_in(analyst, stage, None, {f"points.*.{name}": texts for name, texts in line.items()})
    (row,) = add_samples(user=analyst, stage=stage, samples=[make_sample(customer, "Poço")])
    type_in(analyst, stage, row, {"readings": ["90.0"] * 3})
    drawn = {"worksheets": [submit_and_approve(stage.worksheet, analyst, manager).number]}
    study = studies.new_study(procedure, "detection-limits")
    with pytest.raises(Refused, match="logarithmic"):
        studies.save_study(user=analyst, study=study, options={"procedure": "curve"}, **drawn)


def test_sampling_is_no_percentage_of_a_temperature(chlorine):
    meter = make_instrument("thermometer", "T", "°C", standard_uncertainty="0.1")
    stage = {"method": "direct-reading", "settings": {"unit": "°C"}, "picks": {"meter": meter.key}}
    study = studies.new_study(make_procedure("T", "test", stage), "sampling")
    text = "20,0;20,0;21,0;21,0\n25,0;25,0;24,0;24,0"
    studies.save_study(user=chlorine.analyst, study=study, text=text)
    studies.submit(user=chlorine.analyst, study=study)
    studies.approve(user=chlorine.manager, study=study, reason="Aceito.")
    procedure = adoption.adopt(user=chlorine.manager, study=study)
    stage = open_worksheet(user=chlorine.analyst, procedure=procedure).stages.get()
    (row,) = chlorine.add_samples(stage.worksheet, 1)
    chlorine.read(row, 2.0)
    placing.choose_sampling(user=chlorine.analyst, stage=stage, row_ids=[row.pk])
    ((_stage, row),) = evaluated_rows(snapshot_of(stage.worksheet))
    # Each target's samples differ by 1 °C, whatever the water's temperature.
    assert row["result"]["standard_uncertainty"] == pytest.approx(math.hypot(0.1, 1 / math.sqrt(2)))

"""The demo lab, built once, just after midnight on New Year's Day: all its past is last year."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pypdfium2
import pytest
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

import budgets
from budgets.models import Procedure, Purpose, Sample, Worksheet
from budgets.snapshot import resources_of, rows_of
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services.review import warning_codes
from instruments.kinds import InstrumentKind
from instruments.models import Certificate, Instrument
from instruments.performance import drifts
from instruments.validity import due_soon
from labincerteza.demo import build_demo, sources
from reports.models import Document

CASES = Path(budgets.__file__).parent / "cases/methods"
NEW_YEAR = datetime(2028, 1, 1, 3, 30, tzinfo=UTC)

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module", autouse=True)
def demo_lab(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(timezone, "now", lambda: NEW_YEAR)
        build_demo()
        yield
        transaction.set_rollback(True)


def worksheet(code, place=0):
    return Worksheet.objects.filter(procedure__code=code).order_by("pk")[place]


def text_of(code, place=0):
    document = Document.objects.filter(results__worksheet=worksheet(code, place)).distinct().get()
    pages = pypdfium2.PdfDocument(bytes(document.pdf.content))
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pages)


@pytest.mark.parametrize(
    ("case", "code", "place"),
    [
        ("kcl-0.001", "KCL-0.001", 0),
        ("kcl-0.1", "KCL-0.1", 0),
        ("conductivity-tap-guide", "COND", 0),
        ("conductivity-high-guide", "COND", 1),
        ("acid-standardisation", "PAD-H2SO4", 0),
        ("alkalinity", "ALC-T", 0),
        ("ph-multipoint-guide", "CAL-PH-MP", 0),
        ("ph-two-point-guide", "CAL-PH-2P", 0),
        ("conductivity-meter-crm-guide", "CAL-COND", 0),
    ],
)
def test_the_publications_figures_come_out(case, code, place):
    expected = json.loads((CASES / f"{case}.json").read_bytes())["expected"]
    rows = rows_of(worksheet(code, place).submission.snapshot)
    [result] = [row["result"] for _stage, row in rows if row["nominal"] is None]
    for name in ("value", "standard_uncertainty", "coverage_factor", "expanded_uncertainty"):
        assert result[name] == pytest.approx(expected[name], rel=1e-6)


@pytest.mark.parametrize(
    ("code", "figures", "author"),
    [
        ("COND", ["113,6", "1,2"], "Dovidauskas"),
        ("ALC-T", ["196,6", "5,7"], "Michelin"),
        ("CAL-PH-MP", ["6,916", "0,076"], "DOQ-CGCRE-022"),
        # At 1000 mV the made-up simulator gives 1000.112 mV.
        ("CAL-SIM", ["1000,11"], "DOQ-CGCRE-022"),
        ("CAL-COND", ["1408", "28"], "DOQ-CGCRE-022"),
    ],
)
def test_the_documents_state_the_figures_and_say_what_is_made_up(code, figures, author):
    text = text_of(code)
    for expected in (*figures, author, "Os demais dados são fictícios"):
        assert expected in text


def test_every_document_carries_the_symbol_and_is_numbered_in_the_year_of_issue():
    documents = Document.objects.order_by("number")
    assert [each.number for each in documents if each.is_accredited] == [
        *(f"CC-2028-000{number}" for number in range(1, 10)),
        *(f"RE-2028-000{number}" for number in (1, 2, 3, 4)),
    ]
    assert all(each.content["is_demo"] for each in documents)


def test_alkalinity_is_traced_to_the_papers_balance_certificate():
    resources = resources_of(worksheet("ALC-T").submission.snapshot)
    [titrant] = [each for each in resources if each["kind"] == "solution"]
    [balance] = [each for each in titrant["resources"] if each["code"] == "BAL-01"]
    certificate = Certificate.objects.get(number=balance["certificate"]["number"])
    assert certificate.points.count() == 7
    assert pypdfium2.PdfDocument(bytes(certificate.file.content))[0]
    assert sources.ALKALINITY_PAPER in worksheet("ALC-T").notes


def test_there_is_work_in_every_state():
    assert worksheet("COND", 2).state == "draft"
    assert worksheet("ST").decisions.get().verdict == "returned"
    for_review = worksheet("CAL-PH-2P")
    assert for_review.state == "submitted"
    assert warning_codes(snapshot_of(for_review)) == ["indication-disagrees"]
    waiting = Worksheet.objects.filter(awaits_issue=True)
    assert {each.procedure.code for each in waiting} == {"PH", "TURBIDEZ"}


def test_the_register_has_every_kind_with_drift_and_things_falling_due():
    assert set(Instrument.objects.values_list("kind", flat=True)) == set(InstrumentKind)
    assert not Certificate.objects.filter(file=None).exists()
    assert any(drift.change for drift in drifts(Instrument.objects.get(code="BAL-01")))
    assert Instrument.objects.get(code="TER-02").state == "out_of_service"
    due = {str(each.record): each.overdue for each in due_soon(timezone.localdate())}
    assert due == {
        "PIP-25 · Pipeta volumétrica de 25 mL": True,
        "PH-01 · Medidor de pH de bancada": False,
        "MRC de 100 µS/cm · C100-01": False,
    }


def test_a_calibration_and_each_test_that_the_demo_asks_for_need_no_pick():
    codes = Sample.objects.values("asked_tests__procedure_code")
    wanted = Q(purpose=Purpose.CALIBRATION) | Q(code__in=codes)
    procedures = Procedure.objects.filter(wanted, state="published")
    stages = [stage for procedure in procedures for stage in procedure.stages.all()]
    assert stages
    for stage in stages:
        picked = ("instrument", "reagent", "standard")
        needed = {slot.path for slot in stage.form.fields if slot.kind in picked and slot.required}
        assert needed <= set(stage.picks), stage.procedure

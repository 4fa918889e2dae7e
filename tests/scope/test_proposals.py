from decimal import Decimal as D

import pytest
from django.urls import reverse
from django.utils import timezone

from budgets.models import Device
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.errors import Refused
from laboratory.services.scope import Scope
from reports.scope.proposals import cmcs_of, propose_cmcs
from tests import builders
from tests.calibrations import CalibrationBench
from tests.scope.support import START, cmc, set_scope


@pytest.fixture
def draft(analyst, manager, customer):
    """A simulator read with no scatter by a multimeter with U = 0.020 mV, k = 2."""
    set_scope(manager, "simulator", [("mv", 100, "0.5"), ("mv", 200, "0.5")])
    procedure = builders.make_procedure(
        "SIM",
        "calibration",
        {"method": "simulator-mv", "points": ["100"]},
        {"method": "simulator-ph", "points": ["7"]},
        service="simulator",
    )
    points = [("-500", "0", "0.020"), ("500", "0", "0.020")]
    meter = builders.make_instrument("multimeter", "MUL-1", "mV", points, resolution="0.01")
    device = Device(customer=customer, make="M", model="S", serial_number="1", condition="Bom")
    worksheet = open_worksheet(
        user=analyst,
        procedure=procedure,
        device=device,
        ambient_temperature=D(23),
        ambient_humidity=D(50),
    )
    for stage, reading in zip(worksheet.stages.all(), ["100,02", "0,01"], strict=True):
        builders.pick_all(analyst, stage, {"standard": meter})
        builders.type_in(analyst, stage, stage.measurements.get(), {"readings": [reading] * 3})
    return worksheet


@pytest.fixture
def approved(draft, analyst, manager):
    builders.submit_and_approve(draft, analyst, manager)
    draft.refresh_from_db()
    return draft


def test_a_draft_proposes_nothing(draft):
    with pytest.raises(Refused):
        propose_cmcs(draft)


def test_the_proposal_is_the_unraised_u_rounded_up(approved):
    # U = 2·√(0.010² + 0.01²/12) = 0.02082 mV, though the worksheet states its CMC of 0.5 mV.
    assert propose_cmcs(approved)[0] == cmc("mv", 100, "0.021")


def test_the_manager_adopts_the_ticked_lines_only(approved, client_of, manager, analyst):
    address, today = reverse("cmc-proposal", args=[approved.pk]), timezone.localdate()
    page = client_of(analyst, "en").get(address).text
    assert "0.5&nbsp;mV" in page
    assert "0.021&nbsp;mV" in page
    choice = {"lines": ["mv 100 0.021"], "valid_from": today}
    assert client_of(analyst).post(address, choice).status_code == 403
    assert client_of(manager).post(address, choice).status_code == 302
    lines = Scope("simulator", today).lines
    assert [(line.nominal, line.constant) for line in lines] == [(100, D("0.021")), (200, D("0.5"))]
    assert Scope("simulator", START).point_cmc("mv", D(100)) == D("0.5")


def test_the_guides_examples_propose_a_cmc_for_each_material_used(analyst, manager, customer):
    bench = CalibrationBench(analyst, manager, customer)

    def proposed(worksheet):
        bench.approve(worksheet).refresh_from_db()
        return [each for each in propose_cmcs(worksheet) if each.part == "material"]

    # DOQ-CGCRE-022 prints U = 0.078 in 13.1.2.2, and u = 14.1 µS/cm gives U = 28.2 in 13.2.2.
    buffers = [cmc("material", nominal, "0.078") for nominal in (2, 4, 7, 9, 10)]
    assert proposed(bench.ph_meter(points=1)) == buffers
    assert proposed(bench.conductivity_meter(points=1)) == [cmc("material", 1400, "29")]


def test_the_scope_page_leads_to_the_proposal(approved, client_of, manager):
    page = client_of(manager).get(reverse("scope")).text
    assert page.count(reverse("cmc-proposal", args=[approved.pk])) == 1


def test_units_are_converted_and_the_largest_u_is_taken():
    def row(uncertainty, nominal=None, applied=None):
        return {
            "left_out_reason": "",
            "nominal": nominal,
            "unit": "mS/cm",
            "result": {"intermediates": [{"symbol": "reference", "value": applied}]},
            "statements": [{"computed_uncertainty": uncertainty, "unit": "mS/cm"}],
        }

    lot = {"kind": "material", "nominal": "1.4", "unit": "mS/cm"}
    points = [row(0.01201, "10", 10_001.0), row(0.011, "10", 10_001.0), row(0.02, "20", 5000.0)]
    stages = [
        {
            "part": "material",
            "unit": "µS/cm",
            "picks": [{"path": "crm", "resource": lot}],
            "rows": [row(0.00712)],
        },
        {"part": "conductivity", "unit": "µS/cm", "rows": points},
    ]
    snapshot = {"procedure": {"service": "conductivity_meter"}, "stages": stages}
    assert cmcs_of(snapshot) == [cmc("conductivity", 10_000, "13"), cmc("material", 1400, "7.2")]

"""From the register to a certificate, and back into the register."""

import math
from decimal import Decimal

import pytest
from django.urls import reverse

from budgets.files.importing import import_readings
from budgets.snapshot.loads import Weight, make_up
from budgets.worksheets.services.rechecking import recheck
from budgets.worksheets.services.rows import add_point
from budgets.worksheets.services.submitting import Blocked, submit
from budgets.worksheets.services.worksheets import open_worksheet, repeat_after_adjustment
from instruments.points.files import read_certificate
from instruments.points.questions import Known
from instruments.services import save_certificate
from laboratory.services.cmcs import Cmc, revise_cmcs
from tests.bench.metrology import AIR, BALANCE_TESTS, WEIGHTS, codes, procedure, rows_of
from tests.builders import days, make_instrument, make_reagent, pick_all, type_in
from tests.instruments.support import certify, figures, point, refused, register

# ISO 8655-6's table, for 20.0 °C and 101.3 kPa.
Z = 1.0029


def weights_of(row):
    return [each["nominal"] + each["marking"] for each in row["weights"]]


def test_the_loads_follow_from_the_capacity_and_the_weights_from_the_load(metrology):
    rows = rows_of(metrology.open("CAL-BALANCA", {"weights": metrology.weights}, {}, "220"))
    assert {row["nominal"]: weights_of(row) for row in rows} == {
        "0": [],
        "10": ["10"],
        "50": ["50"],
        "100": ["100"],
        "150": ["100", "50"],
        "220": ["200", "20"],
    }


def test_a_load_is_found_where_taking_the_largest_first_fails():
    weights = [Weight({"nominal": each}, {}) for each in ("50", "20", "20", "20")]
    assert [each.nominal for each in make_up(Decimal(60), weights)] == [20, 20, 20]
    assert make_up(Decimal(30), weights) is None


def test_the_guides_balance_comes_out_of_a_worksheet(metrology):
    """cg-18, H1, at 100 g: E = 0.0007 g and U = 0.0018 g."""
    stated = rows_of(metrology.balance_sheet())[3]["statements"][-1]
    assert (stated["value"], stated["expanded_uncertainty"]) == ("0.0007", "0.0018")


def test_a_load_that_the_weights_cannot_make_blocks_until_another_set_is_picked(metrology, analyst):
    worksheet = metrology.balance_sheet()
    stage = worksheet.stages.get()
    row = add_point(user=analyst, stage=stage, nominal=Decimal("1"))
    type_in(analyst, stage, row, {"readings": "1,0000"})
    assert codes(worksheet)["no-such-load"] == "error"

    small = register(analyst, "weights", "PES-2", "mg", accuracy_class="F1")
    twin = point("500", "-0.02", "0.01")
    twin.marking = "*"
    certify(analyst, small, twin, point("500", "0.01", "0.01"))
    pick_all(analyst, stage, {"second_set": small, "third_set": small})
    last = rows_of(worksheet)[-1]
    assert weights_of(last) == ["0.5", "0.5*"]
    assert last["result"]["value"] == pytest.approx(-0.00001)
    assert [Decimal(each["tolerance"]) for each in last["request"]["data"]["weights"]] == [
        Decimal("0.00008")
    ] * 2


@pytest.mark.parametrize("points", [[("25", "0")], [("20", "0"), ("20", "0")], [("20", "0.3")]])
def test_a_weight_needs_a_tolerance_a_name_of_its_own_and_a_likely_mass(metrology, analyst, points):
    with refused("weight"):
        certify(analyst, metrology.weights, *(point(*each) for each in points))


def test_a_correction_to_any_weight_used_is_noticed(metrology, analyst):
    worksheet = metrology.balance_sheet()
    submit(user=analyst, worksheet=worksheet)
    assert recheck(worksheet) == []
    points = [point(*each) for each in (*WEIGHTS[:-1], ("10", "0.00001", "0.00002"))]
    save_certificate(
        user=analyst, certificate=metrology.certificate, points=points, reason="Engano"
    )
    assert [found["code"] for found in recheck(worksheet)] == ["figures-corrected"]


def test_an_own_balance_enters_as_left_and_then_has_a_minimum_weight(metrology, analyst, client_of):
    in_use = {"temperature_span": 3, "temperature_coefficient": "1.5", "weighing_requirement": 1}
    own = register(analyst, code="BAL-2", resolution="0.0001", safety_factor=3, **in_use)
    worksheet = metrology.balance_sheet(Decimal("0.0100"), own=own)
    after = repeat_after_adjustment(user=analyst, stage=worksheet.stages.get())
    type_in(analyst, after, None, BALANCE_TESTS)
    metrology.fill(after, lambda load: {"readings": f"{load},0000"})
    assert [rows_of(worksheet, at)[3]["request"]["data"]["adjusted"] for at in (0, 1)] == [
        False,
        True,
    ]

    entry = metrology.issue(worksheet).register_entry
    assert figures(entry.points.all())[3][:2] == ("100.00000", "0.00010")
    tests = (entry.repeatability, entry.eccentricity, entry.eccentricity_load)
    assert tests == (Decimal("0.00011"), Decimal("0.0002"), 100)

    # The part that grows with the load adds under 1 % to this.
    least = 3 * 2 * math.sqrt(0.00011**2 + 2 * 0.0001**2 / 12) / 0.01
    assert least == pytest.approx(0.0704, abs=1e-4)
    assert "0.0706 g" in client_of(analyst, "en").get(own.get_absolute_url()).text
    stage = open_worksheet(user=analyst, procedure=procedure("KCL-0.1")).stages.get()
    flask = make_instrument("flask", "F", "mL", nominal_volume="10", tolerance="0.02")
    pick_all(
        analyst,
        stage,
        {"balance": own, "flask": flask, "purity": make_reagent("KCl", "100", "0.1")},
    )
    type_in(analyst, stage, stage.measurements.get(), {"mass": "0,0746"})
    assert "below-minimum-weight" not in codes(stage.worksheet)
    own.safety_factor = Decimal(4)
    own.save()
    assert codes(stage.worksheet)["below-minimum-weight"] == "warning"


def test_a_micropipette_is_stated_in_microlitres_with_its_cmc_and_verdict(metrology, manager):
    cmcs = [Cmc("volume", Decimal(at), Decimal("0.0009")) for at in ("0.5", "1")]
    revise_cmcs(user=manager, service="micropipette", cmcs=cmcs, valid_from=days(-1))
    own = register(manager, "pipette", "MIC-1", "µL", nominal_volume=1000)
    worksheet = metrology.open("CAL-MICRO", metrology.for_volumes, AIR, "1000", "8", own)
    metrology.fill(
        worksheet.stages.get(),
        lambda at: {"readings": [f"{at * Decimal('0.988'):.5f}"] * 3, "temperatures": "20,00"},
    )
    errors = [row["statements"][-1] for row in rows_of(worksheet)]
    assert [row["nominal"] for row in rows_of(worksheet)] == ["100", "500", "1000"]
    assert float(errors[2]["value"]) == pytest.approx(1000 - 988 * Z, abs=0.06)
    assert [each["in_scope"] for each in errors] == [False, True, True]
    assert errors[2]["expanded_uncertainty"] == "0.90"
    assert [each["conformity"]["outcome"] for each in errors] == ["pass", "pass", "fail"]

    document = metrology.issue(worksheet)
    entered = figures(document.register_entry.points.all())
    assert entered[2] == ("1000.00", errors[2]["value"], "0.90", "µL")
    known = Known(is_measure=True, is_glassware=True, units=("µL",))
    assert figures(read_certificate(bytes(document.dcc.content), "", known).points) == entered


def test_a_balances_own_output_fills_the_point_that_it_belongs_to(metrology, analyst):
    worksheet = metrology.open("CAL-PIPETA", metrology.for_volumes, AIR | {"meniscus": "0"}, "10")
    printed = b"N     +   9.9712 g  \r\nN     +   9.9708 g  \r\nN     +   9.9710 g  \r\n"
    stage = worksheet.stages.get()
    import_readings(user=analyst, stage=stage, content=printed, name="balance.txt")
    metrology.fill(stage, lambda _at: {"temperatures": "20,00"})
    assert rows_of(worksheet)[0]["result"]["value"] == pytest.approx(9.971 * Z, abs=0.0006)


def test_one_printout_is_shared_out_among_a_burettes_points(metrology, analyst):
    stage = metrology.open("CAL-BURETA", {}, {}, "25").stages.get()

    def load(*masses):
        printed = "".join(f"N     + {mass:>8} g  \r\n" for mass in masses).encode()
        import_readings(user=analyst, stage=stage, content=printed, name="balance.txt")

    with refused("cannot-place"):
        load("4.9861", "7.5000")
    load("4.9861", "24.9270", "4.9858")
    typed = stage.readings.filter(path="readings").order_by("measurement", "position")
    assert [(each.measurement.nominal, str(each.value)) for each in typed] == [
        (5, "4.9861"),
        (5, "4.9858"),
        (25, "24.9270"),
    ]


def test_a_chain_that_leads_back_to_the_instrument_is_refused(metrology, analyst):
    first = metrology.thermometer
    second, third = (register(analyst, "thermometer", code, "°C") for code in ("TER-2", "TER-3"))
    assert "circular-traceability" in codes(metrology.thermometer_sheet(first, own=first))
    metrology.issue(metrology.thermometer_sheet(first, own=second))
    metrology.issue(metrology.thermometer_sheet(second, own=third))
    with pytest.raises(Blocked, match="TER-3 leads back"):
        submit(user=analyst, worksheet=metrology.thermometer_sheet(third, own=first))
    assert "circular-traceability" not in codes(metrology.thermometer_sheet(third))


def test_what_if_and_the_workbook_take_every_kind(metrology, analyst, client_of):
    vessel = metrology.open("CAL-PIPETA", metrology.for_volumes, AIR | {"meniscus": "0,01"}, "10")
    metrology.fill(
        vessel.stages.get(), lambda _at: {"readings": ["9,97", "9,98"], "temperatures": "20"}
    )
    sheets = (vessel, metrology.balance_sheet(), metrology.thermometer_sheet(metrology.thermometer))
    for worksheet in sheets:
        for row in {rows_of(worksheet)[at]["id"] for at in (0, -1)}:
            for route in ("what-if", "budget-xlsx"):
                assert client_of(analyst).get(reverse(route, args=[row])).status_code == 200


def test_a_sets_certificate_is_pasted_and_its_twins_are_marked(metrology, analyst, client_of):
    client, address = (
        client_of(analyst, "en"),
        reverse("certificate-create", args=[metrology.weights.pk]),
    )
    table = "Valor nominal (g);Massa convencional (g);U (mg);k\n"
    table += "20;20,00001;0,025;2\n20;19,99998;0,025;2"
    entry = client.post(address, {"action": "read", "pasted": table}).context["entry"]
    assert "different markings" in entry.error
    typed = {
        f"points-{at}-{name}": text
        for at, row in enumerate(entry.rows)
        for name, text in row.items()
    }
    typed |= {"action": "check", "stated": entry.stated, "points-1-marking": "*"}
    points = client.post(address, typed).context["entry"].points
    assert [(str(each), each.true_value) for each in points] == [
        ("20 g", Decimal("20.00001")),
        ("20 g *", Decimal("19.99998")),
    ]


def test_a_weights_error_alone_is_asked_about(metrology, analyst, client_of):
    address = reverse("certificate-create", args=[metrology.weights.pk])
    pasted = {"action": "read", "pasted": "Valor nominal (g);Erro (mg);U (mg);k\n20;0,01;0,025;2"}
    assert client_of(analyst).post(address, pasted).context["entry"].question.key == "sign"


def test_a_weight_that_moved_by_more_than_its_u_brings_that_drift(metrology, analyst):
    earlier = [point("100", "0.0004", "0.00005"), point("50", "0.00001", "0.00003")]
    certify(analyst, metrology.weights, *earlier, since=-500, until=-135)
    sources = rows_of(metrology.balance_sheet())[4]["result"]["rows"]
    (drift,) = (each for each in sources if each["name"] == "Drift")
    # At 150 g: the 0.3 mg that the 100 g weight gained, and the U of the 50 g one.
    assert drift["standard_uncertainty"] == pytest.approx(0.00033 / math.sqrt(3))

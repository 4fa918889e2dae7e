"""The quantification limit, impossible results and unfit instruments, through a worksheet."""

from decimal import Decimal

import pytest

from budgets.methods.evaluation import evaluate
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import picks
from budgets.worksheets.services.rechecking import register_errors
from budgets.worksheets.services.submitting import submit
from instruments.models import Instrument
from instruments.services import save_instrument
from laboratory.errors import Refused
from laboratory.models import AccreditedTest, Limit, Specification
from tests.builders import days, make_instrument, make_material, make_procedure
from tests.methods.support import TENFOLD, case
from tests.procedures.waterlab import WaterLab
from tests.worksheets.test_slips import draft


@pytest.fixture
def water(analyst, manager, customer, english):
    return WaterLab(analyst, manager, customer)


def stated(worksheet):
    return snapshot_of(worksheet)["stages"][0]["rows"][0]["statements"][-1]


def codes(worksheet, level="warning"):
    return [each["code"] for each in snapshot_of(worksheet)["findings"] if each["level"] == level]


def accredit(code, limit, unit=""):
    return AccreditedTest.objects.create(
        product="Água",
        test=code,
        procedure_code=code,
        valid_from=days(-10),
        quantification_limit=Decimal(limit),
        unit=unit,
    )


def specify(worksheet, upper, rule="simple"):
    specification = Specification.objects.create(name="Limites", rule=rule)
    code = worksheet.procedure.code
    Limit.objects.create(specification=specification, procedure_code=code, upper=Decimal(upper))
    sample = worksheet.stages.get().measurements.get().sample
    sample.specification = specification
    sample.save()


def chloride(water, titre, aliquot=100, usual=None, settings=None, **options):
    """One millilitre of titrant is 500/aliquot mg/L."""
    stage = {
        "method": "titration",
        "settings": {"equivalent_mass": "35.45"} | (settings or {}),
        "picks": {"pipette": water.pipettes[usual].key} if usual else {},
    }
    records = {
        "titrant": make_material("0.0141", "0.00004", "eq/L"),
        "burette": water.burette,
        "pipette": water.pipettes[aliquot],
    }
    procedure = make_procedure("CL", "test", stage, **options)
    return draft(water, procedure, records, {"readings": [titre] * 3})


@pytest.mark.parametrize(("limit", "unit"), [("5", ""), ("5", "mg/L"), ("5000", "µg/L")])
def test_the_scopes_limit_is_applied(water, limit, unit):
    accredit("CL", limit, unit)
    statement = stated(chloride(water, "0,40", quantification_limit=Decimal(1)))
    assert (Decimal(statement["below_limit"]), statement["value"]) == (5, None)
    assert statement["in_scope"]


def test_a_scope_limit_in_a_foreign_unit_puts_the_result_outside_the_scope(water):
    accredit("CL", "5", "NTU")
    worksheet = chloride(water, "0,40")
    assert not stated(worksheet)["in_scope"]
    assert codes(worksheet) == ["scope-limit-unit"]


def test_a_scope_limit_entered_after_submission_stops_the_approval(water):
    line = accredit("CL", "1")
    worksheet = chloride(water, "0,40")
    submit(user=water.analyst, worksheet=worksheet)
    line.quantification_limit = Decimal(5)
    line.save()
    assert [each["code"] for each in register_errors(worksheet)] == ["scope-changed"]


@pytest.mark.parametrize(
    ("known", "aliquot", "limit", "warnings"),
    [
        ({"settings": {"reference_volume": "50"}}, 10, 25, []),
        ({"settings": {"reference_volume": "50"}}, 100, 5, []),
        ({"usual": 50}, 50, 5, []),
        ({"usual": 50}, 5, 50, []),
        ({}, 50, 5, []),
        ({}, 10, 25, ["limit-volume-assumed"]),
    ],
)
def test_the_limit_rises_with_a_smaller_aliquot(water, known, aliquot, limit, warnings):
    worksheet = chloride(water, "0,10", aliquot, quantification_limit=Decimal(5), **known)
    assert Decimal(stated(worksheet)["below_limit"]) == limit
    assert codes(worksheet) == warnings


@pytest.mark.parametrize("limit", [None, Decimal(10)])
def test_swapped_weighings_get_a_warning_and_no_verdict(water, limit):
    procedure = make_procedure("ST", "test", "solids", quantification_limit=limit)
    records = {"balance": water.balance, "pipette": water.pipettes[100]}
    values = {"replicates.*.tare": ["50,0313"] * 3, "replicates.*.gross": ["50,0000"] * 3}
    worksheet = draft(water, procedure, records, values)
    specify(worksheet, "100")
    assert codes(worksheet) == ["far-below-zero"]
    assert stated(worksheet)["conformity"] is None


def metered(water, meter, readings, **options):
    stage = {"method": "direct-reading", "settings": {"unit": meter.unit}}
    procedure = make_procedure("M", "test", stage, **options)
    return draft(water, procedure, {"meter": meter}, {"readings": readings})


@pytest.mark.parametrize(("reading", "printed"), [("2,4", "2.4"), ("2,47", "2.5"), ("3,4", "3")])
def test_a_quantified_result_never_prints_below_the_limit(water, reading, printed):
    meter = make_instrument("photometer", "TUR", "NTU", standard_uncertainty="0.5")
    options = {"quantification_limit": Decimal("2.4"), "significant_digits": 1}
    assert stated(metered(water, meter, [reading] * 3, **options))["value"] == printed


@pytest.mark.parametrize(("kind", "unit"), [("photometer", "Abs"), ("other", "%")])
def test_another_plain_number_is_no_ph_meter(water, kind, unit):
    meter = make_instrument("ph_meter", "PH", "pH", tolerance="0.01")
    stage = metered(water, meter, ["7,01"] * 3).stages.get()
    wrong = make_instrument(kind, "X", unit, tolerance="0.01")
    with pytest.raises(Refused, match="cannot serve"):
        picks.pick(user=water.analyst, stage=stage, path="meter", record=wrong)


@pytest.mark.parametrize(
    ("error", "warnings"), [("0.07", []), ("1.17", ["beyond-acceptance-limit"])]
)
def test_a_certificate_beyond_its_acceptance_limit_is_a_warning(water, error, warnings):
    points = [("4", "0", "0.03"), ("10", error, "0.03")]
    meter = make_instrument("ph_meter", "PH", "pH", points, acceptance_limit="0.10")
    assert codes(metered(water, meter, ["7,01"] * 3)) == warnings


@pytest.mark.parametrize(("interpolates", "expanded"), [(None, "20"), (True, "0.53")])
def test_an_instrument_may_interpolate_its_uncertainty(water, interpolates, expanded):
    """0.5 + (20 − 0.5)·(21 − 20)/(800 − 20) = 0.525, and k is a hair over 2."""
    meter = make_instrument("photometer", "TUR", "NTU", [("20", "0", "0.5"), ("800", "0", "20")])
    meter.interpolate_uncertainty = interpolates
    meter.save()
    assert stated(metered(water, meter, ["21,0"] * 3))["expanded_uncertainty"] == expanded


@pytest.mark.parametrize(
    ("kind", "unit", "usual"), [("photometer", "NTU", True), ("ph_meter", "pH", False)]
)
def test_a_new_instrument_interpolates_if_its_kind_spans_decades(analyst, kind, unit, usual):
    instrument = Instrument(kind=kind, code="NEW", unit=unit)
    assert save_instrument(user=analyst, instrument=instrument).interpolate_uncertainty is usual


def test_the_precision_of_a_diluted_sample_is_multiplied():
    """Ten times rect(0.02) is 0.115 mg/L."""
    request = case("colorimetry", dilutions=[TENFOLD], precision=0.02)
    for version, contribution in ((2, 0.2 / 3**0.5), (1, 0.02 / 3**0.5)):
        rows = evaluate(request | {"model_version": version})["rows"]
        (row,) = [each for each in rows if each["input"] == "δ_p"]
        assert row["contribution"] == pytest.approx(contribution)


@pytest.mark.parametrize(("upper", "noted"), [("9", False), ("7.273", True)])
def test_monte_carlo_is_mentioned_only_where_it_bears_on_the_statement(water, upper, noted):
    """To first order U is 0.06, and with Student's t drawn it is about 0.075."""
    meter = make_instrument("ph_meter", "PH", "pH", standard_uncertainty="0.02")
    worksheet = metered(water, meter, ["7,18", "7,21", "7,23"], monte_carlo_trials=400_000)
    specify(worksheet, upper, "guard-band")
    submit(user=water.analyst, worksheet=worksheet)
    result = snapshot_of(worksheet)["stages"][0]["rows"][0]["result"]
    assert "monte-carlo-disagrees" in [each["code"] for each in result["findings"]]
    assert ("monte-carlo-disagrees" in codes(worksheet, "note")) == noted

"""Ordinary bench situations that must not give a misleading figure in silence."""

from decimal import Decimal

import pytest

from budgets.models import Procedure, ProcedureStage, Solution
from budgets.snapshot.differences import differences
from budgets.worksheets.services import entry, review, rows
from budgets.worksheets.services.items import save_sample
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import (
    open_worksheet,
    repeat_after_adjustment,
    update_heading,
)
from instruments.models import ResolutionRange
from laboratory.errors import Refused
from laboratory.models import Limit, Specification
from tests.builders import (
    days,
    make_instrument,
    make_procedure,
    make_sample,
    pick_all,
    submit_and_approve,
    type_in,
)
from tests.procedures.waterlab import WaterLab
from tests.worksheets.support import codes, first_row, stage_and_row

LINE = {
    "points.*.concentration": ["0", "0,2", "0,4", "0,6", "0,8"],
    "points.*.response": ["0,001", "0,099", "0,201", "0,299", "0,400"],
}


@pytest.fixture
def water(analyst, manager, customer):
    return WaterLab(analyst, manager, customer)


def draft(water, procedure, records, values, shared=None, **sample):
    worksheet = open_worksheet(user=water.analyst, procedure=procedure)
    stage = worksheet.stages.get()
    pick_all(water.analyst, stage, records)
    samples = [make_sample(water.customer, "Poço", **sample)]
    (row,) = rows.add_samples(user=water.analyst, stage=stage, samples=samples)
    type_in(water.analyst, stage, row, values)
    type_in(water.analyst, stage, None, shared or {})
    return worksheet


@pytest.mark.parametrize(
    ("absorbance", "below"), [("0,002", "0.50"), ("0,015", "0.50"), ("0,030", None)]
)
def test_a_tenfold_dilution_raises_the_quantification_limit_tenfold(water, absorbance, below):
    """The slope is 0.5, so these read 0.004, 0.03 and 0.06 mg/L on the line."""
    procedure = make_procedure("P", "test", "colorimetry", quantification_limit=Decimal("0.05"))
    values = {"readings": [absorbance] * 3}
    worksheet = draft(water, procedure, water.dilution(10, 100), values, LINE)
    stated = first_row(worksheet)["statements"][0]["below_limit"]
    assert (stated and Decimal(stated)) == (below and Decimal(below))


@pytest.mark.parametrize(("gross", "warned"), [("50,0000", True), ("50,0499", False)])
def test_a_result_far_below_zero_does_not_pass_as_below_the_limit(water, gross, warned):
    procedure = make_procedure("ST", "test", "solids", quantification_limit=Decimal(10))
    records = {"balance": water.balance, "pipette": water.pipettes[100]}
    values = {"replicates.*.tare": ["50,0500"] * 3, "replicates.*.gross": [gross] * 3}
    worksheet = draft(water, procedure, records, values)
    assert first_row(worksheet)["statements"][0]["below_limit"] == "10"
    assert bool(codes(worksheet, "warning")) == warned


def turbidity(water, reading, **figures):
    points = [("0.1", "0", "0.02"), ("1000", "0", "0.02")]
    meter = make_instrument("photometer", "TUR", "NTU", points, **figures)
    for up_to, resolution in (("9.99", "0.01"), ("99.9", "0.1")):
        ResolutionRange.objects.create(
            instrument=meter, unit="NTU", up_to=Decimal(up_to), resolution=Decimal(resolution)
        )
    stage = {"method": "direct-reading", "settings": {"unit": "NTU"}}
    procedure = make_procedure("TUR", "test", stage)
    return draft(water, procedure, {"meter": meter}, {"readings": [reading] * 3})


@pytest.mark.parametrize(("reading", "step"), [("0,52", 0.01), ("52,0", 0.1), ("520", 1)])
def test_a_direct_reading_takes_the_resolution_of_its_range(water, reading, step):
    result = first_row(turbidity(water, reading, resolution="1"))["result"]
    assert result["standard_uncertainty"] == pytest.approx((0.01**2 + step**2 / 12) ** 0.5)


def test_a_reading_above_every_range_does_not_go_without_a_resolution(water):
    assert codes(turbidity(water, "520")) == {"no-resolution"}


def test_a_net_mass_takes_the_coarsest_range_since_the_load_is_unknown(bench):
    for up_to, resolution in (("80", "0.00001"), ("220", "0.0001")):
        ResolutionRange.objects.create(
            instrument=bench.balance, unit="g", up_to=Decimal(up_to), resolution=Decimal(resolution)
        )
    assert first_row(bench.kcl_draft())["request"]["data"]["balance"]["resolution"] == "0.0001"


def test_a_limit_in_percent_is_not_read_as_hundredths_of_ph(water):
    specification = Specification.objects.create(name="Contrato")
    Limit.objects.create(specification=specification, procedure_code="PH", upper=900, unit="%")
    meter = make_instrument("ph_meter", "PH-1", "pH", tolerance="0.02")
    procedure = make_procedure("PH", "test", "direct-reading")
    values = {"readings": ["7,01"] * 3}
    worksheet = draft(water, procedure, {"meter": meter}, values, specification=specification)
    assert codes(worksheet) == {"limit-unit"}


def test_a_line_whose_x_and_y_lack_different_points_is_not_fitted_askew(water, analyst):
    fit = {"intercept": "a", "slope": "b", "entry": True, "response": {"symbol": "y"}}
    settings = {"measurand": "c", "equations": ["c = (y - a)/b"], "inputs": [], "fits": [fit]}
    procedure = make_procedure("OWN", "test", {"method": "model", "settings": settings})
    line = {"fits.0.x": ["1", "2", "", "4", "5"], "fits.0.y": ["2,1", "3,9", "6", "", "10,1"]}
    worksheet = draft(water, procedure, {}, {"fits.0.response.readings": ["5"] * 3}, line)
    assert codes(worksheet) == {"missing"}

    stage = worksheet.stages.get()
    for path, position in (("fits.0.y", 2), ("fits.0.x", 3)):
        reading = stage.readings.get(path=path, position=position)
        entry.leave_out(user=analyst, reading=reading, reason="Padrão perdido")
    sent = first_row(worksheet)["request"]["data"]["fits"][0]
    assert (sent["x"], sent["y"]) == (["1", "2", "5"], ["2.1", "3.9", "10.1"])


def test_a_missing_minus_sign_is_pointed_out(calibrations, analyst):
    worksheet = calibrations.ph_meter(points=2)
    assert "gross-error" not in codes(worksheet, "warning")
    type_in(analyst, *stage_and_row(worksheet), {"readings": ["499,8", "499,9", "499,8"]})
    assert "gross-error" in codes(worksheet, "warning")


def test_microsiemens_typed_in_a_row_of_millisiemens_are_pointed_out(calibrations, analyst):
    worksheet = calibrations.conductivity_meter()
    assert "gross-error" not in codes(worksheet, "warning")
    stage = worksheet.stages.first()
    row = stage.measurements.get(nominal=Decimal(10000))
    type_in(analyst, stage, row, {"readings": ["10020", "10010", "10020"]})
    assert "gross-error" in codes(worksheet, "warning")


def test_a_solutions_expiry_follows_its_day_of_preparation(bench, analyst):
    worksheet = bench.kcl_draft()
    update_heading(user=analyst, worksheet=worksheet, measured_on=days(-10))
    assert worksheet.expires_on == days(20)
    update_heading(user=analyst, worksheet=worksheet, expires_on=days(5))
    update_heading(user=analyst, worksheet=worksheet, measured_on=days(-11))
    assert worksheet.expires_on == days(5)


def test_a_discarded_solution_stays_discarded_when_approved_again(bench, analyst, manager):
    solution = bench.solution()
    review.discard_solution(user=analyst, solution=solution, day=days(0), reason="Contaminada")
    worksheet = solution.result.worksheet
    review.reopen(user=manager, worksheet=worksheet, comment="Massa errada")
    submit_and_approve(worksheet, analyst, manager)
    assert Solution.objects.exclude(pk=solution.pk).get().discarded_on == days(0)


def test_a_correction_cannot_make_a_sample_arrive_after_it_was_measured(bench, analyst, manager):
    submit_and_approve(bench.kcl_draft(measured_on=days(-9)), analyst, manager)
    worksheet = bench.draft(measured_on=days(-2))
    sample = stage_and_row(worksheet)[1].sample
    sample.received_on = days(-3)
    save_sample(user=analyst, sample=sample)
    submit_and_approve(worksheet, analyst, manager)
    sample.received_on = days(-1)
    with pytest.raises(Refused) as refusal:
        save_sample(user=manager, sample=sample, reason="Data errada")
    assert refusal.value.field == "received_on"


def test_an_analyst_cannot_cancel_what_was_once_approved(bench, analyst, manager):
    worksheet = bench.approved()
    review.reopen(user=manager, worksheet=worksheet, comment="Conferir")
    with pytest.raises(Refused) as refusal:
        review.cancel(user=analyst, worksheet=worksheet, comment="Engano")
    assert refusal.value.code == "forbidden"
    review.cancel(user=manager, worksheet=worksheet, comment="Engano")


def test_the_reviewer_sees_that_a_verdict_changed_though_no_figure_did(
    bench, analyst, manager, english
):
    specification = Specification.objects.create(name="Contrato")
    limit = Limit.objects.create(specification=specification, procedure_code="COND", upper=100)
    worksheet = bench.draft()
    sample = stage_and_row(worksheet)[1].sample
    sample.specification = specification
    save_sample(user=analyst, sample=sample)
    first = submit(user=analyst, worksheet=worksheet)
    review.send_back(user=manager, worksheet=worksheet, comment="Confira o limite")
    limit.upper = Decimal(200)
    limit.save()
    second = submit(user=analyst, worksheet=worksheet)
    (change,) = differences(first.snapshot, second.snapshot)
    assert change.before.endswith("Fail")
    assert change.after.endswith("Pass")


def test_a_stage_is_not_called_before_adjustment_for_sharing_a_method(calibrations, analyst):
    procedure = Procedure.objects.get(code="CAL-SIM")
    ProcedureStage.objects.create(
        procedure=procedure, position=2, method="simulator-mv", points=["1000"]
    )
    worksheet = calibrations.simulator(points=1)
    repeat = repeat_after_adjustment(user=analyst, stage=worksheet.stages.first())
    type_in(analyst, repeat, repeat.measurements.first(), {"readings": ["-2000,001"] * 3})
    rows.remove_blank_rows(user=analyst, stage=repeat)
    stages = calibrations.certificate(worksheet).content["stages"]
    assert [(stage["rows"][0]["nominal"], stage["adjustment"]) for stage in stages] == [
        ("-2000", "before"),
        ("-2000", "after"),
        ("0", ""),
        ("1000", ""),
    ]

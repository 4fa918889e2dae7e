"""DOQ-CGCRE-022, section 9, and what the scope does to a stated result."""

from decimal import Decimal

import pytest

from budgets.worksheets.services import rows
from budgets.worksheets.services.submitting import Blocked, submit
from budgets.worksheets.services.worksheets import repeat_after_adjustment, update_heading
from laboratory.errors import Refused
from laboratory.models import Limit, Specification
from tests.builders import type_in
from tests.calibrations import accredit
from tests.worksheets.support import codes, current, first_row


def applied(row):
    return next(each for each in row["inputs"] if each["path"] == "applied")["readings"][0]["value"]


def test_a_new_calibration_shows_what_to_apply_at_the_guides_points(calibrations):
    in_mv, in_ph, _buffers = current(calibrations.ph_meter())["stages"]
    assert len(in_mv["rows"]) == 13
    # Nernst's 59.16 mV for each unit from pH 7, at 25 °C.
    assert {row["nominal"]: applied(row) for row in in_ph["rows"]}["4"] == "177.48"
    decade = current(calibrations.conductivity_meter())["stages"][0]
    by_point = {(row["nominal"], row["unit"]): Decimal(applied(row)) for row in decade["rows"]}
    assert by_point["100", "µS/cm"] == 10_000
    assert by_point["20", "mS/cm"] == 50


def test_a_ph_calibration_is_incomplete_without_its_electrical_stage(calibrations, analyst):
    worksheet = calibrations.ph_meter(points=0)
    assert codes(worksheet) == {"stage-missing"}
    with pytest.raises(Blocked):
        submit(user=analyst, worksheet=worksheet)


def test_a_chip_sensor_needs_reference_materials_alone(calibrations):
    worksheet = calibrations.ph_meter(chip_sensor=True)
    assert [stage["part"] for stage in current(worksheet)["stages"]] == ["material"]
    assert codes(worksheet) == set()


def test_a_meter_with_no_mv_or_no_cell_constant_is_refused_with_the_reason(calibrations):
    with pytest.raises(Refused, match=r"9\.1\.1"):
        calibrations.ph_meter(shows_millivolts=False)
    with pytest.raises(Refused, match=r"9\.3\.7"):
        calibrations.conductivity_meter(shows_cell_constant=False)


def test_the_electrode_must_be_identified(calibrations):
    with pytest.raises(Refused) as refusal:
        calibrations.ph_meter(sensor_serial_number="")
    assert refusal.value.field == "sensor_serial_number"


def test_a_calibration_needs_the_ambient_conditions(calibrations, analyst):
    worksheet = calibrations.simulator(points=1)
    update_heading(user=analyst, worksheet=worksheet, ambient_humidity=None)
    assert codes(worksheet) == {"missing"}


def test_a_material_must_come_from_an_iso_17034_producer(calibrations):
    calibrations.material.follows_iso_17034 = False
    calibrations.material.save()
    assert codes(calibrations.conductivity_meter(points=1)) == {"not-iso-17034"}


def test_results_before_and_after_an_adjustment_are_both_kept(calibrations, analyst):
    worksheet = calibrations.ph_meter(points=1)
    repeat = repeat_after_adjustment(user=analyst, stage=worksheet.stages.first())
    calibrations.fill_meter(repeat, calibrations.source, Decimal("0.1"), 1, digits_off=(0, 1, 0))
    errors = {
        stage["after_adjustment"]: stage["rows"][0]["result"]["value"]
        for stage in current(worksheet)["stages"]
        if stage["part"] == "mv"
    }
    assert errors == {False: pytest.approx(0.5 / 3), True: pytest.approx(0.1 / 3)}


def test_a_repeat_has_the_points_of_the_first_run(calibrations, analyst):
    first = calibrations.ph_meter(points=2).stages.first()
    rows.add_point(user=analyst, stage=first, nominal=Decimal(250))
    repeat = repeat_after_adjustment(user=analyst, stage=first)
    assert [row.nominal for row in repeat.measurements.all()] == [-500, -400, 250]


def test_a_repeat_starts_with_the_resolutions_and_none_of_the_readings(calibrations, analyst):
    first = calibrations.conductivity_meter().stages.first()
    thousand = first.measurements.get(nominal=1000)
    rows.set_unit(user=analyst, row=thousand, unit="mS/cm")
    type_in(analyst, first, thousand, {"resolution": "0,002"})
    repeat = repeat_after_adjustment(user=analyst, stage=first)
    resolutions = {
        cell.measurement and (cell.measurement.nominal, cell.measurement.unit): cell.value
        for cell in repeat.readings.filter(path="resolution")
    }
    assert resolutions == {
        None: Decimal("0.1"),
        (1000, ""): 2,  # The new row is in µS/cm.
        (10_000, "mS/cm"): Decimal("0.1"),
        (20_000, "mS/cm"): Decimal("0.1"),
    }
    assert not repeat.readings.filter(path="readings").exists()


def test_u_is_raised_to_the_cmc_and_the_reviewer_is_told(calibrations, manager, client_of):
    accredit(manager, mv="0.555")
    worksheet = calibrations.ph_meter(points=1)
    statement = first_row(worksheet)["statements"][0]
    assert (statement["expanded_uncertainty"], statement["value"]) == ("0.56", "0.17")
    assert Decimal(statement["raised_from"]) < Decimal("0.555")
    submit(user=calibrations.analyst, worksheet=worksheet)
    page = client_of(manager, "en").get(worksheet.get_absolute_url()).text
    assert f"U raised to the CMC from {statement['raised_from']}" in page
    assert "Outside the scope" not in page


def test_a_point_beyond_the_scopes_ends_is_outside_it(calibrations, analyst, manager, client_of):
    accredit(manager)
    worksheet = calibrations.ph_meter(points=1)
    stage = worksheet.stages.all()[1]
    row = rows.add_point(user=analyst, stage=stage, nominal=Decimal(15))
    type_in(analyst, stage, row, {"readings": ["15,001", "15,002", "15,001"]})
    submit(user=analyst, worksheet=worksheet)
    page = client_of(manager, "en").get(worksheet.get_absolute_url()).text
    assert page.count("Outside the scope") == 1


def test_the_reviewer_sees_the_probability_of_conformity(bench, analyst, manager, client_of):
    specification = Specification.objects.create(name="Contrato", rule="simple")
    Limit.objects.create(specification=specification, procedure_code="COND", upper="113.6")
    worksheet = bench.draft()
    sample = worksheet.stages.get().measurements.get().sample
    sample.specification = specification
    sample.save()
    submit(user=analyst, worksheet=worksheet)
    # A result on the limit itself is as likely to lie on either side.
    page = client_of(manager, "en").get(worksheet.get_absolute_url()).text
    assert "<sub>c</sub> = 50.0\u00a0%" in page

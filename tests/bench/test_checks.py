"""The morning's checks, and what an instrument's history proposes."""

import math
from decimal import Decimal

import pytest
from django.urls import reverse

from budgets.worksheets.services.worksheets import repeat_after_adjustment
from instruments.intervals import propose
from instruments.models import IntermediateCheck, RoutineCheck
from instruments.services import change_state
from instruments.services.intervals import review_interval
from labincerteza.checks.measuring import Entry, measure
from labincerteza.checks.services import record_checks, save_routine
from tests.bench.metrology import BALANCE_TESTS
from tests.builders import days, make_instrument, make_material, type_in
from tests.instruments.support import certify, fresh, point, refused, register

DAILY = "/checks/"


@pytest.fixture
def routine(metrology, analyst):
    def make(instrument, limit, **parts):
        made = RoutineCheck(instrument=instrument, limit=Decimal(limit), **parts)
        return save_routine(user=analyst, routine=made)

    return make


@pytest.fixture
def weighing(metrology, routine):
    return routine(metrology.balance, "0.0005", point=100, standard=metrology.weights)


def checked(routine, *readings, day=0):
    return measure(Entry(routine, *map(Decimal, readings)), days(day))


def test_a_weight_is_held_against_its_conventional_mass(weighing):
    check = checked(weighing, "100.0002")
    assert check.error == Decimal("0.0003")
    assert float(check.expanded_uncertainty) == pytest.approx(
        2 * math.hypot(0.000025, 0.0001 / math.sqrt(12)), abs=1e-6
    )


def test_each_other_kind_of_check_gives_its_error(metrology, routine):
    standard = make_instrument(
        "thermometer", "T", "°C", [("0", "0.2", "0.1"), ("30", "0.2", "0.1")]
    )
    fridge = routine(
        make_instrument("chamber", "G", "°C", tolerance="2"), "2", point=4, standard=standard
    )
    assert checked(fridge, "5.0").error == Decimal("-0.8")
    assert checked(
        routine(metrology.thermometer, "1", standard=standard), "25.0", "25.0"
    ).error == Decimal("0.2")
    meter = make_instrument("conductivity_meter", "C", "µS/cm", resolution="1")
    solution = routine(meter, "14", material=make_material("1.413", "0.004", "mS/cm"))
    assert checked(solution, "1420").error == 7
    pipette = make_instrument("pipette", "P", "µL", nominal_volume="1000", tolerance="8")
    parts = {"standard": metrology.balance, "thermometer": metrology.thermometer}
    delivered = checked(routine(pipette, "8", point=1000, **parts), "0.9950", "20.0")
    # Z is 1.0029 at sea level, and a ten-thousandth less in the air that a check assumes.
    assert float(delivered.error) == pytest.approx(1000 - 995 * 1.0028, abs=0.1)


def test_a_routine_needs_a_standard_that_can_serve(metrology, routine):
    with refused("invalid", "point"):
        routine(metrology.balance, "1", point=150, standard=metrology.weights)
    with refused("invalid", "standard"):
        routine(metrology.thermometer, "1", standard=metrology.thermometer)
    with refused("unit", "material"):
        routine(make_instrument("ph_meter", "H", "pH"), "1", material=make_material("5", "1", "%"))


def test_a_standard_that_is_out_of_service_gives_no_check(metrology, weighing, analyst, client_of):
    change_state(user=analyst, record=metrology.weights, state="out_of_service", reason="Caiu")
    page = client_of(analyst, "en").post(DAILY, {f"{weighing.pk}-reading": "100.0000"})
    assert "PES-1 was out of service" in page.text
    assert not IntermediateCheck.objects.exists()


def test_a_failure_is_confirmed_and_leads_to_what_relied_on_it(weighing, analyst, client_of):
    record_checks(user=analyst, checks=[checked(weighing, "100.0004", day=-3)])
    client, typed = client_of(analyst), {f"{weighing.pk}-reading": "100,0005"}
    confirmed = client.post(DAILY, typed).context["failing"]
    other = {f"{weighing.pk}-reading": "10,0005", "confirmed": confirmed}
    assert client.post(DAILY, other).status_code == 200
    assert fresh(weighing.instrument).state == "in_service"

    answer = client.post(DAILY, typed | {"confirmed": confirmed})
    assert answer.url == f"{reverse('reliance', args=[weighing.instrument.key])}?since={days(-3)}"
    assert fresh(weighing.instrument).state == "out_of_service"
    assert [check.passed for check in weighing.checks.all()] == [False, True]
    assert "<svg" in client.get(weighing.get_absolute_url()).text


def test_the_morning_takes_only_the_readings_and_enter(
    metrology, routine, weighing, analyst, page_of
):
    fridge = make_instrument("chamber", "GEL-1", "°C", tolerance="2")
    routine(fridge, "2", point=4, standard=metrology.thermometer)
    page = page_of(analyst)
    page.goto(DAILY)
    page.keyboard.type("100,0001\n4,6\n")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert page.locator("#checks .badge.success").count() == 2


def history(analyst, last_error, **figures):
    balance = register(analyst, code="BAL-9", **figures)
    certify(analyst, balance, point("100", "0.0000", "0.0002"), since=-500, until=-100)
    certify(analyst, balance, point("100", last_error, "0.0002"), since=-100, until=300)
    return fresh(balance)


@pytest.mark.parametrize(
    ("error", "limit", "interval", "drift"),
    [
        ("0.0002", "0.0010", 500, "0.00025"),  # Well within: 400 days and a quarter.
        ("0.0005", "0.0010", 240, "0.00030"),  # 0.3 mg to go, at 0.5 mg in 400 days.
        ("0.0009", "0.0010", 200, "0.00045"),  # Beyond the limit.
        ("0.0002", None, 400, "0.0002"),
    ],
)
def test_the_proposal_follows_the_drift_and_the_limit(analyst, error, limit, interval, drift):
    proposal = propose(history(analyst, error, acceptance_limit=limit), days(0))
    assert (proposal.days, proposal.drift) == (interval, Decimal(drift))


def test_checks_alone_can_show_a_drift(weighing, analyst):
    assert propose(fresh(weighing.instrument), days(0)) is None
    rising = [checked(weighing, f"100.000{step}", day=10 * step - 40) for step in range(5)]
    record_checks(user=analyst, checks=rising)
    assert propose(fresh(weighing.instrument), days(0)).checks_rate == pytest.approx(0.0001 / 10)


def test_a_manager_accepts_once_or_declines_with_a_reason(analyst, manager, client_of):
    balance = history(analyst, "0.0002", acceptance_limit="0.0010")
    shown = {"user": manager, "instrument": balance, "drift": Decimal("0.00025"), "days": 500}
    with refused("required"):
        review_interval(**shown, accept=False)
    with refused("stale"):
        review_interval(**shown | {"days": 900}, accept=True)
    review_interval(**shown, accept=False, reason="Uso intenso")
    assert fresh(balance).drift is None

    accepted = {"drift": "0.00025", "days": "500", "accept": ""}
    client_of(manager).post(reverse("interval-review", args=[balance.pk]), accepted)
    balance = fresh(balance)
    assert (balance.drift, balance.certificates.first().due_on) == (Decimal("0.00025"), days(400))
    assert propose(balance, days(0)).is_answered


def test_a_change_of_weight_is_no_drift(weighing, analyst):
    steady = [checked(weighing, "100.0003", day=10 * step - 90) for step in range(5)]
    weighing.point = Decimal(10)
    save_routine(user=analyst, routine=weighing)
    steady += [checked(weighing, "10.0000", day=10 * step - 40) for step in range(5)]
    record_checks(user=analyst, checks=steady)
    assert propose(fresh(weighing.instrument), days(0)).checks_rate == 0


def test_a_balance_that_fails_judges_no_pipette_that_morning(
    metrology, routine, weighing, analyst, client_of
):
    pipette = make_instrument("pipette", "P", "mL", nominal_volume="10", tolerance="0.02")
    parts = {"standard": metrology.balance, "thermometer": metrology.thermometer}
    delivery, client = routine(pipette, "0.02", point=10, **parts), client_of(analyst, "en")
    typed = {f"{weighing.pk}-reading": "101.0000"}
    both = typed | {f"{delivery.pk}-reading": "10.0707", f"{delivery.pk}-second": "20.0"}
    page = client.post(DAILY, both)
    client.post(DAILY, both | {"confirmed": page.context["failing"]})
    assert "BAL-1 fails its own check" in page.text
    assert not IntermediateCheck.objects.exists()
    client.post(DAILY, typed | {"confirmed": client.post(DAILY, typed).context["failing"]})
    assert (fresh(metrology.balance).state, fresh(pipette).state) == (
        "out_of_service",
        "in_service",
    )


def test_what_rests_on_a_standard_includes_the_checks_against_it(
    metrology, routine, weighing, analyst, client_of
):
    meter, buffer = make_instrument("ph_meter", "PH-9", "pH"), make_material("7.00", "0.02", "pH")
    made = [checked(weighing, "100.0001", day=day) for day in (-9, -2, -1)]
    made.append(checked(routine(meter, "0.05", material=buffer), "7.01"))
    record_checks(user=analyst, checks=made)

    def listed(record, **period):
        page = client_of(analyst).get(reverse("reliance", args=[record.key]), period)
        return [(each["code"], each["count"]) for each in page.context["checked"]]

    assert listed(metrology.weights) == listed(metrology.certificate) == [("BAL-1", 3)]
    assert listed(metrology.weights, since=days(-3)) == [("BAL-1", 2)]
    assert listed(buffer) == [("PH-9", 1)]
    assert listed(metrology.balance) == listed(metrology.thermometer) == []


def test_an_adjustment_in_this_lab_hides_no_drift(metrology, analyst):
    own = register(analyst, code="BAL-2", resolution="0.0001", acceptance_limit="0.005")
    left = [point(load, "0.0001", "0.0002") for load in ("100", "220")]
    certify(analyst, own, *left, since=-400, until=-35)
    worksheet = metrology.balance_sheet(Decimal("0.0100"), own=own)
    after = repeat_after_adjustment(user=analyst, stage=worksheet.stages.get())
    type_in(analyst, after, None, BALANCE_TESTS)
    metrology.fill(after, lambda load: {"readings": f"{load},0000"})
    entry = metrology.issue(worksheet).register_entry
    proposal = propose(fresh(own), days(0))
    # Left with an error of 0.1 mg at 100 g, and found with 100.0100 − 99.9999 after 400 days.
    assert proposal.certificates_rate == pytest.approx(0.0100 / 400)
    assert proposal.days <= round((entry.due_on - entry.calibrated_on).days / 2)

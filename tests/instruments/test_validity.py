import pytest
from django.db import DatabaseError, transaction

from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services.submitting import submit
from instruments import services
from instruments.models import IntermediateCheck
from instruments.standing import instrument_badge, lot_badge
from instruments.validity import due_soon, instrument_problems, lot_problems, valid_certificates
from laboratory.errors import Refused
from tests.builders import days
from tests.instruments.support import certify, fresh, point, reagent, refused, register

pytestmark = pytest.mark.usefixtures("english")


def problems(instrument, offset):
    return [each.code for each in instrument_problems(fresh(instrument), days(offset))]


def badge(instrument):
    return instrument_badge(fresh(instrument), days(0)).text


def change(user, record, state, since=0):
    services.change_state(user=user, record=record, state=state, since=days(since), reason="Teste")


def check(user, instrument, offset=0, **fields):
    record = IntermediateCheck(
        instrument=instrument, checked_on=days(offset), standard="Peso de 100 g", **fields
    )
    return services.record_check(user=user, check=record)


def test_the_certificate_that_counts_is_that_of_the_day(analyst, balance):
    new = certify(analyst, balance, since=-10, until=355)
    old = certify(analyst, balance, since=-400, until=-35)
    expected = {-401: [], -400: [old], -35: [old], -34: [], -11: [], -10: [new], 355: [new]}
    assert {day: valid_certificates(fresh(balance), days(day)) for day in expected} == expected
    assert problems(balance, -401) == ["no-certificate"]
    assert problems(balance, -34) == problems(balance, 356) == ["calibration-overdue"]
    assert problems(balance, -35) == []


def test_a_new_calibration_ends_the_one_before_unless_it_is_void(analyst, manager, balance):
    old = certify(analyst, balance, since=-100, until=600)
    new = certify(analyst, balance, since=-50, until=-1)
    assert problems(balance, 0) == ["calibration-overdue"]
    services.void_certificate(user=manager, certificate=new, reason="De outra balança")
    assert valid_certificates(fresh(balance), days(0)) == [old]


def test_a_sensors_newer_certificate_does_not_hide_an_overdue_one(analyst, ph_meter):
    certify(analyst, ph_meter, point("7"), since=-400, until=-2)
    certify(analyst, ph_meter, point("25", unit="°C"), since=-5)
    assert badge(ph_meter) == "Calibration overdue"
    assert [(due.date, due.overdue) for due in due_soon(days(0))] == [(days(-2), True)]


def test_a_sensors_overdue_certificate_does_not_rule_out_the_meter(analyst, ph_meter):
    main = certify(analyst, ph_meter, point("7"), since=-100)
    certify(analyst, ph_meter, point("25", unit="°C"), since=-50, until=-1)
    assert problems(ph_meter, 0) == []
    assert valid_certificates(fresh(ph_meter), days(0)) == [main]


def test_glassware_on_its_tolerance_needs_no_certificate(analyst):
    figures = {"nominal_volume": "100", "tolerance": "0.1", "needs_certificate": False}
    flask = register(analyst, "flask", unit="mL", **figures)
    assert (problems(flask, 0), badge(flask), due_soon(days(0))) == ([], "In service", [])


def test_a_state_holds_from_its_day_until_the_next(analyst, manager, balance):
    certify(analyst, balance)
    change(analyst, balance, "out_of_service", since=-20)
    with refused("forbidden"):
        change(analyst, balance, "in_service")
    change(manager, balance, "in_service", since=-5)
    assert [day for day in range(-25, 1) if problems(balance, day)] == list(range(-20, -5))
    assert "(since" in str(instrument_problems(fresh(balance), days(-6))[0])


def test_a_state_must_suit_the_record_and_not_lie_ahead(analyst, balance):
    with refused("invalid", "state"):
        change(analyst, balance, "used_up")
    with refused("invalid", "since"):
        change(analyst, balance, "retired", since=1)


def test_a_lot_is_fit_from_receipt_to_expiry_or_its_last_use(analyst):
    lot = reagent(analyst, received_on=days(-10), expires_on=days(-2))

    def fit_days():
        return [day for day in range(-15, 1) if not lot_problems(lot, days(day))]

    assert fit_days() == list(range(-10, -1))
    assert lot_badge(lot, days(0)).text == "Expired"
    change(analyst, lot, "used_up", since=-4)
    assert fit_days() == list(range(-10, -3))
    change(analyst, lot, "blocked", since=-8)
    assert fit_days() == [-10, -9]


@pytest.mark.parametrize(
    ("indication", "passed"), [("100.0005", True), ("99.9995", True), ("99.9994", False)]
)
def test_the_figures_decide_a_check(analyst, balance, indication, passed):
    certify(analyst, balance)
    done = check(analyst, balance, -3, reference_value="100", indication=indication, limit="0.0005")
    assert done.passed is passed
    assert problems(balance, -3) == ([] if passed else ["out-of-service"])
    assert problems(balance, -4) == []


def test_a_check_cannot_be_passed_against_its_figures_or_left_open(analyst, balance):
    with refused("beyond-limit"):
        check(analyst, balance, reference_value="100", indication="101", limit="0.1", passed=True)
    with refused("invalid", "passed"):
        check(analyst, balance)
    with refused("invalid", "indication"):
        check(analyst, balance, reference_value="0", passed=True)


def test_a_check_is_permanent(analyst, balance):
    done = check(analyst, balance, passed=False)
    done.passed = True
    with pytest.raises(DatabaseError), transaction.atomic():
        done.save()


def test_what_is_due_within_thirty_days_is_listed_earliest_first(analyst, balance):
    certify(analyst, balance, until=30)
    checked = register(analyst, code="BAL-2", check_interval_days=7)
    certify(analyst, checked, until=31)
    check(analyst, checked, -9, passed=True)
    change(analyst, register(analyst, code="BAL-3"), "retired")
    lot = reagent(analyst, expires_on=days(0))
    assert [(due.record, due.date, due.overdue) for due in due_soon(days(0))] == [
        (checked, days(-2), True),
        (lot, days(0), False),
        (balance, days(30), False),
    ]


@pytest.mark.parametrize(
    ("name", "state", "code"),
    [("balance", "out_of_service", "out-of-service"), ("kcl", "blocked", "lot-blocked")],
)
def test_what_was_unfit_on_the_day_blocks_submission(bench, analyst, name, state, code):
    before, after = (bench.kcl_draft(measured_on=days(day)) for day in (-6, -5))
    change(analyst, getattr(bench, name), state, since=-5)
    submit(user=analyst, worksheet=before)
    with pytest.raises(Refused):
        submit(user=analyst, worksheet=after)
    assert f"'{code}'" in str(snapshot_of(after))


def test_a_later_edit_of_the_register_leaves_an_approved_result_alone(bench, manager):
    worksheet = bench.approved()
    frozen = snapshot_of(worksheet)
    services.save_certificate(
        user=manager,
        certificate=bench.meter.certificates.get(),
        points=[point("147", "5", "9")],
        reason="Correção",
    )
    bench.meter.resolution = "10"
    services.save_instrument(user=manager, instrument=bench.meter)
    assert snapshot_of(type(worksheet).objects.get(pk=worksheet.pk)) == frozen

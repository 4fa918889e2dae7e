"""What was out of date or out of service on the day of measurement blocks submission."""

from decimal import Decimal

import pytest

from budgets.models import Reliance
from budgets.snapshot import resources_of
from budgets.worksheets.services import picks, review
from budgets.worksheets.services.submitting import Blocked, submit
from budgets.worksheets.services.worksheets import update_heading
from instruments.services import change_state
from laboratory.errors import Refused
from tests.builders import (
    days,
    make_certificate,
    make_instrument,
    make_material,
    make_reagent,
    type_in,
)
from tests.worksheets.support import codes, current, first_row


def with_balance(bench, balance, **heading):
    bench.kcl_picks["balance"] = balance
    return bench.kcl_draft(**heading)


def calibrated_balance(*periods):
    balance = make_instrument("balance", "BAL-2", "g", resolution="0.0001")
    balance.needs_certificate = True
    balance.save()
    for since, until in periods:
        make_certificate(balance, [("1", "0", "0.0002")], since, until)
    return balance


def test_the_certificate_that_counts_is_that_of_the_day_not_the_newest(bench):
    balance = calibrated_balance((-400, -35), (-30, 335))
    worksheet = with_balance(bench, balance, measured_on=days(-40))
    used = next(each for each in resources_of(current(worksheet)) if each["code"] == "BAL-2")
    assert used["certificate"]["number"] == "C-BAL-2-1"
    assert codes(worksheet) == set()


def test_a_day_between_two_certificates_blocks_with_the_reason(bench, analyst):
    balance = calibrated_balance((-400, -35), (-30, 335))
    worksheet = with_balance(bench, balance, measured_on=days(-32))
    with pytest.raises(Blocked, match="BAL-2"):
        submit(user=analyst, worksheet=worksheet)


def test_an_instrument_out_of_service_blocks_only_from_that_day(bench, analyst):
    change_state(
        user=analyst, record=bench.balance, state="out_of_service", reason="Queda", since=days(-2)
    )
    worksheet = bench.kcl_draft(measured_on=days(-3))
    assert codes(worksheet) == set()
    update_heading(user=analyst, worksheet=worksheet, measured_on=days(-2))
    with pytest.raises(Blocked, match="BAL-1"):
        submit(user=analyst, worksheet=worksheet)


def test_an_expired_lot_blocks(bench, analyst):
    bench.kcl.expires_on = days(-1)
    bench.kcl.save()
    with pytest.raises(Blocked, match="L-KCl"):
        submit(user=analyst, worksheet=bench.kcl_draft())


def test_an_expired_solution_blocks(bench):
    assert "solution-expired" in codes(bench.draft(measured_on=days(31)))


def test_a_discarded_solution_blocks(bench, analyst):
    worksheet = bench.draft()
    review.discard_solution(user=analyst, solution=bench.solution(), day=days(0), reason="Turva")
    assert codes(worksheet) == {"solution-discarded"}


def test_an_instrument_found_faulty_after_submission_blocks_approval(bench, analyst, manager):
    worksheet = bench.submitted()
    change_state(user=analyst, record=bench.meter, state="out_of_service", reason="Deriva")
    with pytest.raises(Blocked, match="CON-1"):
        review.approve(user=manager, worksheet=worksheet)


def test_a_certified_material_serves_instead_of_the_solution(bench, analyst):
    worksheet = bench.draft()
    material = make_material("0.1469", "0.0020", "mS/cm")
    picks.pick(user=analyst, stage=worksheet.stages.get(), path="standard", record=material)
    standard = first_row(worksheet)["request"]["data"]["standard"]
    assert Decimal(standard["value"]) == Decimal("146.9")
    assert Decimal(standard["expanded_uncertainty"]) == 2


def test_the_wrong_salt_or_kind_of_instrument_cannot_be_picked(bench, analyst):
    stage = bench.kcl_draft().stages.get()
    for path, record in [("purity", make_reagent("NaCl", "99", "1")), ("balance", bench.meter)]:
        with pytest.raises(Refused) as refusal:
            picks.pick(user=analyst, stage=stage, path=path, record=record)
        assert refusal.value.code == "does-not-fit"


def test_a_submission_rests_on_the_balance_behind_its_solution(bench):
    worksheet = bench.submitted()
    reliance = Reliance.objects.get(submission=worksheet.submission, record=bench.balance.key)
    assert reliance.through == bench.solution().number


def test_an_optional_group_is_given_whole_or_not_at_all(bench, english):
    worksheet = bench.kcl_draft()
    type_in(bench.analyst, worksheet.stages.get(), None, {"water.value": "0,5"})
    with pytest.raises(Refused, match="Still to fill in: Water · Tolerance"):
        submit(user=bench.analyst, worksheet=worksheet)


@pytest.mark.parametrize(("reading", "is_warned"), [("199,9", False), ("1133", True)])
def test_a_reading_beyond_the_instruments_range_is_a_warning(bench, reading, is_warned):
    bench.meter.range_to = Decimal("199.9")
    bench.meter.save()
    worksheet = bench.draft({"Torneira": ["113,3", "113,8", reading]})
    assert ("outside-range" in codes(worksheet, "warning")) is is_warned


@pytest.mark.parametrize(("interval", "is_noted"), [(100, False), (99, True)])
def test_an_overdue_check_is_a_note_and_does_not_block(bench, interval, is_noted):
    # Its certificate is a hundred days old.
    bench.meter.check_interval_days = interval
    bench.meter.save()
    assert ("check-overdue" in codes(bench.approved(), "note")) is is_noted

"""The work list, holding times, and tests that are added, cancelled and repeated."""

from datetime import datetime, time, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from budgets.models import Result
from budgets.worksheets.services import review
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import update_heading
from laboratory.errors import Refused
from reports.services.choosing import cancel_test, choose_result
from samples.models import Arrival, OutsideResult
from samples.services.reception import correct_arrival
from samples.services.tests import add_test, repeat_test
from samples.services.worklist import start_worksheet
from tests.builders import days, submit_and_approve
from tests.samples.water import findings, states, waiting


def test_what_expires_first_comes_first_and_a_worksheet_takes_it_off_the_list(water):
    fresh = water.sample("CLORETO", "TURBIDEZ", hours_ago=1)
    old = water.sample("TURBIDEZ", point="Poço 2", hours_ago=40)
    assert list(waiting().items()) == [("TURBIDEZ", [old, fresh]), ("CLORETO", [fresh])]

    worksheet = start_worksheet(user=water.analyst, code="TURBIDEZ", sample_ids=[old.pk])
    assert waiting()["TURBIDEZ"] == [fresh]
    with pytest.raises(Refused, match="A colleague may have taken them"):
        start_worksheet(user=water.analyst, code="TURBIDEZ", sample_ids=[old.pk])
    review.cancel(user=water.analyst, worksheet=worksheet, comment="Wrong bottle.")
    assert waiting()["TURBIDEZ"] == [old, fresh]


def test_a_starter_holding_time_is_confirmed_before_its_first_use(water, client_of):
    water.offer("TURBIDEZ", confirmed=False)
    water.sample("TURBIDEZ")
    worksheet = water.draft("TURBIDEZ", "0.50")
    assert findings(worksheet) == {"holding-time-unconfirmed": "error"}
    line = {"count": "48", "unit": "h", "is_cooled": "on", "confirm": "on"}
    sent = {f"TURBIDEZ-{name}": text for name, text in line.items()}
    client_of(water.manager).post("/samples/plans/holding-times/", sent)
    assert findings(worksheet) == {}


def test_a_late_analysis_is_a_warning_and_is_stated_on_the_report(water):
    sample = water.sample("TURBIDEZ", hours_ago=80, received_hours_ago=78)
    assert findings(water.approved("TURBIDEZ", "0.50")) == {"holding-time": "warning"}
    assert "started after the holding time of 48 h" in water.report(sample).text


@pytest.mark.parametrize(
    ("started", "found"),
    [
        (None, {"missing-start": "error"}),
        (time(10, 0), {}),
        (time(10, 1), {"holding-time": "warning"}),
    ],
)
def test_on_the_day_that_the_time_runs_out_the_hour_of_the_start_is_asked(water, started, found):
    arrival = water.sample("TURBIDEZ", hours_ago=49, received_hours_ago=48).arrival
    arrival.sampled_at = timezone.make_aware(datetime.combine(days(-3), time(10)))
    arrival.save()
    worksheet = water.draft("TURBIDEZ", "0.50")
    update_heading(
        user=water.analyst, worksheet=worksheet, measured_on=days(-1), started_at=started
    )
    assert findings(worksheet) == found


def test_a_field_test_done_in_the_lab_is_stated_without_troubling_the_reviewer(water):
    sample = water.sample("PH", hours_ago=3)
    assert findings(water.approved("PH", "7.00")) == {"holding-time": "note"}
    assert "later than the 15 min after sampling" in water.report(sample).text


def test_a_corrected_time_of_sampling_stops_the_approval_of_what_it_makes_late(water):
    arrival = water.sample("TURBIDEZ").arrival
    worksheet = water.draft("TURBIDEZ", "0.50")
    submit(user=water.analyst, worksheet=worksheet)
    arrival.sampled_at -= timedelta(days=4)
    arrival.decision = Arrival.Decision.RESERVED
    correct_arrival(user=water.manager, arrival=arrival, reason="Wrong day.")
    with pytest.raises(Refused, match="was corrected"):
        review.approve(user=water.manager, worksheet=worksheet)


def test_a_cancelled_test_leaves_its_draft_and_can_be_asked_for_again(water):
    sample = water.sample("TURBIDEZ", "CLORETO")
    water.draft("CLORETO", "20")
    with pytest.raises(Refused):
        cancel_test(user=water.analyst, sample=sample, code="CLORETO", reason=" ")
    cancel_test(user=water.analyst, sample=sample, code="CLORETO", reason="Not wanted.")
    assert states(sample) == {"TURBIDEZ": "waiting", "CLORETO": "cancelled"}
    add_test(user=water.analyst, sample=sample, code="CLORETO")
    assert waiting() == {"TURBIDEZ": [sample], "CLORETO": [sample]}
    with pytest.raises(Refused, match="already has"):
        add_test(user=water.analyst, sample=sample, code="CLORETO")


def test_only_a_manager_cancels_an_approved_result_and_it_stays_on_record(water):
    sample = water.sample("TURBIDEZ", "CLORETO")
    water.approved("TURBIDEZ", "0.50")
    worksheet = water.approved("CLORETO", "23")
    with pytest.raises(Refused):
        cancel_test(user=water.analyst, sample=sample, code="CLORETO", reason="Not wanted.")
    cancel_test(user=water.manager, sample=sample, code="CLORETO", reason="Not wanted.")
    worksheet.refresh_from_db()
    assert not worksheet.awaits_issue
    report = water.report(sample)
    assert report.lacks("CLORETO", "Partial") == ["CLORETO", "Partial"]
    assert Result.objects.filter(worksheet=worksheet).exists()


def test_the_report_takes_the_run_that_a_manager_chose(water):
    sample = water.sample("TURBIDEZ")
    first = water.approved("TURBIDEZ", "0.50")
    repeat_test(user=water.analyst, sample=sample, code="TURBIDEZ", reason="Bubbles.")
    with pytest.raises(Refused, match="is being repeated"):
        water.report(sample)
    second = water.approved("TURBIDEZ", "0.80")
    assert states(sample) == {"TURBIDEZ": "to-choose"}
    with pytest.raises(Refused, match="is being repeated"):
        water.report(sample)
    with pytest.raises(Refused):
        choose_result(user=water.analyst, sample=sample, worksheet=first, reason="Mine.")
    for chosen in (second, first):
        choose_result(user=water.manager, sample=sample, worksheet=chosen, reason="Cell was clean.")

    assert water.report(sample).lacks("0.500", "0.800") == ["0.800"]
    assert (Result.objects.count(), waiting()) == (2, {})


def test_the_pages_of_the_day_ask_the_same_queries_however_much_went_before(water, client_of):
    client = client_of(water.manager)

    def queries_after(count):
        water.order(*(water.bottle("TURBIDEZ", hours_ago=5) for _each in range(count)))
        water.approved("TURBIDEZ", "0.50")
        order = water.order(*(water.bottle("TURBIDEZ") for _each in range(count)))
        sample = order.arrivals.last().sample
        records = (order, sample, sample.arrival.point)
        counts = []
        for address in ("/samples/", *(each.get_absolute_url() for each in records)):
            client.get(address)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            counts.append(len(queries))
        water.approved("TURBIDEZ", "0.50")
        return counts

    assert queries_after(1) == queries_after(5)


def test_a_test_added_later_states_the_warmth_that_reception_had_no_cause_to_mind(water):
    sample = water.sample("FERRO-T", temperature=Decimal(25))
    water.offer("TURBIDEZ")
    add_test(user=water.analyst, sample=sample, code="TURBIDEZ")
    assert findings(water.approved("FERRO-T", "0.20")) == {}
    assert findings(water.approved("TURBIDEZ", "0.50")) == {"not-cold": "warning"}
    assert "It arrived at 25 °C" in water.report(sample).text


def test_an_analysis_cannot_start_before_its_sampling(water):
    arrival = water.sample("CLORETO", hours_ago=49, received_hours_ago=48).arrival
    arrival.sampled_at = timezone.make_aware(datetime.combine(days(-1), time(10)))
    arrival.save()
    worksheet = water.draft("CLORETO", "23")
    for started, found in ((time(9, 59), {"started-before-sampling": "error"}), (time(10), {})):
        update_heading(
            user=water.analyst, worksheet=worksheet, measured_on=days(-1), started_at=started
        )
        assert findings(worksheet) == found


def test_field_results_follow_a_corrected_day_of_sampling(water):
    water.offer("PH")
    ph = OutsideResult(procedure_code="PH", value=Decimal(7))
    arrival = water.sample("CLORETO", field_results=[ph]).arrival
    arrival.sampled_at = timezone.make_aware(datetime.combine(days(-3), time(10)))
    correct_arrival(user=water.analyst, arrival=arrival, reason="Wrong day.")
    assert OutsideResult.objects.get().measured_on == days(-3)


def test_a_reported_test_waits_again_if_its_worksheet_is_reopened_and_cancelled(water):
    sample = water.sample("TURBIDEZ")
    worksheet = water.approved("TURBIDEZ", "0.50")
    water.report(sample)
    review.reopen(user=water.manager, worksheet=worksheet, comment="A second look.")
    submit_and_approve(worksheet, water.analyst, water.manager)
    assert not sample.asked_tests.get().is_open
    review.reopen(user=water.manager, worksheet=worksheet, comment="Wrong bottle.")
    review.cancel(user=water.manager, worksheet=worksheet, comment="Wrong bottle.")
    assert waiting() == {"TURBIDEZ": [sample]}

"""Submitting, freezing, approving and going back."""

from decimal import Decimal

import pytest

from budgets.engine import VERSION
from budgets.models import Result, Solution
from budgets.snapshot.differences import differences
from budgets.worksheets.services import review, submitting
from budgets.worksheets.services.history import precedents
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.verification import check_submissions
from laboratory.errors import Refused, Stale
from laboratory.models import Role
from tests.builders import TAP_WATER, type_in
from tests.support import make_user
from tests.worksheets.support import codes, current, first_row, stage_and_row, stated

WITH_OUTLIER = {"A": ["113,3", "113,4", "113,3", "113,5", "113,4", "131,5"]}


def test_submitting_freezes_the_request_the_result_the_seed_and_the_version(bench):
    worksheet = bench.submitted()
    row = first_row(worksheet)
    assert row["request"]["data"]["readings"] == ["113.3", "113.8", "113.7"]
    assert row["request"]["monte_carlo"]["seed"] == row["result"]["monte_carlo"]["seed"]
    assert worksheet.submission.engine_version == VERSION
    assert list(check_submissions()) == []


def test_no_later_edit_to_the_register_changes_what_was_submitted(bench):
    worksheet = bench.submitted()
    before = current(worksheet)
    bench.meter.resolution = Decimal(10)
    bench.meter.save()
    assert current(worksheet) == before
    assert stated(bench.draft()) != ("113.6", "1.2")


def test_a_submitted_worksheet_takes_no_readings(bench, analyst):
    stage, row = stage_and_row(bench.submitted())
    with pytest.raises(Refused) as refusal:
        type_in(analyst, stage, row, {"readings": ["1"]})
    assert refusal.value.code == "wrong-state"


def test_a_reading_typed_during_the_simulation_stops_the_submission(bench, analyst, monkeypatch):
    worksheet = bench.draft()
    real = submitting.with_monte_carlo

    def type_meanwhile(*arguments):
        stage, row = stage_and_row(type(worksheet).objects.get(pk=worksheet.pk))
        type_in(analyst, stage, row, {"readings": ["120"]})
        return real(*arguments)

    monkeypatch.setattr(submitting, "with_monte_carlo", type_meanwhile)
    with pytest.raises(Stale):
        submit(user=analyst, worksheet=worksheet)
    assert not worksheet.submissions.exists()


@pytest.mark.parametrize("part", ["typed", "submitted"])
def test_nobody_approves_their_own_work(bench, analyst, manager, part):
    worksheet = bench.draft()
    if part == "typed":
        type_in(manager, *stage_and_row(worksheet), {"readings": ["113,4"]})
    submit(user=manager if part == "submitted" else analyst, worksheet=worksheet)
    with pytest.raises(Refused) as refusal:
        review.approve(user=manager, worksheet=worksheet)
    assert refusal.value.code == "own-work"
    review.approve(user=make_user("deputy", Role.MANAGER), worksheet=worksheet)
    assert worksheet.state == "approved"


def test_an_analyst_cannot_approve(bench):
    with pytest.raises(Refused) as refusal:
        review.approve(user=make_user("colleague", Role.ANALYST), worksheet=bench.submitted())
    assert refusal.value.code == "forbidden"


def test_a_worksheet_that_changed_after_the_page_was_loaded_is_not_approved(
    bench, analyst, manager
):
    worksheet = bench.submitted()
    seen = worksheet.revision
    review.recall(user=analyst, worksheet=worksheet, comment="Erro de digitação")
    type_in(analyst, *stage_and_row(worksheet), {"readings": ["113,5"]})
    submit(user=analyst, worksheet=worksheet)
    with pytest.raises(Stale):
        review.approve(user=manager, worksheet=worksheet, revision=seen)


def test_a_warning_needs_the_reviewers_reason_which_is_kept(bench, manager):
    worksheet = bench.submitted(WITH_OUTLIER)
    assert "outlier" in codes(worksheet, "warning")
    with pytest.raises(Refused):
        review.approve(user=manager, worksheet=worksheet)
    assert not Result.objects.filter(worksheet=worksheet).exists()
    reasons = dict.fromkeys(codes(worksheet, "warning"), "Amostra heterogênea")
    assert review.approve(user=manager, worksheet=worksheet, reasons=reasons).reasons == reasons


def test_returning_takes_a_comment_and_the_reviewer_then_sees_what_changed(
    bench, analyst, manager, english
):
    worksheet = bench.submitted()
    with pytest.raises(Refused):
        review.send_back(user=manager, worksheet=worksheet, comment="")
    review.send_back(user=manager, worksheet=worksheet, comment="Confira a primeira leitura")
    type_in(analyst, *stage_and_row(worksheet), {"readings": ["113,6"]})
    submit(user=analyst, worksheet=worksheet)
    first, second = worksheet.submissions.all()
    changed = [change[1:] for change in differences(first.snapshot, second.snapshot)]
    assert changed[0] == ("113.3 µS/cm", "113.6 µS/cm")
    assert changed[1][1].startswith("(113.7")
    assert len(changed) == 2


def test_an_approved_preparation_is_a_solution_with_value_uncertainty_and_expiry(bench):
    solution = bench.solution()
    assert (str(solution.result.value), str(solution.result.expanded_uncertainty)) == (
        "146.9",
        "1.0",
    )
    assert (solution.expires_on - solution.prepared_on).days == 30


def test_reopening_keeps_the_approved_results_on_record(bench, analyst, manager):
    worksheet = bench.approved()
    review.reopen(user=manager, worksheet=worksheet, comment="Amostra trocada")
    assert (worksheet.state, worksheet.awaits_issue) == ("draft", False)
    assert worksheet.results.get().value == Decimal("113.6")


def test_a_solution_whose_worksheet_was_reopened_blocks_those_that_use_it(bench, manager):
    worksheet = bench.submitted()
    made_by = Solution.objects.get().result.worksheet
    review.reopen(user=manager, worksheet=made_by, comment="Massa errada")
    with pytest.raises(Refused) as refusal:
        review.approve(user=manager, worksheet=worksheet)
    assert refusal.value.code == "blocked"


def test_u_is_compared_with_the_procedures_earlier_ones(bench):
    bench.approved({"A": TAP_WATER})
    worksheet = bench.submitted({"B": ["110,0", "113,6", "117,2"]})
    (precedent,) = precedents(current(worksheet)).values()
    # The paper takes s itself, here 3.6, so U = 2·√(3.6² + 0.51²) = 7.27.
    assert (precedent.count, precedent.median) == (1, Decimal("1.2"))
    assert precedent.ratio == pytest.approx(7.3 / 1.2)
    assert precedent.is_unusual

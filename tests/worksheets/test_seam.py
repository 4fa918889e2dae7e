"""The apps above `budgets` have their say through its list of checks."""

import pytest

from budgets.snapshot import seam
from budgets.snapshot.build import snapshot_of
from budgets.snapshot.findings import finding
from budgets.worksheets.services import review
from budgets.worksheets.services.submitting import Blocked


@pytest.fixture
def objecting(monkeypatch):
    def add(when, level):
        check = seam.Check(when, lambda worksheet, snapshot: [finding("x", "No.", level=level)])
        monkeypatch.setattr(seam, "CHECKS", [check])

    return add


def test_what_is_found_while_drafting_is_frozen_and_needs_a_reason(bench, objecting, monkeypatch):
    bench.solution()
    objecting("drafting", "warning")
    worksheet = bench.submitted()
    monkeypatch.setattr(seam, "CHECKS", [])
    assert "x" in review.warning_codes(snapshot_of(worksheet))


def test_an_error_while_reviewing_stops_the_approval_but_not_the_submission(bench, objecting):
    bench.solution()
    objecting("reviewing", "error")
    worksheet = bench.submitted()
    with pytest.raises(Blocked, match="No"):
        review.approve(user=bench.manager, worksheet=worksheet)

"""Real threads, each with its own connection to the database."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from budgets.models import Stage, Worksheet
from budgets.worksheets.services import entry, review
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.errors import Refused
from laboratory.models import Role
from laboratory.services.audit import check_chain
from tests.support import make_user
from tests.worksheets.support import stage_and_row, texts

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(count, act):
    """What each call gave, or its refusal."""
    start = Barrier(count)

    def run(index):
        start.wait()
        try:
            return act(index)
        except Refused as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def successes(outcomes):
    return [each for each in outcomes if not isinstance(each, Refused)]


def type_cell(user, stage, cell):
    return entry.save_cells(user=user, stage=Stage.objects.get(pk=stage.pk), cells=[cell])


def test_of_several_typing_in_one_cell_one_wins_and_the_rest_are_told(bench, analyst):
    worksheet = bench.draft({"A": []})
    stage, row = stage_and_row(worksheet)
    cells = [entry.Cell(row.pk, "readings", 0, f"11{index}", was="") for index in range(6)]
    conflicts = at_once(6, lambda index: type_cell(analyst, stage, cells[index]))
    (winner,) = [index for index, told in enumerate(conflicts) if not told]
    assert texts(worksheet) == [[f"11{winner}"]]


def test_readings_typed_in_different_cells_are_all_kept(bench, analyst):
    worksheet = bench.draft({"A": []})
    stage, row = stage_and_row(worksheet)
    cells = [entry.Cell(row.pk, "readings", index, f"1{index:02}", was="") for index in range(12)]
    assert at_once(12, lambda index: type_cell(analyst, stage, cells[index])) == [[]] * 12
    assert texts(worksheet) == [[cell.text for cell in cells]]
    assert list(check_chain()) == []


def test_a_double_click_submits_once(bench, analyst):
    pk = bench.draft().pk
    outcomes = at_once(4, lambda _: submit(user=analyst, worksheet=Worksheet.objects.get(pk=pk)))
    assert len(successes(outcomes)) == Worksheet.objects.get(pk=pk).submissions.count() == 1


def test_approving_and_returning_at_once_leaves_one_decision(bench, manager):
    pk = bench.submitted().pk
    deputy = make_user("deputy", Role.MANAGER)

    def decide(index):
        worksheet = Worksheet.objects.get(pk=pk)
        if index % 2:
            return review.send_back(user=deputy, worksheet=worksheet, comment="Refazer")
        return review.approve(user=manager, worksheet=worksheet)

    (decision,) = successes(at_once(4, decide))
    worksheet = Worksheet.objects.get(pk=pk)
    expected = ("approved", 1) if decision.verdict == "approved" else ("draft", 0)
    assert (worksheet.state, worksheet.results.count()) == expected


def test_worksheets_opened_at_once_take_consecutive_numbers(bench, analyst):
    opened = at_once(10, lambda _: open_worksheet(user=analyst, procedure=bench.procedure))
    assert sorted(int(each.number[-4:]) for each in opened) == list(range(1, 11))

"""Typing readings. The figures are those of Dovidauskas and Okada's tap water."""

import json
from decimal import Decimal

import pytest

from budgets.worksheets.services import entry, rows
from budgets.worksheets.services.submitting import Blocked, submit
from laboratory.errors import Refused
from laboratory.models import AuditEntry
from tests.builders import TAP_WATER, type_in
from tests.worksheets.support import codes, first_row, stage_and_row, stated, texts


def test_the_register_and_the_readings_give_the_papers_result(bench):
    worksheet = bench.draft()
    assert stated(worksheet) == ("113.6", "1.2")
    assert first_row(worksheet)["result"]["standard_uncertainty"] == pytest.approx(0.572460345)


def test_a_reading_keeps_its_text_and_its_trailing_zeros(bench):
    _stage, row = stage_and_row(bench.draft({"A": ["1.413,0", "1413,50", " 1 413,0 "]}))
    assert [each.text for each in row.readings.all()] == ["1.413,0", "1413,50", "1 413,0"]
    assert [str(each.value) for each in row.readings.all()] == ["1413.0", "1413.50", "1413.0"]


def test_blank_is_not_zero_and_zero_is_not_blank(bench):
    gap = first_row(bench.draft({"A": ["0,2", "", "0,4"]}))
    zero = first_row(bench.draft({"A": ["0,2", "0", "0,4"]}))
    assert gap["result"]["value"] == pytest.approx(0.3)
    assert zero["result"]["value"] == pytest.approx(0.2)


def test_text_that_is_no_number_is_kept_and_stops_the_result(bench, analyst):
    worksheet = bench.draft({"A": ["113,3", "11e,8", "113,7"]})
    assert texts(worksheet) == [["113,3", "11e,8", "113,7"]]
    assert first_row(worksheet)["result"] is None
    with pytest.raises(Blocked, match="11e,8"):
        submit(user=analyst, worksheet=worksheet)


@pytest.mark.parametrize(
    ("neighbours", "meant"), [(["12880", "12895"], "12890"), (["12,88", "12,90"], "12.890")]
)
def test_neighbours_settle_an_ambiguous_number(bench, neighbours, meant):
    _stage, row = stage_and_row(bench.draft({"A": ["12.890", *neighbours]}))
    assert row.readings.first().value == Decimal(meant)


def test_an_ambiguous_number_on_its_own_is_not_guessed(bench):
    assert "not-understood" in codes(bench.draft({"A": ["12.890"]}))


def test_a_correction_keeps_the_old_value_with_who_and_when(bench, manager):
    stage, row = stage_and_row(bench.draft())
    type_in(manager, stage, row, {"readings": ["113,4"]})
    reading = row.readings.first()
    assert [(old["text"], old["by"]) for old in reading.earlier] == [("113,3", "Analyst")]
    event = AuditEntry.objects.filter(record=reading.key).first()
    assert event.user == manager
    assert json.loads(event.changes)["text"] == ["113,3", "113,4"]


def test_a_cell_that_someone_else_changed_is_not_overwritten(bench, analyst):
    worksheet = bench.draft()
    stage, row = stage_and_row(worksheet)
    late = entry.Cell(row.pk, "readings", 0, "120,0", was="")
    fresh = entry.Cell(row.pk, "readings", 3, "113,6", was="")
    conflicts = entry.save_cells(user=analyst, stage=stage, cells=[late, fresh])
    assert [cell for cell, _reading in conflicts] == [late]
    assert texts(worksheet) == [[*TAP_WATER, "113,6"]]


def test_leaving_a_reading_out_takes_a_reason_and_keeps_it_in_view(bench, analyst):
    worksheet = bench.draft({"A": [*TAP_WATER, "131,5"]})
    outlier = stage_and_row(worksheet)[1].readings.last()
    with pytest.raises(Refused):
        entry.leave_out(user=analyst, reading=outlier, reason=" ")
    entry.leave_out(user=analyst, reading=outlier, reason="Bolha na célula")
    assert stated(worksheet) == ("113.6", "1.2")
    shown = first_row(worksheet)["inputs"][0]["readings"][-1]
    assert (shown["text"], shown["left_out_reason"]) == ("131,5", "Bolha na célula")
    entry.take_back_in(user=analyst, reading=outlier)
    assert first_row(worksheet)["result"]["value"] == pytest.approx(472.3 / 4)


def test_a_row_with_readings_is_never_deleted(bench, analyst):
    worksheet = bench.draft({"A": TAP_WATER, "B": []})
    typed, blank = worksheet.stages.get().measurements.all()
    with pytest.raises(Refused):
        rows.remove_row(user=analyst, row=typed)
    rows.remove_row(user=analyst, row=typed, reason="Frasco trocado")
    rows.remove_row(user=analyst, row=blank)
    assert texts(worksheet) == [TAP_WATER]


def test_a_row_in_millisiemens_is_computed_and_stated_in_them(bench, analyst):
    worksheet = bench.draft({"A": ["0,1133", "0,1138", "0,1137"]})
    rows.set_unit(user=analyst, row=stage_and_row(worksheet)[1], unit="mS/cm")
    assert stated(worksheet) == ("0.1136", "0.0012")


def test_a_cell_of_another_worksheet_is_refused(bench, analyst):
    stage, _row = stage_and_row(bench.draft())
    other = bench.draft()
    with pytest.raises(Refused):
        type_in(analyst, stage, stage_and_row(other)[1], {"readings": ["1"]})
    assert texts(other) == [TAP_WATER]


@pytest.mark.parametrize("role", ["auditor", "administrator"])
def test_only_bench_roles_type(bench, request, role):
    stage, row = stage_and_row(bench.draft())
    with pytest.raises(Refused) as refusal:
        type_in(request.getfixturevalue(role), stage, row, {"readings": ["1"]})
    assert refusal.value.code == "forbidden"

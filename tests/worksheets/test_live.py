"""What is kept between readings is always what would be taken afresh."""

import random
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.models import Worksheet
from budgets.snapshot.build import take_snapshot
from budgets.snapshot.live import live_snapshot
from budgets.worksheets.services import entry, review, rows
from budgets.worksheets.services.worksheets import update_heading
from instruments.models import CertificatePoint
from laboratory.models import Limit, Specification
from tests.builders import TAP_WATER
from tests.calibrations import CalibrationBench


def live(worksheet):
    """Gives it, having held it against a fresh one."""
    kept = live_snapshot(Worksheet.objects.get(pk=worksheet.pk))
    assert kept == take_snapshot(Worksheet.objects.get(pk=worksheet.pk))
    return kept


def test_through_any_typing(analyst, manager, customer):
    worksheet = CalibrationBench(analyst, manager, customer).ph_meter(points=3)
    chance = random.Random(16)
    for _turn in range(60):
        stage = chance.choice(live(worksheet)["stages"])
        holders = [(None, stage), *((row["id"], row) for row in stage["rows"])]
        cells = [
            entry.Cell(row_id, each["path"], chance.randrange(each["length"]), text)
            for row_id, holder in chance.sample(holders, 2)
            for each in holder["inputs"][:1]
            for text in [chance.choice(["", "abc", "0,01", "7,001", "100,05", "100,1"])]
        ]
        record = worksheet.stages.get(pk=stage["id"])
        entry.save_cells(user=analyst, stage=record, cells=cells[: chance.randint(1, 2)])


def test_a_certificate_corrected_between_two_readings_counts_at_once(analyst, manager, customer):
    worksheet = CalibrationBench(analyst, manager, customer).ph_meter(points=3)
    before = live(worksheet)["stages"][0]["rows"][0]["result"]["expanded_uncertainty"]
    for point in CertificatePoint.objects.all():
        point.expanded_uncertainty = Decimal(5)
        point.save()
    assert live(worksheet)["stages"][0]["rows"][0]["result"]["expanded_uncertainty"] > 5 > before


@pytest.mark.parametrize("change", ["solution", "limit", "heading", "row", "left out"])
def test_whatever_else_changes_is_seen(bench, change):
    worksheet = bench.draft({"A": TAP_WATER, "B": TAP_WATER})
    row, before = worksheet.stages.get().measurements.first(), live(worksheet)
    if change == "solution":
        preparation = bench.solution().result.worksheet
        review.reopen(user=bench.manager, worksheet=preparation, comment="Erro.")
    elif change == "limit":
        row.sample.specification = Specification.objects.create(name="Norma")
        row.sample.save()
        before = live(worksheet)
        Limit.objects.create(specification=row.sample.specification, procedure_code="COND", upper=9)
    elif change == "heading":
        update_heading(user=bench.analyst, worksheet=worksheet, place="ETA")
    elif change == "row":
        rows.remove_row(user=bench.analyst, row=row, reason="Trocada.")
    else:
        entry.leave_out(user=bench.analyst, reading=row.readings.first(), reason="Bolha.")
    assert live(worksheet) != before


def test_a_reading_rereads_its_row_alone_whatever_others_type(bench):
    ours, theirs = bench.draft(), bench.draft()
    live(ours)
    for worksheet in (ours, theirs):
        stage = worksheet.stages.get()
        cell = entry.Cell(stage.measurements.get().pk, "readings", 0, "113,4")
        entry.save_cells(user=bench.analyst, stage=stage, cells=[cell])
    with CaptureQueriesContext(connection) as queries:
        live_snapshot(ours)
    assert not [each for each in queries if "budgets_pick" in each["sql"]]
    live(ours)

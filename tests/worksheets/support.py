from budgets.models import Measurement, Worksheet
from budgets.snapshot import rows_of
from budgets.snapshot.build import snapshot_of


def current(worksheet):
    return snapshot_of(Worksheet.objects.get(pk=worksheet.pk))


def first_row(worksheet):
    return next(rows_of(current(worksheet)))[1]


def stated(worksheet):
    statement = first_row(worksheet)["statements"][-1]
    return statement["value"], statement["expanded_uncertainty"]


def codes(worksheet, level="error"):
    return {found["code"] for found in current(worksheet)["findings"] if found["level"] == level}


def stage_and_row(worksheet):
    stage = worksheet.stages.first()
    return stage, stage.measurements.first()


def texts(worksheet):
    """What each row's replicates hold in the database."""
    rows = Measurement.objects.filter(stage__worksheet=worksheet)
    return [[each.text for each in row.readings.filter(path="readings")] for row in rows]

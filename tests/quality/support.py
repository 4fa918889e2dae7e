"""A made-up test of chlorine on a direct-reading meter, with a control sample of 1.00 mg/L."""

import itertools
from decimal import Decimal

from budgets.models import Procedure
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import rows
from budgets.worksheets.services.submitting import submit
from budgets.worksheets.services.worksheets import open_worksheet
from quality.services import plans, points
from quality.services.points import PastResult
from tests.builders import (
    days,
    make_instrument,
    make_material,
    make_procedure,
    make_sample,
    submit_and_approve,
    type_in,
)

# Twenty results with a mean of 1 and a standard deviation of 0.0513.
WANDERING = [0.95, 1.05] * 10


def codes(worksheet, level="warning"):
    worksheet.refresh_from_db()
    return [each["code"] for each in snapshot_of(worksheet)["findings"] if each["level"] == level]


class Chlorine:
    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        points = [("0.1", "0", "0.02"), ("5", "0", "0.02")]
        self.meter = make_instrument("photometer", "COL", "mg/L", points, resolution="0.01")
        stage = {
            "method": "direct-reading",
            "settings": {"unit": "mg/L", "non_negative": True},
            "picks": {"meter": self.meter.key},
        }
        make_procedure("CL", "test", stage, quantification_limit=Decimal("0.1"), reference="DPD")
        self.lot = make_material("1.00", "0.01", "mg/L")
        self.names = (f"Ponto {number}" for number in itertools.count(1))

    @property
    def procedure(self):
        return Procedure.objects.get(code="CL", state="published")

    def plan(self, role="control", **options):
        options = {"material": self.lot} | options if role == "control" else options
        return plans.plan_control(user=self.manager, procedure=self.procedure, role=role, **options)

    def limits(self, series, centre=1.0, s=0.02):
        return points.set_limits(
            user=self.manager, series=series, centre=centre, s=s, reason="Meta"
        )

    def paste(self, series, values, expanded=None, until=-1):
        past = [
            PastResult(days(until - len(values) + place + 1), value, expanded_uncertainty=expanded)
            for place, value in enumerate(values)
        ]
        return points.add_past_results(user=self.manager, series=series, results=past)

    def add_samples(self, worksheet, count):
        samples = [make_sample(self.customer, next(self.names)) for _each in range(count)]
        return rows.add_samples(user=self.analyst, stage=worksheet.stages.get(), samples=samples)

    def read(self, row, value):
        readings = value if isinstance(value, list) else [f"{value:.2f}"] * 3
        type_in(self.analyst, row.stage, row, {"readings": readings})

    def draft(self, *samples, **controls):
        """The samples' results, and each control's by its role."""
        worksheet = open_worksheet(user=self.analyst, procedure=self.procedure)
        for row, value in zip(self.add_samples(worksheet, len(samples)), samples, strict=True):
            self.read(row, value)
        for role, value in controls.items():
            self.read(self.row(worksheet, role), value)
        return worksheet

    def row(self, worksheet, role):
        return worksheet.stages.get().measurements.filter(role=role).last()

    def submitted(self, *samples, **controls):
        worksheet = self.draft(*samples, **controls)
        submit(user=self.analyst, worksheet=worksheet)
        return worksheet

    def approved(self, *samples, **controls):
        return submit_and_approve(self.draft(*samples, **controls), self.analyst, self.manager)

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
    pick_all,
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

    def open(self):
        return open_worksheet(user=self.analyst, procedure=self.procedure)

    def draft(self, *samples, **controls):
        """The samples' results, and each control's by its role."""
        worksheet = self.open()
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


class Diluting(Chlorine):
    """A colorimetry of tenfold dilutions, with a response of a tenth of the cuvette's mg/L."""

    def __init__(self, analyst, manager, customer, is_usual=False):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        self.glassware = {
            f"dilutions.0.{kind}": make_instrument(
                kind, kind, "mL", nominal_volume=volume, tolerance=tolerance
            )
            for kind, volume, tolerance in (("pipette", "10", "0.02"), ("flask", "100", "0.1"))
        }
        usual = {path: each.key for path, each in self.glassware.items() if is_usual}
        make_procedure("CL", "test", {"method": "colorimetry", "picks": usual})
        self.lot = make_material("10.0", "0.1", "mg/L")
        self.names = (f"Ponto {number}" for number in itertools.count(1))

    def read(self, row, value):
        super().read(row, [f"{value / 100:.4f}"] * 3)

    def open(self):
        stage = super().open().stages.get()
        pick_all(self.analyst, stage, self.glassware)
        line = {
            "points.*.concentration": ["0", "0", "1", "1", "2", "2"],
            "points.*.response": ["-0.001", "0.001", "0.099", "0.101", "0.199", "0.201"],
        }
        type_in(self.analyst, stage, None, line)
        return stage.worksheet

"""A water lab whose every test is read off a meter, so that a test can choose its results."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from budgets.snapshot.build import snapshot_of
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import awaiting_issue
from samples.holding import holding_times
from samples.models import Arrival, SampleOrder
from samples.services.plans import confirm_holding_times
from samples.services.reception import Bottle, receive
from samples.services.worklist import start_worksheet, work_list
from samples.sheets import sheet_of
from samples.starters import UNITS
from tests.builders import make_instrument, make_procedure, submit_and_approve, type_in
from tests.reports.support import Printed

# The meters have no error, and a U of 0.02 plus 2 % of the reading.
POINTS = [("0", "0", "0.02"), ("1", "0", "0.04"), ("10", "0", "0.22"), ("1000", "0", "20")]


class WaterLab:
    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        self.procedures = {}

    def offer(self, *codes, confirmed=True, **options):
        for code in (each for each in codes if each not in self.procedures):
            unit = UNITS.get(code, "mg/L")
            kind = "ph_meter" if unit == "pH" else "photometer"
            meter = make_instrument(
                kind, f"M-{code}", unit, POINTS, resolution="0.01", interpolate_uncertainty=True
            )
            stage = {"method": "direct-reading", "settings": {"unit": unit}}
            stage["picks"] = {"meter": meter.key}
            self.procedures[code] = make_procedure(code, "test", stage, **options)
            if confirmed:
                confirm_holding_times(user=self.manager, times=[*holding_times([code]).values()])

    def bottle(self, *codes, point="Poço 1", hours_ago=2, **given):
        self.offer(*codes)
        of_bottle = {k: given.pop(k) for k in ("specification", "field_results") if k in given}
        fields = {"sampled_by": "customer", "temperature": Decimal(4)} | given
        arrival = Arrival(sampled_at=timezone.now() - timedelta(hours=hours_ago), **fields)
        return Bottle(point, arrival, list(codes), **of_bottle)

    def order(self, *bottles, hours_ago=0):
        received_at = timezone.now() - timedelta(hours=hours_ago)
        order = SampleOrder(customer=self.customer, received_at=received_at)
        return receive(user=self.analyst, order=order, bottles=bottles)

    def sample(self, *codes, received_hours_ago=0, **given):
        bottle = self.bottle(*codes, **given)
        self.order(bottle, hours_ago=received_hours_ago)
        return bottle.arrival.sample

    def draft(self, code, reading):
        """For all that wait for the test. Three readings, a hundredth apart."""
        worksheet = start_worksheet(user=self.analyst, code=code)
        stage = worksheet.stages.get()
        readings = [f"{Decimal(reading) + step * Decimal('0.01'):f}" for step in (-1, 0, 1)]
        for row in stage.measurements.all():
            type_in(self.analyst, stage, row, {"readings": [r.replace(".", ",") for r in readings]})
        worksheet.refresh_from_db()
        return worksheet

    def approved(self, code, reading):
        return submit_and_approve(self.draft(code, reading), self.analyst, self.manager)

    def report(self, sample):
        results = [each for each in awaiting_issue(self.customer.pk) if each.sample == sample]
        order = Order(results=results, language="en", site="https://lab.example.com")
        return Printed(issue(user=self.manager, order=order))


def states(sample):
    return {line.code: line.state for line in sheet_of(sample).lines}


def waiting():
    return {group.procedure.code: [each.sample for each in group.waiting] for group in work_list()}


def findings(worksheet):
    worksheet.refresh_from_db()
    return {each["code"]: each["level"] for each in snapshot_of(worksheet)["findings"]}

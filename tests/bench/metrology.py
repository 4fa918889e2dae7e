"""A made-up metrology bench: its standards, and its calibrations through the real services."""

from decimal import Decimal

from budgets.models import Device, Procedure
from budgets.procedures.builtin import _install, missing_builtins
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services.worksheets import open_worksheet
from reports.order import Order
from reports.services.issuing import issue
from reports.services.results import results_of
from tests.builders import days, make_instrument, pick_all, submit_and_approve, type_in
from tests.instruments.support import certify, point, register

# Those of EURAMET cg-18's example H1: nominal value, nominal − conventional mass, and U.
WEIGHTS = [
    ("200", "-0.0001", "0.0001"),
    ("100", "0.0001", "0.00005"),
    ("50", "0", "0.00003"),
    ("20", "0", "0.000024"),
    ("10", "0", "0.00002"),
]
BALANCE_TESTS = {
    "resolution": "0,0001",
    "repeatability": ["100,0006", "100,0003", "100,0005", "100,0004", "100,0005"],
    "eccentricity.load": "100",
    "eccentricity.centre": "100,0006",
    "eccentricity.readings": ["100,0004", "100,0005", "100,0007", "100,0005"],
}
AIR = {
    "air.temperature.reading": "20,0",
    "air.pressure.reading": "1013",
    "air.humidity.reading": "50",
}


def flat(kind, code, unit, low, high, expanded, **figures):
    """With no error at either end of its range."""
    return make_instrument(
        kind, code, unit, [(low, "0", expanded), (high, "0", expanded)], **figures
    )


def procedure(code):
    for builtin in missing_builtins():
        if builtin.code == code:
            _install(builtin)
    return Procedure.objects.get(code=code, state="published")


def rows_of(worksheet, stage=0):
    return snapshot_of(worksheet)["stages"][stage]["rows"]


def codes(worksheet):
    return {found["code"]: found["level"] for found in snapshot_of(worksheet)["findings"]}


class Metrology:
    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        self.weights = register(analyst, "weights", "PES-1", accuracy_class="E2")
        self.certificate = certify(analyst, self.weights, *(point(*each) for each in WEIGHTS))
        self.balance = flat("balance", "BAL-1", "g", "0", "200", "0.0002", resolution="0.0001")
        self.thermometer = flat("thermometer", "TER-1", "°C", "-10", "60", "0.1", resolution="0.01")
        self.for_volumes = {
            "balance": self.balance,
            "thermometer": self.thermometer,
            "air.temperature": self.thermometer,
            "air.pressure": flat("barometer", "BAR-1", "kPa", "90", "105", "0.1"),
            "air.humidity": flat("hygrometer", "HIG-1", "%", "20", "80", "3"),
        }

    def open(self, code, picks, shared, capacity=None, tolerance=None, own=None, days_ago=0):
        device = Device(
            customer=self.customer,
            condition="Íntegro",
            received_on=days(-days_ago),
            make="Marca",
            model="Modelo",
            serial_number="1",
            capacity=capacity and Decimal(capacity),
            tolerance=tolerance and Decimal(tolerance),
            own_instrument=own,
            recalibration_months=12,
        )
        room = {"ambient_temperature": Decimal(20), "ambient_humidity": Decimal(50)}
        worksheet = open_worksheet(
            user=self.analyst,
            procedure=procedure(code),
            device=device,
            measured_on=days(-days_ago),
            **room,
        )
        stage = worksheet.stages.get()
        pick_all(self.analyst, stage, picks)
        type_in(self.analyst, stage, None, shared)
        return worksheet

    def fill(self, stage, values_at):
        for row in stage.measurements.all():
            type_in(self.analyst, stage, row, values_at(row.nominal))

    def balance_sheet(self, error=Decimal("0.0006"), **options):
        worksheet = self.open(
            "CAL-BALANCA", {"weights": self.weights}, BALANCE_TESTS, "220", **options
        )
        self.fill(worksheet.stages.get(), lambda load: {"readings": f"{load + error * bool(load)}"})
        return worksheet

    def thermometer_sheet(self, standard, **options):
        shared = {"resolution": "0,01", "uniformity": "0,02"}
        worksheet = self.open("CAL-TERM", {"standard": standard}, shared, **options)
        self.fill(
            worksheet.stages.get(),
            lambda at: {"readings": [f"{at},20"] * 3, "standard_readings": [f"{at},00"] * 3},
        )
        return worksheet

    def issue(self, worksheet):
        submit_and_approve(worksheet, self.analyst, self.manager)
        return issue(user=self.manager, order=Order(results=results_of(worksheet)))

"""Michelin and Amaral's alkalinity, through the real services. The better burette is made up."""

from budgets.models import Solution
from budgets.worksheets.services import rows
from budgets.worksheets.services.worksheets import open_worksheet
from tests.builders import (
    days,
    make_instrument,
    make_procedure,
    make_reagent,
    make_sample,
    pick_all,
    submit_and_approve,
    type_in,
)

MASSES = [0.0210, 0.0231, 0.0205, 0.0221]
VOLUMES = [20.8, 22.6, 20.4, 21.7]
TITRES = [10.2, 10.3, 10.1, 10.2, 10.4, 10.3, 10.2, 10.2, 10.3, 10.3]
BURETTE = [("10", "-0.05", "0.12"), ("25", "-0.04", "0.12"), ("50", "-0.05", "0.12")]


def typed(numbers):
    return [str(number).replace(".", ",") for number in numbers]


class TitrationBench:
    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        weights = [("0.001", "0", "0.0001"), ("0.5", "0", "0.0001")]
        self.balance = make_instrument(
            "balance", "BAL-T", "g", weights, resolution="0.0001", eccentricity="0.0003"
        )
        self.burette = make_instrument("burette", "BUR-1", "mL", BURETTE)
        self.better = make_instrument("burette", "BUR-2", "mL", tolerance="0.03")
        self.pipette = make_instrument(
            "pipette", "PIP-T", "mL", [("50", "0", "0.02")], nominal_volume="50"
        )
        self.carbonate = make_reagent("Na2CO3", "99.99", "0.01")
        room = {"temperature_range": "2"}
        self.standardisation = make_procedure(
            "PAD", "solution", {"method": "acid-standardisation", "settings": room}, shelf_days=30
        )
        self.alkalinity = make_procedure(
            "ALC", "test", {"method": "alkalinity", "settings": room | {"precision": "0.1"}}
        )

    def approve(self, worksheet):
        return submit_and_approve(worksheet, self.analyst, self.manager)

    def acid_draft(self, day=0):
        worksheet = self._open(self.standardisation, day)
        stage = worksheet.stages.get()
        records = {"purity": self.carbonate, "balance": self.balance, "burette": self.burette}
        pick_all(self.analyst, stage, records)
        readings = {"replicates.*.mass": typed(MASSES), "replicates.*.volume": typed(VOLUMES)}
        type_in(self.analyst, stage, stage.measurements.get(), readings)
        return worksheet

    def acid(self, day=0):
        return Solution.objects.get(result__worksheet=self.approve(self.acid_draft(day)))

    def draft(self, acid, day=0, names=("Poço",)):
        worksheet = self._open(self.alkalinity, day)
        stage = worksheet.stages.get()
        records = {"titrant": acid, "burette": self.burette, "pipette": self.pipette}
        pick_all(self.analyst, stage, records)
        samples = [make_sample(self.customer, name, received_on=days(day)) for name in names]
        for row in rows.add_samples(user=self.analyst, stage=stage, samples=samples):
            type_in(self.analyst, stage, row, {"readings": typed(TITRES)})
        return worksheet

    def _open(self, procedure, day):
        return open_worksheet(user=self.analyst, procedure=procedure, measured_on=days(day))

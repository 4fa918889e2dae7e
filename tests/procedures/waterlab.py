"""A made-up water lab: its register, and each instrument's model written out by hand.

The models use the `uncertainties` package and nothing of the engine. A source's tag is its
degrees of freedom.
"""

import math
import statistics

from scipy import stats
from uncertainties import ufloat

from budgets.models import Solution
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import rows
from budgets.worksheets.services.worksheets import open_worksheet
from tests.builders import (
    days,
    make_instrument,
    make_reagent,
    make_sample,
    pick_all,
    submit_and_approve,
    type_in,
)

GLASSWARE = {5: 0.015, 10: 0.02, 50: 0.05, 100: 0.1, 500: 0.25, 1000: 0.4}
# IUPAC 2021: the middle of each interval, and half its width.
WEIGHTS = {
    "H": (1.007975, 0.000135),
    "C": (12.0106, 0.001),
    "O": (15.9994, 0.00037),
    "N": (14.006855, 0.000425),
    "F": (18.998403162, 5e-9),
    "S": (32.0675, 0.0085),
    "Fe": (55.845, 0.002),
    "Na": (22.98976928, 2e-8),
    "P": (30.973761998, 5e-9),
    "Cl": (35.4515, 0.0055),
    "K": (39.0983, 0.0001),
    "Ca": (40.078, 0.004),
}


def normal(u, dof=math.inf):
    return ufloat(0, u, tag=dof)


def rect(half_width):
    return normal(abs(half_width) / math.sqrt(3)) if half_width else 0


def scatter(values):
    deviation = statistics.stdev(values)
    return normal(deviation / math.sqrt(len(values)), len(values) - 1) if deviation else 0


def expansion(volume, degrees=2):
    return rect(volume * (2.1e-4 - 1e-5) * degrees)


def weighing():
    return normal(0.0002 / 2) + rect(0.0001 / 2)


def mass(grams):
    return grams + weighing() + weighing()


def burette(volume):
    """Its error grows from 0 at 1 mL to +0.048 mL at 25 mL."""
    error = 0.002 * max(volume - 1, 0)
    return volume - error + normal(0.02 / 2) + rect(0.05 / 2) + expansion(volume)


def glass(volume, degrees=2):
    return volume + rect(GLASSWARE[volume]) + expansion(volume, degrees)


def purity():
    return 0.998 + rect(0.002)


def atoms():
    return {name: middle + rect(half) for name, (middle, half) in WEIGHTS.items()}


def molar_mass(**counts):
    weights = atoms()
    return sum(count * weights[name] for name, count in counts.items())


def student(quantity):
    """Welch and Satterthwaite, then t at 95.45 %."""
    parts = quantity.error_components().items()
    terms = sum(part**4 / (source.tag or math.inf) for source, part in parts)
    dof = quantity.std_dev**4 / terms if terms else math.inf
    return stats.norm.ppf(0.97725) if dof > 1e9 else stats.t.ppf(0.97725, math.floor(dof))


def as_typed(value):
    if isinstance(value, list):
        return [as_typed(each) for each in value]
    return str(value).replace(".", ",")


class WaterLab:
    def __init__(self, analyst, manager, customer):
        self.analyst, self.manager, self.customer = analyst, manager, customer
        loads = [("0.01", "0", "0.0002"), ("200", "0", "0.0002")]
        self.balance = make_instrument("balance", "BAL", "g", loads, resolution="0.0001")
        volumes = [("1", "0", "0.02"), ("25", "0.048", "0.02")]
        self.burette = make_instrument("burette", "BUR", "mL", volumes, resolution="0.05")
        self.pipettes = {volume: self._glass("pipette", volume) for volume in (5, 10, 50, 100)}
        self.flasks = {volume: self._glass("flask", volume) for volume in (100, 500, 1000)}

    def _glass(self, kind, volume):
        figures = {"nominal_volume": str(volume), "tolerance": str(GLASSWARE[volume])}
        return make_instrument(kind, f"{kind}-{volume}", "mL", **figures)

    def lot(self, formula):
        return make_reagent(formula, "99.8", "0.2")

    def dilution(self, pipette, flask):
        return {
            "dilutions.0.pipette": self.pipettes[pipette],
            "dilutions.0.flask": self.flasks[flask],
        }

    def run(self, procedure, records, row_values=None, stage_values=None):
        """From opening to approval. Gives the frozen row, with the worksheet's findings."""
        is_solution = procedure.purpose == "solution"
        heading = {"expires_on": days(30)} if is_solution else {}
        worksheet = open_worksheet(user=self.analyst, procedure=procedure, **heading)
        stage = worksheet.stages.get()
        pick_all(self.analyst, stage, records)
        if not is_solution:
            sample = make_sample(self.customer, "Poço")
            rows.add_samples(user=self.analyst, stage=stage, samples=[sample])
        for row, values in ((stage.measurements.get(), row_values), (None, stage_values)):
            typed = {path: as_typed(value) for path, value in (values or {}).items()}
            type_in(self.analyst, stage, row, typed)
        snapshot = snapshot_of(submit_and_approve(worksheet, self.analyst, self.manager))
        return snapshot["stages"][0]["rows"][0] | {
            "warnings": [each["code"] for each in snapshot["findings"] if each["level"] != "note"],
            "solution": Solution.objects.filter(result__worksheet=worksheet).first(),
            "recorded": worksheet.results.get(),
            "worksheet": worksheet,
        }


def assert_matches(row, expected, unit, k=None):
    """The frozen result and the approved record, against a model written by hand."""
    result, recorded = row["result"], row["recorded"]
    expanded = (k or student(expected)) * expected.std_dev
    assert math.isclose(result["value"], expected.nominal_value, rel_tol=1e-9)
    assert math.isclose(result["standard_uncertainty"], expected.std_dev, rel_tol=1e-7)
    assert math.isclose(result["expanded_uncertainty"], expanded, rel_tol=1e-6)
    last_digit = 10 ** (math.floor(math.log10(recorded.expanded_uncertainty)) - 1)
    assert abs(float(recorded.expanded_uncertainty) - expanded) < last_digit
    assert abs(float(recorded.value) - expected.nominal_value) <= last_digit * 0.5001
    assert recorded.unit == unit
    is_k_off = k and abs(k / student(expected) - 1) > 0.05
    assert row["warnings"] == (["coverage-factor-mismatch"] if is_k_off else []), row["warnings"]

"""What must hold of every method, present and future, wherever its data make it apply.

The methods are found by the keys of their data and the fields of their forms, never by name.
"""

import copy
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS
from budgets.models import ProcedureStage
from budgets.snapshot.resources import instrument_resource
from budgets.worksheets.services.picks import fits
from instruments.models import Instrument, ReferenceLot
from tests.builders import days, make_instrument
from tests.methods.support import every_example, glass

pytestmark = pytest.mark.filterwarnings("ignore::hypothesis.errors.HypothesisWarning")
quickly = settings(max_examples=25, deadline=None, derandomize=True)
# The first reference case of each method.
EXAMPLES = {each["method"]: each for each in reversed(every_example().values())}


def methods_with(*keys):
    return [
        name
        for name, method in METHODS.items()
        if method.purpose == "test" and set(keys) <= set(method.data.model_fields)
    ]


def result(method, **data):
    request = copy.deepcopy(EXAMPLES[method])
    request["data"].update(data)
    answer = evaluate(request)
    assert "errors" not in answer
    return answer


@st.composite
def certificates(draw):
    """An instrument whose first point lies well above zero, and has an error."""
    values = draw(st.lists(st.integers(5, 100), min_size=1, max_size=4, unique=True))
    errors = st.sampled_from([-0.08, -0.03, 0.02, 0.05])
    return {
        "points": [
            {"value": at, "error": draw(errors), "expanded_uncertainty": 0.02, "coverage_factor": 2}
            for at in values
        ],
        "treatment": draw(st.sampled_from(["correct", "uncorrected", "worst-case"])),
    }


def test_every_method_has_an_example_to_try():
    assert set(EXAMPLES) == set(METHODS)


@pytest.mark.parametrize("method", methods_with("burette", "readings"))
@quickly
@given(burette=certificates())
def test_a_zero_titre_gives_zero(method, burette):
    no_blank = {"blank": None} if "blank" in METHODS[method].data.model_fields else {}
    answer = result(method, burette=burette, readings=[0, 0, 0], **no_blank)
    assert answer["value"] == 0
    assert "outside-calibrated-range" not in [each["code"] for each in answer["findings"]]


@pytest.mark.parametrize("method", methods_with("balance", "replicates"))
@quickly
@given(balance=certificates(), dish=st.integers(1, 90))
def test_a_zero_residue_gives_zero(method, balance, dish):
    weighings = [{"tare": dish + extra, "gross": dish + extra} for extra in (0.1, 0.4, 0.9)]
    assert result(method, balance=balance, replicates=weighings)["value"] == 0


@pytest.mark.parametrize("method", methods_with("burette", "blank"))
@quickly
@given(burette=certificates(), titre=st.integers(0, 3000))
def test_a_sample_equal_to_its_blank_gives_zero(method, burette, titre):
    readings = [titre / 100, titre / 100 + 0.05, titre / 100]
    assert result(method, burette=burette, readings=readings, blank=readings)["value"] == 0


def relative(answer):
    return answer["standard_uncertainty"] / answer["value"]


@pytest.mark.parametrize("method", methods_with("dilutions"))
@quickly
@given(pipette=st.sampled_from([1, 5, 10, 50]), precision=st.floats(0, 1))
def test_a_dilution_never_lowers_the_relative_uncertainty(method, pipette, precision):
    step = {"pipette": glass(pipette, pipette / 500), "flask": glass(100, 0.1)}
    neat = result(method, dilutions=[], precision=precision)
    diluted = result(method, dilutions=[step], precision=precision)
    assert diluted["value"] == pytest.approx(neat["value"] * 100 / pipette)
    assert relative(diluted) >= relative(neat)


@pytest.mark.parametrize("method", methods_with("pipette"))
@quickly
@given(aliquot=st.sampled_from([1, 5, 10, 50]), precision=st.floats(0, 20))
def test_a_smaller_aliquot_never_lowers_the_relative_uncertainty(method, aliquot, precision):
    same = {"precision": precision, "reference_volume": 100}
    whole = result(method, pipette=glass(100, 0.08), **same)
    part = result(method, pipette=glass(aliquot, aliquot / 1000), **same)
    assert relative(part) >= relative(whole)


def in_other_unit(certified, unit, times):
    """The same standard, as a nested budget that states it in another unit."""
    uncertainty = certified["expanded_uncertainty"] / certified["coverage_factor"] * times
    row = {"name": "Certificate", "standard_uncertainty": uncertainty, "sensitivity": 1}
    data = {"value": certified["value"] * times, "unit": unit, "rows": [row]}
    return {"method": "table", "data": data}


SLOTS = [
    (name, slot)
    for name, method in METHODS.items()
    for slot in {f: f for s in method.setups or [""] for f in method.form({}, s).fields}
]
STANDARDS = [(name, slot) for name, slot in SLOTS if slot.kind == "standard"]
INSTRUMENTS = [(name, slot) for name, slot in SLOTS if slot.kind == "instrument"]
# Another unit of the same quantity, and how many of it make one of the first.
OTHER_UNITS = {
    "g": ("mg", "1000"),
    "mL": ("L", "0.001"),
    "mV": ("V", "0.001"),
    "Ω": ("kΩ", "0.001"),
    "µS/cm": ("mS/cm", "0.001"),
    "eq/L": ("meq/L", "1000"),
    "mg/L": ("g/L", "0.001"),
}
QUANTITIES = [
    *({unit, other} for unit, (other, _times) in OTHER_UNITS.items()),
    *({unit} for unit in ("pH", "Abs", "%", "°C", "NTU", "hPa")),
]


def named(pair):
    return getattr(pair, "path", pair)


@pytest.mark.parametrize(
    ("method", "slot"), [each for each in STANDARDS if each[1].solutions], ids=named
)
def test_a_standard_restated_in_another_unit_changes_nothing(method, slot):
    certified = {"value": 0.02, "expanded_uncertainty": 0.0001, "coverage_factor": 2}
    unit, times = OTHER_UNITS[slot.unit]
    plain = result(method, **{slot.path: certified})
    restated = result(method, **{slot.path: in_other_unit(certified, unit, float(times))})
    for figure in ("value", "expanded_uncertainty"):
        assert restated[figure] == pytest.approx(plain[figure], rel=1e-9)


def numbers(figures):
    if isinstance(figures, dict):
        return {key: numbers(value) for key, value in figures.items() if key != "origin"}
    if isinstance(figures, list):
        return [numbers(each) for each in figures]
    return Decimal(figures) if str(figures)[-1].isdigit() else figures


def test_an_instrument_registered_in_another_unit_gives_every_method_the_same_figures(lab):
    def register(unit, times):
        points = [[Decimal(n) * times for n in (at, "0.02", "0.01")] for at in ("10", "50")]
        figures = {name: Decimal("0.1") * times for name in ("resolution", "nominal_volume")}
        return make_instrument("other", unit, unit, points, **figures)

    twins = {
        unit: (register(unit, 1), register(other, Decimal(times)))
        for unit, (other, times) in OTHER_UNITS.items()
    }
    slots = [slot for _method, slot in INSTRUMENTS if slot.unit in twins]
    assert slots
    for slot in slots:
        first, second = (
            instrument_resource(each, slot, days(0), "correct") for each in twins[slot.unit]
        )
        assert numbers(first.figures) == numbers(second.figures), slot


@pytest.mark.parametrize(("method", "slot"), [*INSTRUMENTS, *STANDARDS], ids=named)
def test_a_record_of_the_wrong_quantity_is_refused(method, slot):
    for units in QUANTITIES:
        for unit in units:
            records = [Instrument(kind=kind, unit=unit) for kind in slot.instrument_kinds]
            for record in records or [ReferenceLot(unit=unit)]:
                assert fits(record, slot, ProcedureStage()) == (slot.unit in units), unit

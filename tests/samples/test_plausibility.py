"""What cannot be so of one water, and silence on ordinary water."""

import math
import random

import pytest

from samples.plausibility import check_history, check_results
from samples.starters import UNITS

CARBONATE = "mg CaCO₃/L"
ALL_UNITS = UNITS | {"COND": "µS/cm", "ALC-T": CARBONATE, "ALC-F": CARBONATE}
# By hand, in meq/L: Ca 2.00 + Mg 1.00 + Na 1.00 + K 0.10 = 4.10, and
# alkalinity 2.50 + Cl 0.90 + SO₄ 0.60 + NO₃ 0.10 = 4.10.
BALANCED = {
    "CALCIO": 40.1,
    "MAGNESIO": 12.2,
    "SODIO": 23.0,
    "POTASSIO": 3.9,
    "ALC-T": 125.1,
    "CLORETO": 31.9,
    "SULFATO": 28.8,
    "NITRATO": 1.4,
    "DUREZA": 150.1,
    "SDT": 245,
    "SST": 10,
    "ST": 255,
    "COND": 410,
}


def stated(code, value, relative=0.04, unit=None):
    is_below = isinstance(value, str)
    return {
        "value": None if is_below else f"{value:.4f}",
        "expanded_uncertainty": None if is_below else f"{value * relative:.4f}",
        "below_limit": value.removeprefix("<") if is_below else None,
        "unit": unit or ALL_UNITS.get(code, "mg/L"),
    }


def doubts(values):
    found = check_results({code: stated(code, value) for code, value in values.items()})
    return [doubt.finding["code"] for doubt in found]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (BALANCED, []),
        ({"CLORO-L": 1.02, "CLORO-T": 1.00}, []),
        ({"CLORO-L": 1.20, "CLORO-T": 1.00}, ["part-above-total"]),
        ({"FERRO-D": 0.30, "FERRO-T": "<0.05"}, ["part-above-total"]),
        ({"FERRO-D": "<0.10", "FERRO-T": 0.05}, []),
        ({"SDT": 200, "SST": 90, "ST": 220}, ["part-above-total"]),
        ({"CALCIO": 80, "DUREZA": 150}, ["part-above-total"]),
        ({"DBO": 300, "DQO": 120}, ["part-above-total"]),
        ({"SDT": 2450, "COND": 410}, ["solids-and-conductivity"]),
        ({"SDT": 24.5, "COND": 410}, ["solids-and-conductivity"]),
        # Soft water, whose silica weighs and does not conduct; and acid, which conducts.
        ({"SDT": 35, "COND": 22}, []),
        ({"SDT": 60, "COND": 420, "PH": 3.0}, []),
        (BALANCED | {"CLORETO": 63.8}, ["ion-balance"]),
        (BALANCED | {"SODIO": 2.3}, ["ion-balance"]),
        # With no sodium measured, too few cations prove nothing. Too many still do.
        ({k: v for k, v in BALANCED.items() if k != "SODIO"}, []),
        ({k: v for k, v in BALANCED.items() if k != "SODIO"} | {"ALC-T": 12.5}, ["ion-balance"]),
    ],
)
def test_what_is_doubted(values, expected):
    assert doubts(values) == expected


def test_results_are_compared_in_one_unit():
    results = {"SDT": stated("SDT", 245), "COND": stated("COND", 0.41, unit="mS/cm")}
    assert check_results(results) == []


def test_ordinary_water_of_any_strength_raises_no_alarm():
    """Each result errs as its U says. The same water is taken from 0.1 to 10 times as salty."""
    chance = random.Random(1030)
    alarms = 0
    for _water in range(2000):
        strength = 10 ** chance.uniform(-1, 1)
        measured = {k: v * strength * chance.gauss(1, 0.02) for k, v in BALANCED.items()}
        alarms += bool(doubts(measured))
    assert alarms <= 10


def far(now, past, code="TURBIDEZ"):
    earlier = [stated(code, each, 0.01) for each in past]
    return bool(list(check_history(code, stated(code, now, 0.01), earlier)))


def test_a_slipped_decimal_mark_is_far_from_a_points_history():
    past = [0.42, 0.51, 0.38, 0.47, 0.55, 0.44, 0.49, 0.41]
    assert [far(now, past) for now in (0.046, 0.3, 0.7, 4.6)] == [True, False, False, True]
    assert not far(4.6, past[:5])
    assert not far(0.5, [0.45] * 8)
    assert [far(now, [7.1, 7.2, 7.1, 7.0, 7.1, 7.2], "PH") for now in (7.5, 9.1)] == [False, True]


@pytest.mark.parametrize("scatter", [0.05, 0.3, 1.0])
def test_a_point_that_varies_as_it_always_has_raises_no_alarm(scatter):
    chance = random.Random(357)
    alarms = 0
    for _point in range(500):
        now, *past = (10 * math.exp(chance.gauss(0, scatter)) for _week in range(13))
        alarms += far(now, past)
    assert alarms <= 1

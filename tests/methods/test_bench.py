"""The borders of the calibrations of vessels, balances and thermometers."""

import math

import pytest

from budgets.methods.evaluation import evaluate
from tests.engine.support import levels, result
from tests.methods.support import CASES, case, certified, intermediates

FLASK, MICRO, BALANCE = "volume-flask", "volume-micropipette", "balance-100g"
IN_USE, BATH = "balance-in-use", "thermometer-bath-unstable"
AIR = CASES[MICRO].request["data"]["air"]
[WEIGHT] = CASES[BALANCE].request["data"]["weights"]
POINTS = CASES[IN_USE].request["data"]["points"]
PLAIN = {"nominal": 100, "tolerance": 0.00016}


@pytest.mark.parametrize(
    ("name", "data", "path"),
    [
        (FLASK, {"readings": [997, 0, 997]}, "readings.1"),
        (FLASK, {"nominal": 0}, "nominal"),
        (FLASK, {"temperatures": [20, 40.1]}, "temperatures.1"),
        (FLASK, {"meniscus": -1}, "meniscus"),
        (FLASK, {"air": certified(1.2, 0.01)}, "air"),
        (MICRO, {"air": AIR | {"pressure": certified(92.8, 0.1)}}, "air.pressure"),
        (MICRO, {"air": AIR | {"humidity": certified(101, 1)}}, "air.humidity"),
        (MICRO, {"air": {"temperature": AIR["temperature"]}}, "air.pressure"),
        (BALANCE, {"weights": [WEIGHT, PLAIN]}, "weights"),
        (BALANCE, {"weights": [WEIGHT | {"value": 101.001}]}, "weights.0.value"),
        (BALANCE, {"weights": [PLAIN | {"value": 100}]}, "weights.0.expanded_uncertainty"),
        (BALANCE, {"adjusted": True, "temperature_span": 0}, "temperature_span"),
        (BALANCE, {"repeatability": None}, "repeatability"),
        (BALANCE, {"repeatability": [100]}, "repeatability"),
        (IN_USE, {"points": POINTS[:2]}, "points"),
        (IN_USE, {"points": [*POINTS, POINTS[1]]}, "points"),
        (IN_USE, {"points": [*POINTS[:4], POINTS[4] | {"expanded_uncertainty": 0}]}, "points.4"),
        (IN_USE, {"safety_factor": 0.9}, "safety_factor"),
        (IN_USE, {"requirement": 0}, "requirement"),
        (BATH, {"resolution": 0}, "resolution"),
    ],
)
def test_refusals_name_the_key(name, data, path):
    assert evaluate(case(name, **data))["errors"][0]["path"].startswith(f"data.{path}")


@pytest.mark.parametrize(
    ("name", "code", "at_the_limit", "beyond"),
    [
        (
            FLASK,
            "temperature-unsettled",
            {"temperatures": [19.1, 20.1]},
            {"temperatures": [19, 20.1]},
        ),
        (MICRO, "temperature-unsettled", {"temperatures": [20.8]}, {"temperatures": [20.7]}),
        (FLASK, "far-from-nominal", {"nominal": 1100}, {"nominal": 500}),
        (BALANCE, "far-from-nominal", {"readings": [100.9999]}, {"readings": [101.0]}),
        ("balance-zero", "far-from-nominal", {"readings": [0.001]}, {"readings": [0.0011]}),
        (BALANCE, "eccentricity-missing", {}, {"eccentricity": None}),
        (BALANCE, "buoyancy-dominates", {"adjusted": True}, {}),
        (BALANCE, "too-few-replicates", {}, {"repeatability": [100, 100.0001, 100, 100]}),
        (
            MICRO,
            "evaporation-ignored",
            {"nominal": 0.05, "evaporation": None},
            {"nominal": 0.049, "evaporation": None},
        ),
        (IN_USE, "below-minimum-weight", {"reading": 0.073}, {"reading": 0.072}),
        (IN_USE, "requirement-unreachable", {}, {"requirement": 3e-5}),
        (IN_USE, "outside-calibrated-range", {"reading": 220.0014}, {"reading": 221}),
        (BATH, "bath-unstable", {"stability": 0.065}, {"stability": 0.0649}),
    ],
)
def test_a_finding_comes_only_beyond_its_limit(name, code, at_the_limit, beyond):
    assert code not in levels(result(case(name, **at_the_limit)))
    assert code in levels(result(case(name, **beyond)))


def test_an_unreachable_requirement_has_no_minimum_weight():
    assert result(case(IN_USE, requirement=3e-5))["minimum_weight"] is None
    assert "minimum_weight" not in result(case(IN_USE, requirement=None))


def test_z_is_that_of_iso_8655s_table():
    """1.0029 µL/mg at 20.0 °C and 101.3 kPa."""
    air = {
        "temperature": certified(20, 0),
        "pressure": certified(1013, 0),
        "humidity": certified(50, 0),
    }
    answer = result(case(FLASK, temperatures=[20], air=air))
    assert intermediates(answer)["z_factor"]["value"] == pytest.approx(1.0029, abs=6e-5)
    assert intermediates(answer)["error"]["value"] == pytest.approx(1000 - answer["value"])


def test_weights_with_no_certificate_count_their_tolerance_and_drift():
    mass = intermediates(result(case(BALANCE, weights=[PLAIN, PLAIN], adjusted=True)))["reference"]
    assert mass["value"] == 200
    expected = math.hypot(0.00032, 0.00032, 0.00032 / 4) / math.sqrt(3)
    assert mass["standard_uncertainty"] == pytest.approx(expected)


def test_a_barometer_is_corrected_by_its_certificate():
    barometer = {"reading": 930, "points": [certified(930, 1.5, error=2)]}
    read = result(case(MICRO, air=AIR | {"pressure": barometer}))
    for key in ("value", "standard_uncertainty"):
        assert read[key] == pytest.approx(CASES[MICRO].content["expected"][key], rel=1e-6)

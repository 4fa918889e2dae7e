import math

import pytest

from tests.engine.support import refusal, result, warnings
from tests.methods.support import case, certified, intermediates

ROOT3 = math.sqrt(3)
SOURCE = {"points": [certified(100, 0.2, error=0.1), certified(200, 0.4, error=-0.3, dof=8)]}


def error_at(applied, **standard):
    data = {"applied": applied, "readings": [applied] * 3, "resolution": 0}
    return result(case("ph-meter-mv", standard={**SOURCE, **standard}, **data))


@pytest.mark.parametrize(
    ("applied", "standard", "error", "uncertainty"),
    [
        (100, {}, 0.1, 0.1),
        (150, {}, -0.1, 0.2),
        (250, {}, -0.3, 0.2),
        (50, {}, 0.1, 0.1),
        (150, {"treatment": "uncorrected"}, 0, math.hypot(0.2, 0.1 / ROOT3)),
        (150, {"treatment": "worst-case"}, 0, 0.7 / ROOT3),
        (100, {"drift": 0.3, "resolution": 0.6}, 0.1, math.sqrt(0.01 + 0.03 + 0.03)),
    ],
)
def test_a_certificates_points(applied, standard, error, uncertainty):
    answer = error_at(applied, **standard)
    assert (answer["value"], answer["standard_uncertainty"]) == pytest.approx((error, uncertainty))
    assert bool(warnings(answer)) == (applied in (50, 250))


def test_a_points_degrees_of_freedom_count():
    assert error_at(200)["dof"] == pytest.approx(8)


@pytest.mark.parametrize(
    ("data", "path"),
    [
        ({"standard": {}}, "data.standard"),
        ({"standard": {"points": [SOURCE["points"][0]] * 2}}, "data.standard.points"),
        ({"standard_readings": [1, 2, 3]}, "data.applied"),
        ({"applied": None}, "data.applied"),
        ({"applied_ph": 7}, "data.applied_ph"),
    ],
)
def test_refusals(data, path):
    assert refusal(case("ph-meter-mv", **data))[0] == path


def test_a_decade_read_by_a_multimeter():
    data = {"applied": None, "standard_readings": [9999, 10000, 10001], "resolution": 0}
    multimeter = {"standard_uncertainty": 2}
    request = case("conductivity-meter-electrical", standard=multimeter, readings=[51] * 3, **data)
    request["data"]["cell_constant"] = 0.5
    answer = result(request)
    assert answer["value"] == pytest.approx(1)
    assert answer["standard_uncertainty"] == pytest.approx(0.005 * math.hypot(2, 1 / ROOT3))


def test_a_simulator_certified_in_ph():
    standard = {"points": [certified(4, 0.002, error=0.001)]}
    data = {"applied": None, "applied_ph": 4, "readings": [4.002] * 3, "standard": standard}
    answer = result(case("ph-meter-ph", **data))
    assert answer["value"] == pytest.approx(0.003)
    assert answer["standard_uncertainty"] == pytest.approx(math.hypot(0.001, 0.0005 / ROOT3))


def test_two_point_intermediates():
    answer = result(case("ph-two-point-guide"))
    shown = intermediates(answer)
    slope = 168.9 / 2.852
    assert shown["slope"]["value"] == pytest.approx(slope)
    assert shown["slope_percent"]["value"] == pytest.approx(100 * slope / 59.1594, rel=1e-5)
    assert shown["ph0"]["value"] == pytest.approx(6.859 - 15.1 / slope)
    assert shown["error"]["value"] == pytest.approx(4.403333 - 4.008689, abs=1e-6)
    expected = math.hypot(0.02318106537, 0.01 / 3)
    assert shown["error"]["standard_uncertainty"] == pytest.approx(expected)


def test_multipoint_intermediates_are_the_guides():
    shown = intermediates(result(case("ph-multipoint-guide")))
    assert shown["e0"]["standard_uncertainty"] == pytest.approx(1.574, abs=0.001)
    assert shown["slope"]["value"] == pytest.approx(1000 / 17.073, abs=0.005)
    assert shown["ph0"]["value"] == pytest.approx(6.916388 + 7.7 * 0.017073, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "symbol", "printed", "sensitivity"),
    [
        ("ph-two-point", "k′", 0.43, 0.04813),
        ("conductivity-meter-crm", "K_cel", 0.0061, 1407.73 / 0.8398),
    ],
)
def test_under_guide_the_first_table_is_one_row_of_the_second(name, symbol, printed, sensitivity):
    first, second = result(case(f"{name}-guide"))["steps"]
    row = second["rows"][-1]
    assert first["standard_uncertainty"] == pytest.approx(printed, rel=0.1)
    assert (row["input"], row["standard_uncertainty"]) == (symbol, first["standard_uncertainty"])
    assert row["sensitivity"] == pytest.approx(sensitivity, rel=1e-3)
    assert result(case(f"{name}-gum"))["steps"] == []


def test_a_conductivity_meters_readings_count_once_in_its_error():
    error = intermediates(result(case("conductivity-meter-crm-gum")))["error"]
    assert error["value"] == pytest.approx(1408 - 1407.734777, abs=1e-6)
    sensitivities = {row["input"]: row["sensitivity"] for row in error["rows"]}
    assert sensitivities["I_x"] == pytest.approx(1 - 1415.4 / (4247 / 3))


def test_an_uncompensated_meter_is_brought_to_25_degrees_by_the_corrected_thermometer():
    thermometer = {"points": [certified(25, 0.1, error=0.05)]}
    answer = result(case("conductivity-meter-crm-gum", compensated=False, thermometer=thermometer))
    crm = (4247 / 3) / (1 + 0.02 * (75.4 / 3 - 25.05))
    assert answer["value"] == pytest.approx(1408 / (1 + 0.02 * (74.8 / 3 - 25.05)) * 1415.4 / crm)
    assert intermediates(answer)["cell_constant"]["value"] == pytest.approx(0.84 * 1415.4 / crm)


def test_a_thermometer_from_the_register_gives_its_certificate_at_25_degrees():
    points = [certified(0, 0.02, error=0), certified(25, 0.1, error=0), certified(50, 1, error=0)]
    answer = result(case("conductivity-meter-crm-guide", thermometer={"points": points}))
    assert answer["standard_uncertainty"] == pytest.approx(14.10174627)


def test_the_error_takes_its_interval_from_monte_carlo_too():
    answer = result(case("ph-two-point-gum"), coverage_interval="monte-carlo")
    error = intermediates(answer)["error"]
    assert error["coverage_interval"] == "monte-carlo"
    assert error["expanded_uncertainty"] > answer["expanded_uncertainty"]

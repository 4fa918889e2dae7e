import random
from decimal import Decimal

import pytest

from tests.engine.support import given, levels, limits, model, normal, result, warnings
from tests.methods.support import case, certified


def conductivity(readings, approach="gum", resolution=0.1):
    data = {"standard": certified(146.9, 1), "readings": readings, "resolution": resolution}
    return {"method": "conductivity", "approach": approach, "data": data}


def multipoint(values, slope=59.0, approach="gum", wobble=1.0):
    buffers = [
        certified(ph, 0.01, readings_mv=[round((7 - ph) * slope + wobble * (index % 2), 2)])
        for index, ph in enumerate(values)
    ]
    middle = sum(values) / len(values)
    readings = {"readings_mv": [(7 - middle) * slope] * 3, "readings_ph": [middle] * 3}
    return case(f"ph-multipoint-{approach}", buffers=buffers, **readings)


def two_point(millivolts=80, ph=5.25, **data):
    return case("ph-two-point-gum", readings_mv=[millivolts] * 3, readings_ph=[ph] * 3, **data)


def cell(reading):
    return case("conductivity-meter-crm-gum", readings=[reading] * 3)


def typed(*texts):
    return model("y = x", given("x", [Decimal(text) for text in texts]))


def thermometer(error):
    return {"points": [certified(25, 0.1, error=error)]}


SPREAD = [2, 4, 7, 9, 10]
# For each code, a request that raises it as a warning and a near one that does not.
PAIRS = [
    ("approaches-differ", conductivity([1400] * 3, "guide"), conductivity([1400] * 3)),
    ("outlier", conductivity([100, 100, 100, 100.4]), conductivity([100, 100, 100, 100.3])),
    ("outlier", conductivity([100, 101, 102, 115]), conductivity([100, 101, 102, 108])),
    ("outlier", conductivity([100, 100, 100, 150]), conductivity([100, 100, 150])),
    ("outlier", typed("7.00", "7.00", "7.00", "7.10"), typed("7.0", "7.0", "7.0", "7.1")),
    ("stray-replicate", typed("12.30", "12.35", "21.30"), typed("12.30", "12.35", "13.50")),
    ("stray-replicate", typed("-499.2", "499.3", "-499.2"), typed("0.0", "0.0", "0.3")),
    ("stray-replicate", typed("37.80", "3.78", "37.75"), typed("10", "12", "17")),
    ("too-few-replicates", conductivity([100, 101]), conductivity([100, 101, 100])),
    (
        "outside-calibrated-range",
        case("ph-meter-mv", applied=501),
        case("ph-meter-mv", applied=500),
    ),
    ("bath-temperature", two_point(temperatures=[25.11]), two_point(temperatures=[24.9, 25.1])),
    (
        "bath-temperature",
        two_point(temperatures=[25.0], thermometer=thermometer(0.3)),
        two_point(temperatures=[25.3, 25.2], thermometer=thermometer(0.33)),
    ),
    ("sample-not-bracketed", two_point(154, 4), two_point(153.8, 4)),
    ("buffers-one-sided", multipoint([2, 4, 6.9]), multipoint([2, 4, 7.4])),
    ("sample-far-from-standard", cell(1700), cell(1690)),
    (
        "below-buffer-uncertainty",
        multipoint(SPREAD, approach="guide", wobble=0.1),
        multipoint(SPREAD, approach="guide"),
    ),
    ("slope-out-of-range", multipoint(SPREAD, 56.1), multipoint(SPREAD, 56.3)),
    ("slope-out-of-range", multipoint(SPREAD, 60.4), multipoint(SPREAD, 60.3)),
    ("indication-disagrees", two_point(ph=5.36), two_point(ph=5.35)),
    ("uncertainty-exceeds-value", conductivity([0.1, 0.5, 0.9]), conductivity([5.1, 5.5, 5.9])),
    (
        "uncertainty-exceeds-value",
        model("y = x", given("x", 1, normal(1)), non_negative=True),
        model("y = x", given("x", 1, normal(1))),
    ),
    (
        "response-scatter",
        case("colorimetry", readings=[0.101, 0.151, 0.201]),
        case("colorimetry", readings=[0.141, 0.151, 0.161]),
    ),
    (
        "type-a-divisor",
        model("y = x", given("x", 1, limits(1, type="A"))),
        model("y = x", given("x", 1, normal(1, type="A"))),
    ),
]


@pytest.mark.parametrize(("code", "raising", "quiet"), PAIRS, ids=[pair[0] for pair in PAIRS])
def test_a_warning_fires_and_does_not(code, raising, quiet):
    assert code in warnings(result(raising))
    assert code not in warnings(result(quiet))


def test_a_finding_says_where_and_with_what_figures():
    findings = result(case("conductivity-meter-crm-guide"))["findings"]
    bath, approaches = findings
    assert (bath["path"], bath["deviation"]) == ("data.crm.temperatures.1", True)
    assert "25.2 °C" in bath["message"]
    assert (approaches["level"], approaches["deviation"]) == ("note", False)
    assert approaches["params"]["causes"] == ["Cell constant shown by the meter"]


def test_each_approach_shows_the_other():
    other = result(case("ph-multipoint-guide"))["other_approach"]
    assert (other["approach"], other["reported"]["expanded_uncertainty"]) == ("gum", "0.068")
    assert "approaches-differ" not in levels(result(case("ph-multipoint-guide")))


def test_a_standardisations_outlier_is_judged_by_its_result():
    request = case("standardisation")
    replicates = request["data"]["replicates"]
    replicates.append({"mass": 0.816, "volume": 40.0})
    assert "outlier" not in levels(result(request))
    replicates[-1]["volume"] = 38.0
    assert "outlier" in warnings(result(request))


def ordinary_worksheets(dice):
    def three(centre, spread, decimals):
        return [round(dice.gauss(centre, spread), decimals) for _ in range(3)]

    def bath():
        return [dice.choice([24.9, 25.0, 25.1]) for _ in range(3)]

    def buffers(values):
        return [
            certified(ph, 0.01, readings_mv=three((7 - ph) * 58.5 + offset, 0.2, 1))
            for ph, offset in zip(values, three(0, 0.5, 1) + three(0, 0.5, 1), strict=False)
        ]

    for approach in ("guide", "gum"):
        tap = case(f"conductivity-tap-{approach}", readings=three(dice.uniform(100, 150), 0.3, 1))
        yield {**tap, "coverage_factor": None}
        crm = certified(1413, 4, readings=three(1415, 1, 0), temperatures=bath())
        sample = {"readings": three(1408, 1.5, 0), "temperatures": bath()}
        yield case(f"conductivity-meter-crm-{approach}", crm=crm, **sample)
    sample = {"readings_mv": three(58.5, 0.3, 1), "readings_ph": three(6, 0.01, 2)}
    for approach in ("guide", "gum"):
        pair = buffers([6.865, 4.005])
        yield case(f"ph-two-point-{approach}", buffers=pair, temperatures=bath(), **sample)
    yield case("ph-multipoint-gum", buffers=buffers(SPREAD), temperatures=bath(), **sample)
    yield case("ph-meter-mv", readings=three(300, 0.08, 1))
    yield case("ph-meter-ph", readings=three(4, 0.001, 3))
    yield case("simulator-mv", readings=three(-1000.1, 0.003, 3))
    yield case("simulator-ph", readings=three(177.5, 0.003, 3))
    yield case("conductivity-meter-electrical", readings=three(100.1, 0.08, 1))
    yield case("alkalinity", readings=three(dice.uniform(11, 45), 0.08, 1))
    yield case("titration", readings=three(dice.uniform(11, 45), 0.05, 2))
    titrated = [
        {"mass": m, "volume": round(dice.gauss(49 * m, 0.03), 2)} for m in three(0.4, 0.01, 4)
    ]
    yield case("standardisation", replicates=titrated)
    yield case("acid-standardisation", replicates=titrated)
    dried = [{"tare": m, "gross": round(dice.gauss(m + 0.025, 4e-4), 4)} for m in three(50, 2, 4)]
    yield case("solids", replicates=dried)
    yield case("colorimetry", readings=three(dice.uniform(0.06, 0.24), 0.001, 3))
    yield case("direct-reading", readings=three(dice.uniform(5, 9), 0.015, 2))
    yield case("solution", mass=round(dice.uniform(0.1, 5), 4))
    yield case("kcl-0.001", mass=round(dice.gauss(0.7455, 0.001), 4))


@pytest.mark.slow
def test_420_ordinary_triplicates_raise_no_warning():
    dice = random.Random(17025)
    for seed in range(20):
        for request in ordinary_worksheets(dice):
            answer = result(request, monte_carlo={"trials": 50_000, "seed": seed})
            assert warnings(answer) == set(), request

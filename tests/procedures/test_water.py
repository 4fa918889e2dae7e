"""The built-in tests of water, from a new worksheet to its approval. The data are made up.

Curves are checked against NumPy's own fit and a root found numerically.
"""

import io
import math
from decimal import Decimal
from statistics import mean

import numpy as np
import openpyxl
import pytest
from django.urls import reverse
from scipy.optimize import brentq

from budgets.methods.evaluation import evaluate
from budgets.pictures.plots import calibration_line
from budgets.procedures import catalogue_water, services
from budgets.snapshot.wording import stated_result
from tests.builders import make_instrument, make_material
from tests.methods.support import case
from tests.procedures.test_routine import standardise
from tests.procedures.waterlab import (
    assert_matches,
    atoms,
    burette,
    glass,
    mass,
    normal,
    purity,
    rect,
    scatter,
)

# The salt, its atoms, the analyte's, the grams, and the mg/L that Standard Methods says they give.
STOCKS = {
    "F": ("NaF", {"Na": 1, "F": 1}, {"F": 1}, 0.2210, 100),
    "SO4": ("Na2SO4", {"Na": 2, "S": 1, "O": 4}, {"S": 1, "O": 4}, 0.1479, 100),
    "NO3": ("KNO3", {"K": 1, "N": 1, "O": 3}, {"N": 1}, 0.7218, 100),
    "NO2": ("NaNO2", {"Na": 1, "N": 1, "O": 2}, {"N": 1}, 1.232, 250),
    "NH3": ("NH4Cl", {"N": 1, "H": 4, "Cl": 1}, {"N": 1}, 3.819, 1000),
    "FE": (
        "Fe(NH4)2(SO4)2·6H2O",
        {"Fe": 1, "N": 2, "H": 20, "S": 2, "O": 14},
        {"Fe": 1},
        1.404,
        200,
    ),
    "NA": ("NaCl", {"Na": 1, "Cl": 1}, {"Na": 1}, 2.542, 1000),
    "K": ("KCl", {"K": 1, "Cl": 1}, {"K": 1}, 1.907, 1000),
    "DQO": ("KHC8H4O4", {"K": 1, "H": 5, "C": 8, "O": 4}, {"O": 15}, 0.425, 500),
}
METERS = {
    "CLORO-L": ("photometer", "mg/L"),
    "CLORO-T": ("photometer", "mg/L"),
    "COR-A": ("photometer", "uH"),
    "COR-V": ("photometer", "uH"),
    "OD": ("other", "mg/L"),
    "TEMP": ("thermometer", "°C"),
}
X = [0.1, 0.2, 0.5, 1.0, 1.5, 2.0]
STRAIGHT = [0.052, 0.099, 0.254, 0.497, 0.756, 0.995], [0.401, 0.404, 0.402]
BENT = [0.052, 0.099, 0.243, 0.458, 0.661, 0.839], [0.401, 0.404, 0.402]
POTENTIALS = [162.4, 145.1, 121.6, 104.2, 93.6, 86.6], [112.6, 112.9, 112.7]
# The responses, the degree, the power of x in the weights, and the unit.
CURVES = {
    "FLUORETO": (POTENTIALS, 1, 0, "mg/L"),
    "NITRATO": (STRAIGHT, 1, 0, "mg N/L"),
    **dict.fromkeys(["FOSFORO-T", "FERRO-T", "FERRO-D", "DQO"], (STRAIGHT, 1, 0, "mg/L")),
    **dict.fromkeys(["NITRITO", "AMONIA"], (STRAIGHT, 1, -1, "mg N/L")),
    **dict.fromkeys(["SULFATO", "SODIO", "POTASSIO"], (BENT, 2, 0, "mg/L")),
}


def test_none_is_left_out():
    tested = {*METERS, *CURVES, "CALCIO", "MAGNESIO", "DBO"}
    assert {each.code for each in catalogue_water.TESTS} == tested
    assert {each.code.partition("-")[2] for each in catalogue_water.SOLUTIONS} == set(STOCKS)


@pytest.mark.parametrize("code", STOCKS)
def test_a_stock_and_its_dilution(water, builtins, code):
    formula, salt, analyte, grams, strength = STOCKS[code]
    records = {"balance": water.balance, "purity": water.lot(formula), "flask": water.flasks[1000]}
    made = water.run(builtins[f"SOL-{code}"], records, {"mass": grams})
    weights = atoms()
    part, whole = (sum(n * weights[atom] for atom, n in each.items()) for each in (analyte, salt))
    stock = 1e6 * mass(grams) * purity() * part / whole / glass(1000)
    assert_matches(made, stock, "mg/L")
    assert stock.nominal_value == pytest.approx(0.998 * strength, rel=2e-3)
    if dilution := builtins.get(f"DIL-{code}"):
        diluted = water.run(dilution, {"standard": made["solution"]} | water.dilution(10, 100))
        assert_matches(diluted, stock * glass(10) / glass(100), "mg/L")


def make_meter(kind, unit):
    return make_instrument(
        kind, "MED", unit, [("1", "0.03", "0.04"), ("10", "0.03", "0.04")], resolution="0.01"
    )


@pytest.mark.parametrize("code", METERS)
def test_a_direct_reading(water, builtins, code):
    readings = [3.42, 3.51, 3.47]
    row = water.run(builtins[code], {"meter": make_meter(*METERS[code])}, {"readings": readings})
    expected = mean(readings) - 0.03 + scatter(readings) + normal(0.02) + rect(0.005)
    assert_matches(row, expected, METERS[code][1])


def read_back(x, y, readings, degree, power, is_log=False):
    z, weights = np.log10(x) if is_log else np.array(x), np.array(x) ** float(power)
    fit, unscaled = np.polyfit(z, y, degree, w=np.sqrt(weights), cov="unscaled")
    dof = len(x) - degree - 1
    variance = (weights * (y - np.polyval(fit, z)) ** 2).sum() / dof
    root = brentq(lambda at: np.polyval(fit, at) - mean(readings), min(z), max(z), xtol=1e-14)
    value, row = 10**root if is_log else root, root ** np.arange(degree, -1, -1)
    slope = np.polyval(np.polyder(fit), root) / (value * math.log(10) if is_log else 1)
    in_y = variance * (1 / (len(readings) * value**power) + row @ unscaled @ row)
    return value + normal(math.sqrt(in_y) / abs(slope), dof)


def on_curve(water, procedure, responses, readings, records=None):
    points = {"points.*.concentration": X, "points.*.response": responses}
    return water.run(procedure, records or {}, {"readings": readings}, points)


@pytest.mark.parametrize("code", CURVES)
def test_a_diluted_sample_on_a_curve(water, builtins, code):
    (responses, readings), degree, power, unit = CURVES[code]
    records = {"stock": make_material("1000", "4", "mg/L")} | water.dilution(10, 100)
    row = on_curve(water, builtins[code], responses, readings, records)
    read = read_back(X, responses, readings, degree, power, is_log=code == "FLUORETO")
    assert_matches(row, read * glass(100) / glass(10) * (1 + normal(0.002)), unit)
    low, high = row["result"]["monte_carlo"]["interval"]
    assert (high - low) / 2 == pytest.approx(row["result"]["expanded_uncertainty"], rel=0.12)


@pytest.mark.parametrize("code", ["SULFATO", "FLUORETO", "DBO"])
def test_the_pages_and_the_workbook_serve_it(water, builtins, client_of, code):
    if code == "DBO":
        row = incubate(water, builtins[code], BOTTLES)
    else:
        row = on_curve(water, builtins[code], *CURVES[code][0])
        assert calibration_line(row["result"]).count("L") >= (24 if code == "SULFATO" else 1)
    client, worksheet = client_of(water.analyst), row["worksheet"]
    assert client.get(worksheet.get_absolute_url()).status_code == 200
    assert client.get(reverse("what-if", args=[row["id"]])).status_code == 200
    workbook = client.get(reverse("budget-xlsx", args=[row["id"]]))
    book = openpyxl.load_workbook(io.BytesIO(workbook.getvalue()))
    figures = [cell for sheet in book for line in sheet.values for cell in line]
    assert pytest.approx(row["result"]["expanded_uncertainty"]) in figures


def with_limit(manager, procedure, limit):
    draft = services.new_version(user=manager, procedure=procedure)
    services.update_draft(user=manager, procedure=draft, quantification_limit=Decimal(limit))
    services.publish(user=manager, procedure=draft)
    return draft


@pytest.mark.parametrize("code", ["NITRITO", "SULFATO", "FERRO-T"])
@pytest.mark.parametrize(
    ("limit", "warnings"), [("0.1", []), ("0.05", ["outside-calibrated-range"])]
)
def test_a_blank_needs_a_curve_only_down_to_the_limit(water, builtins, code, limit, warnings):
    procedure = with_limit(water.manager, builtins[code], limit)
    responses = CURVES[code][0][0]
    row = on_curve(water, procedure, responses, [0.001, 0.002, 0.001], water.dilution(10, 100))
    assert Decimal(row["statements"][0]["below_limit"]) == 10 * Decimal(limit)
    assert row["warnings"] == warnings


@pytest.mark.parametrize(("limit", "warnings"), [("1", []), ("0.5", ["outside-calibrated-range"])])
def test_a_blank_needs_a_certificate_only_down_to_the_limit(water, builtins, limit, warnings):
    procedure = with_limit(water.manager, builtins["CLORO-L"], limit)
    row = water.run(
        procedure, {"meter": make_meter("photometer", "mg/L")}, {"readings": [0.02] * 3}
    )
    assert row["warnings"] == warnings


def test_two_swapped_standards_and_a_lost_sign_are_noticed(water, builtins):
    responses, readings = STRAIGHT
    swapped = [responses[1], responses[0], *responses[2:]]
    assert (
        "standards-out-of-order" in on_curve(water, builtins["DQO"], swapped, readings)["warnings"]
    )
    negated = ([-each for each in series] for series in POTENTIALS)
    assert on_curve(water, builtins["FLUORETO"], *negated)["warnings"] == ["slope-out-of-range"]


def test_a_falling_quadratic_and_one_whose_vertex_lies_above_zero():
    readings = [0.401, 0.404, 0.402]
    for x, y in (
        ([4.9, 4.8, 4.5, 4, 3.5, 3], BENT[0]),
        ([5, 6, 7, 8, 9], [0.04, 0.161, 0.358, 0.641, 1]),
    ):
        points = [{"concentration": a, "response": b} for a, b in zip(x, y, strict=True)]
        data = {"points": points, "readings": readings, "curve": "quadratic"}
        answer = evaluate({"method": "colorimetry", "data": data})
        expected = read_back(x, y, readings, 2, 0)
        assert answer["value"] == pytest.approx(expected.nominal_value)
        assert answer["standard_uncertainty"] == pytest.approx(expected.std_dev)


def test_a_weighted_curve_refuses_a_standard_at_zero():
    request = case("colorimetry", weights="1/x")
    request["data"]["points"][0]["concentration"] = 0
    assert evaluate(request)["errors"][0]["path"] == "data.points.0.concentration"


def test_calcium_and_magnesium(water, builtins):
    edta, normality = standardise(water, builtins, "PAD-EDTA")
    records = {"titrant": edta, "burette": water.burette, "pipette": water.pipettes[50]}
    hardness, calcium = [9.8, 9.9, 9.85], [6.1, 6.15, 6.2]

    def titre(volumes):
        return burette(mean(volumes)) + scatter(volumes)

    row = water.run(builtins["CALCIO"], records, {"readings": calcium})
    assert_matches(row, titre(calcium) * normality * 40.078 / 2 * 1000 / glass(50), "mg/L")
    row = water.run(builtins["MAGNESIO"], records, {"readings": hardness, "blank": calcium})
    net = titre(hardness) - titre(calcium)
    assert_matches(row, net * normality * 24.3055 / 2 * 1000 / glass(50), "mg/L")
    swapped = water.run(builtins["MAGNESIO"], records, {"readings": calcium, "blank": hardness})
    assert "far-below-zero" in swapped["warnings"]


# Sample volume, initial and final oxygen. The first uses too little, and the last runs out.
BOTTLES = [(3, 8.6, 7.1), (6, 8.55, 5.9), (10, 8.5, 4.4), (15, 8.5, 2.9), (30, 8.3, 0.4)]


def incubate(water, procedure, bottles, stage_values=None):
    columns = zip(("volume", "initial", "final"), zip(*bottles, strict=True), strict=True)
    typed = {f"bottles.*.{name}": list(values) for name, values in columns}
    return water.run(procedure, {"meter": make_meter("other", "mg/L")}, typed, stage_values)


def test_bod_is_the_mean_of_the_bottles_that_count(water, builtins):
    seed = [0.62, 0.7, 0.66]
    row = incubate(water, builtins["DBO"], BOTTLES, {"seed": seed, "blank_depletion": 0.2})
    demands = [(first - last - 0.66) * 300 / volume for volume, first, last in BOTTLES[1:4]]
    dilution = mean([50, 30, 20])
    meter = normal(0.02) + rect(0.005) - normal(0.02) - rect(0.005)
    before_volumes = mean(demands) + (meter + scatter(seed)) * dilution
    expected = before_volumes * (1 + rect(0.01)) / (1 + rect(0.01)) + scatter(demands)
    assert_matches(row, expected, "mg/L")


def test_a_bod_with_too_little_depletion_is_under_what_its_bottles_can_show(water, builtins):
    row = incubate(water, builtins["DBO"], [(30, 8.5, 8.3), (60, 8.5, 8.0), (100, 8.4, 7.5)])
    assert stated_result(row["statements"][0]) == "< 6 mg/L"
    assert row["warnings"] == []


@pytest.mark.parametrize(
    ("bottles", "more", "codes"),
    [
        ([(10, 8.2, 6.2), (20, 8.2, 4.2), (36, 8.2, 1.0)], {}, []),
        ([(10, 8.2, 6.3), (20, 8.2, 4.2), (36, 8.2, 0.9)], {}, ["one-bottle"]),
        ([(10, 6.2, 8.2), (20, 8.2, 4.2), (36, 8.2, 1.0)], {}, ["oxygen-gained"]),
        ([(10, 8.2, 4.2), (20, 8.2, 4.2), (25, 8.2, 4.0)], {}, ["bottles-disagree"]),
        (BOTTLES, {"blank_depletion": 0.21}, ["dilution-water"]),
        ([(10, 8.2, 0.5), (20, 8.2, 0.2), (1, 8.2, 7.0)], {}, ["no-valid-bottle"]),
        ([(310, 8.2, 4.2)], {}, ["conflict"]),
    ],
)
def test_bod_at_the_borders_of_its_criteria(bottles, more, codes):
    listed = [dict(zip(("volume", "initial", "final"), each, strict=True)) for each in bottles]
    answer = evaluate(case("oxygen-demand", bottles=listed, seed=None, **more))
    said = answer.get("errors") or [f for f in answer["findings"] if f["level"] != "note"]
    assert [each["code"] for each in said if each["code"] != "uncertainty-exceeds-value"] == codes

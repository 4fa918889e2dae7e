"""The routine methods against calculations made with the `uncertainties` package and GTC.

The expected figures of budgets/cases/routine come from these calculations.
"""

import GTC
import pytest
from scipy.stats import sem
from uncertainties import ufloat

from budgets.engine.problems import Refusal
from budgets.methods.chemistry import ATOMIC_WEIGHTS, parse_formula
from tests.engine.support import refusal, result, warnings
from tests.methods.support import TENFOLD, case


def rect(value, half_width):
    return ufloat(value, half_width / 3**0.5)


def weighed(mass):
    return ufloat(mass, 0.0001) - ufloat(0, 0.0001)


def type_a(readings, value=0):
    """The tag holds the degrees of freedom."""
    return ufloat(value, sem(readings), tag=len(readings) - 1)


def effective_dof(number):
    terms = sum(u**4 / source.tag for source, u in number.error_components().items() if source.tag)
    return number.std_dev**4 / terms if terms else None


def assert_agrees(request, expected):
    answer = result(request)
    assert answer["value"] == pytest.approx(expected.nominal_value, rel=1e-9)
    assert answer["standard_uncertainty"] == pytest.approx(expected.std_dev, rel=1e-7)
    assert answer["dof"] == pytest.approx(effective_dof(expected))
    assert warnings(answer) == set()
    return answer


POTASSIUM, NITROGEN = rect(39.0983, 0.0001), rect(14.006855, 0.000425)
CARBON, HYDROGEN, OXYGEN = rect(12.0106, 0.001), rect(1.007975, 0.000135), rect(15.9994, 0.00037)
TENTH = rect(10, 0.02) / rect(100, 0.1)


def test_standardisation():
    molar_mass = POTASSIUM + 8 * CARBON + 5 * HYDROGEN + 4 * OXYGEN
    ratios = [0.4085 / 20.05, 0.4102 / 20.1, 0.4051 / 19.85]
    mass = (0.4085 + 0.4102 + 0.4051) / 3
    # At 20 mL the burette's error is zero.
    ratio = type_a(ratios, sum(ratios) / 3) * (weighed(mass) / mass) / (ufloat(20, 0.02) / 20)
    expected = 1000 * ratio * rect(0.9995, 0.0005) / molar_mass
    answer = assert_agrees(case("standardisation"), expected)
    each = [1000 * value * 0.9995 / molar_mass.nominal_value for value in ratios]
    assert answer["replicates"] == pytest.approx(each)


def test_titration_with_a_blank():
    titre = ufloat(15 + 0.01, 0.02) + type_a([14.9, 15.0, 15.1])
    blank = ufloat(0.25 + 0.0005, 0.01) + type_a([0.2, 0.3, 0.25])
    expected = 35450 * (titre - blank) * ufloat(0.0141, 0.00002) / rect(100, 0.08) + rect(0, 0.1)
    answer = assert_agrees(case("titration", precision=0.1), expected)
    assert answer["replicates"][0] == pytest.approx(35450 * (14.91 - 0.2505) * 0.0141 / 100)


def test_alkalinity_is_a_titration():
    general = {**case("alkalinity", equivalent_mass=50, unit="mg CaCO₃/L"), "method": "titration"}
    assert result(general)["rows"] == result(case("alkalinity"))["rows"]


def test_solids():
    def weighing(load):
        return ufloat(load * (1 - 0.00001), 0.0001) + rect(0, 0.00005)

    residue = weighing(50.0255) - weighing(50) + type_a([0.0255, 0.0250, 0.0260])
    answer = assert_agrees(case("solids"), 1e6 * residue / rect(100, 0.08))
    assert answer["replicates"] == pytest.approx([255, 250, 260], abs=0.01)


def test_colorimetry():
    line = GTC.type_a.line_fit([0.2, 0.4, 0.6, 0.8, 1], [0.051, 0.099, 0.152, 0.198, 0.251])
    read = line.x_from_y([0.120, 0.122, 0.121])
    expected = ufloat(read.x, read.u, tag=3) / TENTH * ufloat(1, 0.002)
    assert_agrees(case("colorimetry"), expected)
    beyond = result(case("colorimetry", readings=[0.3, 0.31, 0.3]))
    assert warnings(beyond) == {"outside-calibrated-range"}


def test_direct_reading():
    error = 0.01 + 0.03 * 3.22 / 6
    expected = ufloat(7.22 - error, 0.015) + rect(0, 0.005) + type_a([7.21, 7.23, 7.22])
    assert_agrees(case("direct-reading"), expected)


GRAMS_A_LITRE = 1000 * weighed(0.7218) * rect(0.999, 0.001) / rect(1000, 0.4)
NITRATE = POTASSIUM + NITROGEN + 3 * OXYGEN


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({}, GRAMS_A_LITRE / NITRATE),
        ({"unit": "eq/L", "equivalents": 2}, 2 * GRAMS_A_LITRE / NITRATE),
        ({"unit": "mg/L", "dilutions": [TENFOLD]}, 1000 * GRAMS_A_LITRE * TENTH),
        ({"unit": "mg/L", "analyte": "N"}, 1000 * GRAMS_A_LITRE * NITROGEN / NITRATE),
    ],
)
def test_solution(data, expected):
    assert_agrees(case("solution", **data), expected)


def test_dilution_with_the_expansion_of_each_vessel():
    expected = (
        ufloat(1000, 2) * (rect(10, 0.02) + rect(0, 0.004)) / (rect(100, 0.1) + rect(0, 0.04))
    )
    assert_agrees(case("dilution", temperature_range=2), expected)


SWAPPED = {"pipette": TENFOLD["flask"], "flask": TENFOLD["pipette"]}


@pytest.mark.parametrize(
    ("method", "data", "path"),
    [
        ("solution", {"unit": "eq/L"}, "data.equivalents"),
        ("solution", {"formula": None}, "data.formula"),
        ("solution", {"formula": "KNo3"}, "data.formula"),
        ("solution", {"unit": "mg/L", "analyte": "N", "analyte_count": 9}, "data.analyte"),
        ("solution", {"purity": {"value": 99.9, "tolerance": 0.1}}, "data.purity.value"),
        ("dilution", {"unit": "µS/cm"}, "data.unit"),
        ("dilution", {"dilutions": [SWAPPED]}, "data.dilutions.0.pipette"),
        ("titration", {"unit": "g/L"}, "data.unit"),
        ("titration", {"readings": [1, -1]}, "data.readings.1"),
        ("standardisation", {"replicates": [{"mass": 1, "volume": 0}]}, "data.replicates.0.volume"),
    ],
)
def test_refusals(method, data, path):
    assert refusal(case(method, **data))[0] == path


@pytest.mark.parametrize(
    ("formula", "atoms"),
    [
        ("CuSO4.5H2O", {"Cu": 1, "S": 1, "O": 9, "H": 10}),
        ("Na₂CO₃·10H₂O", {"Na": 2, "C": 1, "O": 13, "H": 20}),
        ("K4[Fe(CN)6]", {"K": 4, "Fe": 1, "C": 6, "N": 6}),
        ("CoCO", {"Co": 1, "C": 1, "O": 1}),
    ],
)
def test_formulas(formula, atoms):
    assert parse_formula(formula) == atoms


@pytest.mark.parametrize(
    "formula",
    [
        "",
        "nacl",
        "Xx2",
        "Ca(OH2",
        "Ca(OH]2",
        "()",
        "H0",
        "2NaCl",
        "Na Cl",
        "NaCl.",
        "Na2C03",
        "CaSO4·0.5H2O",
        "CaSO4.0.5H2O",
        "CdSO4·2.5H2O",
        "Fe0.95O",
        "Cl-",
    ],
)
def test_bad_formulas(formula):
    with pytest.raises(Refusal):
        parse_formula(formula)


def test_atomic_weights_are_midpoints_with_half_their_interval():
    assert len(ATOMIC_WEIGHTS) == 84
    assert ATOMIC_WEIGHTS["S"] == (32.0675, 0.0085)
    assert ATOMIC_WEIGHTS["Ca"] == (40.078, 0.004)
    assert ATOMIC_WEIGHTS["Yb"] == (173.045, 0.010)

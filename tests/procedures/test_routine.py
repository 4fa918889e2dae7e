"""Every built-in test and solution, from a new worksheet to its approval. The data are made up."""

import math
from decimal import Decimal
from statistics import mean, stdev

import pytest
from scipy import stats

from budgets.procedures import catalogue_water, services
from budgets.procedures.catalogue import SOLUTIONS, TESTS
from budgets.snapshot.wording import stated_result
from laboratory.errors import Refused
from tests.builders import make_instrument, make_material
from tests.procedures.waterlab import (
    assert_matches,
    atoms,
    burette,
    expansion,
    glass,
    mass,
    molar_mass,
    normal,
    purity,
    rect,
    scatter,
    weighing,
)

VOLUMES = [20.1, 20.35, 19.9, 20.2]
# The primary standard, its atoms, its equivalents per mole, and the masses weighed.
TITRANTS = {
    "PAD-H2SO4": ("Na2CO3", {"Na": 2, "C": 1, "O": 3}, 2, [0.0213, 0.0216, 0.0211, 0.0215]),
    "PAD-NAOH": ("KHC8H4O4", {"K": 1, "H": 5, "C": 8, "O": 4}, 1, [0.0821, 0.083, 0.0814, 0.0827]),
    "PAD-AGNO3": ("NaCl", {"Na": 1, "Cl": 1}, 1, [0.0166, 0.0168, 0.0163, 0.0166]),
    "PAD-EDTA": ("CaCO3", {"Ca": 1, "C": 1, "O": 3}, 2, [0.0201, 0.0204, 0.0198, 0.0203]),
}
# The titrant, the equivalent mass, the blank, the method's precision, and the unit.
TITRATIONS = {
    "ALC-T": ("PAD-H2SO4", 50, [], 0.1, "mg CaCO₃/L"),
    "ALC-F": ("PAD-H2SO4", 50, [], 0, "mg CaCO₃/L"),
    "ACIDEZ": ("PAD-NAOH", 50, [], 0, "mg CaCO₃/L"),
    "CLORETO": ("PAD-AGNO3", 35.45, [0.25, 0.3, 0.25], 0, "mg/L"),
    "DUREZA": ("PAD-EDTA", 100.0868 / 2, [], 0, "mg CaCO₃/L"),
}
# Concentration, conductivity, and the dilution of 0.7455 g in 100 mL.
KCL = {"KCL-0.001": (0.001, 146.9, (5, 500)), "KCL-0.1": (0.1, 12890, None)}
SOLIDS = ["ST", "SDT", "SST"]
# The unit, the certificate's two points and U, the resolution, and the readings.
METERS = {
    "PH": ("ph_meter", "pH", (4, 10), 0.02, 0.01, [7.21, 7.24, 7.22]),
    "TURBIDEZ": ("photometer", "NTU", (0.1, 20), 0.12, 0.01, [3.42, 3.51, 3.47]),
}


def test_none_is_left_out():
    singles = ["COND", "SOL-P", "DIL-P", "FOSFORO", "DIL"]
    covered = {*TITRANTS, *TITRATIONS, *KCL, *SOLIDS, *METERS, *singles}
    covered |= {each.code for each in catalogue_water.SOLUTIONS + catalogue_water.TESTS}
    assert covered == {builtin.code for builtin in SOLUTIONS + TESTS}


def standardise(water, builtins, code):
    formula, counts, equivalents, masses = TITRANTS[code]
    records = {"purity": water.lot(formula), "balance": water.balance, "burette": water.burette}
    typed = {"replicates.*.mass": masses, "replicates.*.volume": VOLUMES}
    row = water.run(builtins[code], records, typed)

    ratios = [m / v for m, v in zip(masses, VOLUMES, strict=True)]
    agreement = (mean(ratios) + scatter(ratios)) / (mean(masses) / mean(VOLUMES))
    moles = mass(mean(masses)) * purity() / molar_mass(**counts)
    normality = equivalents * moles / (burette(mean(VOLUMES)) / 1000) * agreement
    assert_matches(row, normality, "eq/L")
    return row["solution"], normality


def titrate(water, procedure, titrant, titres, blank=()):
    records = {"titrant": titrant, "burette": water.burette, "pipette": water.pipettes[50]}
    return water.run(procedure, records, {"readings": titres}, {"blank": blank} if blank else {})


@pytest.mark.parametrize("code", TITRATIONS)
def test_a_titration_and_its_titrant(water, builtins, code):
    maker, equivalent_mass, blank, precision, unit = TITRATIONS[code]
    titrant, normality = standardise(water, builtins, maker)
    titres = [9.8, 9.9, 9.85]
    row = titrate(water, builtins[code], titrant, titres, blank)

    net = burette(mean(titres)) + scatter(titres)
    if blank:
        net -= burette(mean(blank)) + scatter(blank)
    expected = net * normality * equivalent_mass * 1000 / glass(50) + rect(precision)
    assert_matches(row, expected, unit)


def test_the_wrong_titrant_cannot_be_picked(water, builtins):
    base, _normality = standardise(water, builtins, "PAD-NAOH")
    with pytest.raises(Refused) as refused:
        titrate(water, builtins["ALC-T"], base, [9.8, 9.9, 9.85])
    assert refused.value.code == "does-not-fit"


def test_a_result_under_the_quantification_limit_has_no_value_or_u(water, builtins, manager):
    procedure = services.new_version(user=manager, procedure=builtins["ALC-F"])
    services.update_draft(user=manager, procedure=procedure, quantification_limit=Decimal("25"))
    services.publish(user=manager, procedure=procedure)
    acid, normality = standardise(water, builtins, "PAD-H2SO4")

    # At 0.02 eq/L and 50 mL, each millilitre is 20 mg/L.
    for titres in ([0.0, 0.0, 0.0], [1.15, 1.2, 1.2]):
        row = titrate(water, procedure, acid, titres)
        (statement,) = row["statements"]
        assert stated_result(statement) == "< 25 mg CaCO₃/L"
        assert statement["value"] is statement["expanded_uncertainty"] is None
        assert row["recorded"].expanded_uncertainty is None
        assert "uncertainty-exceeds-value" not in row["warnings"]

    titres = [1.3, 1.35, 1.25]
    expected = (burette(1.3) + scatter(titres)) * normality * 50_000 / glass(50)
    assert_matches(titrate(water, procedure, acid, titres), expected, "mg CaCO₃/L")


@pytest.mark.parametrize("code", KCL)
def test_conductivity_and_its_standard(water, builtins, code):
    concentration, conductivity, dilution = KCL[code]
    records = {"balance": water.balance, "purity": water.lot("KCl"), "flask": water.flasks[100]}
    records |= water.dilution(*dilution) if dilution else {}
    made = water.run(builtins[code], records, {"mass": 0.7455})
    found = mass(0.7455) * purity() / molar_mass(K=1, Cl=1) / (glass(100, 0) / 1000)
    if dilution:
        found *= glass(dilution[0], 0) / glass(dilution[1], 0)
    standard = found / concentration * conductivity
    assert_matches(made, standard, "µS/cm", k=2)

    meter = make_instrument("conductivity_meter", "CON", "µS/cm", resolution="0.1")
    readings = [round(0.8 * conductivity + step, 1) for step in (0, 0.5, 0.4)]
    records = {"standard": made["solution"], "resolution": meter}
    row = water.run(builtins["COND"], records, {"readings": readings})
    deviation = standard - standard.nominal_value
    expected = mean(readings) + deviation + rect(0.1) + normal(stdev(readings), 2)
    assert_matches(row, expected, "µS/cm", k=2)


@pytest.mark.parametrize("code", SOLIDS)
def test_solids(water, builtins, code):
    tares, grosses = [45.1203, 47.8811, 44.0952], [45.1455, 47.9068, 44.1201]
    records = {"balance": water.balance, "pipette": water.pipettes[100]}
    typed = {"replicates.*.tare": tares, "replicates.*.gross": grosses}
    residues = [0.0252, 0.0257, 0.0249]
    grams = mean(residues) + scatter(residues) + weighing() - weighing()
    expected = 1000 * grams / (glass(100) / 1000)
    assert_matches(water.run(builtins[code], records, typed), expected, "mg/L")


@pytest.mark.parametrize("code", METERS)
def test_a_direct_reading(water, builtins, code):
    kind, unit, ends, expanded, step, readings = METERS[code]
    points = [(str(end), "0.03", str(expanded)) for end in ends]
    meter = make_instrument(kind, "MED", unit, points, resolution=str(step))
    row = water.run(builtins[code], {"meter": meter}, {"readings": readings})
    expected = mean(readings) - 0.03 + scatter(readings) + normal(expanded / 2) + rect(step / 2)
    assert_matches(row, expected, unit)


def test_phosphorus_from_the_salt_to_a_diluted_sample(water, builtins):
    records = {"balance": water.balance, "purity": water.lot("KH2PO4"), "flask": water.flasks[1000]}
    made = water.run(builtins["SOL-P"], records, {"mass": 0.2195})
    weight = atoms()
    fraction = weight["P"] / (weight["K"] + 2 * weight["H"] + weight["P"] + 4 * weight["O"])
    stock = 1000 * mass(0.2195) * purity() * fraction / (glass(1000) / 1000)
    assert_matches(made, stock, "mg/L")

    made = water.run(builtins["DIL-P"], {"standard": made["solution"]} | water.dilution(50, 1000))
    standard = stock * glass(50) / glass(1000)
    assert_matches(made, standard, "mg/L")

    x, y = [0.1, 0.2, 0.4, 0.6, 0.8, 1.0], [0.066, 0.127, 0.259, 0.381, 0.514, 0.637]
    readings = [0.301, 0.305, 0.303]
    row = water.run(
        builtins["FOSFORO"],
        {"stock": made["solution"]} | water.dilution(10, 100),
        {"readings": readings},
        {"points.*.concentration": x, "points.*.response": y},
    )
    # EURACHEM/CITAC CG 4, appendix E.4.
    line = stats.linregress(x, y)
    read = (mean(readings) - line.intercept) / line.slope
    residuals = [b - line.intercept - line.slope * a for a, b in zip(x, y, strict=True)]
    s = math.sqrt(sum(each**2 for each in residuals) / 4)
    leverage = (read - mean(x)) ** 2 / sum((a - mean(x)) ** 2 for a in x)
    read += normal(s / line.slope * math.sqrt(1 / 3 + 1 / 6 + leverage), 4)
    expected = read * glass(100) / glass(10) * standard / standard.nominal_value
    assert_matches(row, expected, "mg/L")


def test_a_certified_standard_in_another_unit_is_diluted(water, builtins):
    records = {"standard": make_material("1.002", "0.004", "g/L")} | water.dilution(10, 500)
    pipette = 10 + rect(0.02) + expansion(10)
    expected = (1002 + normal(2)) * pipette / glass(500)
    assert_matches(water.run(builtins["DIL"], records), expected, "mg/L")

import math

import pytest

from tests.engine.support import given, levels, model, normal, refusal, result
from tests.methods.support import BALANCE, case, certified, glass, origin


def difference(first, second, units=("", ""), **data):
    a = {"symbol": "a", "standard": first, "unit": units[0]}
    b = {"symbol": "b", "standard": second, "unit": units[1]}
    return model("y = a - b + z", a, b, given("z", 0, normal(1e-9), unit=units[0]), **data)


def kcl(ref=None, **data):
    return {**case("kcl-0.001", **data), "origin": ref and origin(ref)}


@pytest.mark.parametrize(
    ("first", "second", "uncertainty"),
    [
        (kcl("s:1"), kcl("s:1"), 0),
        (kcl(), kcl(), 0),
        (kcl("s:1"), kcl("s:2"), 0.5043585166 * math.sqrt(2)),
        (certified(9, 2, origin=origin("m:1")), certified(9, 2, origin=origin("m:1")), 0),
        (certified(9, 2), certified(9, 2), math.sqrt(2)),
    ],
)
def test_a_quantity_used_twice_is_one(first, second, uncertainty):
    answer = result(difference(first, second))
    assert answer["standard_uncertainty"] == pytest.approx(uncertainty, abs=1e-8)
    assert len({row["id"] for row in answer["rows"]}) == len(answer["rows"])


def test_one_lot_in_two_solutions_has_one_purity():
    purity = {"value": 1, "tolerance": 0.005, "origin": origin("lot:1")}
    answer = result(difference(kcl("s:1", purity=purity), kcl("s:2", purity=purity)))
    (row,) = [row for row in answer["rows"] if row["input_label"] == "Purity"]
    assert row["contribution"] == pytest.approx(0)


def test_one_material_in_two_units_is_one_quantity():
    micro, milli = (
        certified(1413, 4, origin=origin("m")),
        certified(1.413, 0.004, origin=origin("m")),
    )
    answer = result(difference(micro, milli, ("µS/cm", "mS/cm"), unit="µS/cm"))
    assert (answer["value"], answer["standard_uncertainty"]) == pytest.approx((0, 0), abs=1e-8)


def test_one_origin_with_two_sets_of_figures_is_refused():
    request = difference(kcl("s:1"), kcl("s:1", mass=0.7456))
    assert refusal(request) == ("data.inputs.1.standard.origin", "conflict")


def test_rows_say_where_they_came_from():
    standard = kcl("solution:4", balance={**BALANCE, "origin": origin("certificate:12")})
    meter = origin("instrument:2")
    answer = result(case("conductivity-tap-gum", standard=standard, resolution_origin=meter))
    rows = {
        (row["input_label"], row["name"]): (row["origin"], row["via"]) for row in answer["rows"]
    }
    solution = origin("solution:4")
    assert rows["Mass of KCl", "Instrument (tare)"] == (origin("certificate:12"), solution)
    assert rows["Purity", "Tolerance"] == (solution, solution)
    assert rows["Indication", "Resolution"] == (meter, None)
    assert rows["Indication", "Repeatability"] == (None, None)


def test_a_nested_result_is_converted_or_refused():
    def with_unit(unit):
        nested = model("y = x", given("x", 0.1469, normal(0.0005), unit=unit), unit=unit)
        return case("conductivity-tap-guide", standard=nested)

    assert result(with_unit("mS/cm"))["rows"][-1]["contribution"] == pytest.approx(0.5)
    assert refusal(with_unit("mol/L")) == ("data.standard", "unit")
    assert levels(result(with_unit("")))["unit-assumed"] == "note"
    assert refusal(case("alkalinity", titrant=case("solution"))) == ("data.titrant", "unit")


def test_a_nested_fault_has_its_whole_path():
    request = case("conductivity-tap-gum", standard=kcl(mass="heavy"))
    assert refusal(request)[0] == "data.standard.data.mass"
    request = case("conductivity-tap-gum", standard=kcl(mass=0.77))
    assert refusal(request) == ("data.standard.data.reference.concentration", "far-from-reference")


def test_a_recorded_solutions_warning_is_not_raised_again():
    request = case("alkalinity")
    titrant = request["data"]["titrant"]
    del titrant["data"]["replicates"][2:]
    assert levels(result(request))["too-few-replicates"] == "warning"
    titrant["origin"] = origin("solution:1")
    assert levels(result(request))["too-few-replicates"] == "note"


def test_nesting_is_limited():
    request = case("dilution")
    for _ in range(8):
        request = case("dilution", standard=request)
    assert result(request)["value"] == pytest.approx(1e-6)
    assert refusal(case("dilution", standard=request))[1] == "limit"


def test_the_sources_that_the_kcl_publication_leaves_out():
    reference = {"concentration": 0.001, "conductivity": 146.9, "tolerance": 0.3}
    answer = result(kcl(reference=reference, water={"value": 0.8, "tolerance": 0.6}))
    assert answer["value"] == pytest.approx(146.9003941 + 0.8)
    assert answer["standard_uncertainty"] == pytest.approx(math.sqrt(0.5043585**2 + 0.15), rel=1e-5)


def test_a_model_draws_on_the_register_as_a_built_in_method_does():
    data = case("solution", unit="mg/L", temperature_range=3)["data"]
    request = model(
        "y = m*P/V",
        given("m", data["mass"], instrument=BALANCE, use="mass", unit="g"),
        {"symbol": "P", "purity": data["purity"]},
        {"symbol": "V", "instrument": glass(1000, 0.4), "use": "volume", "unit": "mL"},
        unit="mg/L",
        temperature_range=3,
    )
    own, built_in = result(request), result({"method": "solution", "data": data})
    for key in ("value", "standard_uncertainty"):
        assert own[key] == pytest.approx(built_in[key])


def test_a_standard_takes_further_sources():
    item = {"symbol": "s", "standard": certified(100, 6), "sources": [normal(0.04, relative=True)]}
    assert result(model("y = s", item))["standard_uncertainty"] == pytest.approx(5)


def test_glassware_in_a_model_expands_without_being_told_that_it_is_a_volume():
    flask = {"symbol": "V", "instrument": {"volume": 100, "tolerance": 0}}
    answer = result(model("y = V", flask, temperature_range=3))
    assert answer["standard_uncertainty"] == pytest.approx(100 * 2e-4 * 3 / 3**0.5)

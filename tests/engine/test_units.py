from decimal import Decimal

import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

from budgets.engine.problems import Refusal
from budgets.engine.units import compatible, convert, normalise
from tests.engine.support import given, model, normal, refusal, result, warnings


@pytest.mark.parametrize(
    ("value", "source", "target", "text"),
    [
        ("1.4130", "mS/cm", "uS/cm", "1413.0"),
        ("1413.0", "μS/cm", "mS/cm", "1.4130"),
        ("0.020", "N", "meq/L", "20"),
        ("5.0", "mol L⁻¹", "mmol/ml", "5.0"),
        ("5.0", "mg.L-1", "µg/cm3", "5.0"),
        ("1.00", "kohm", "Ω", "1000"),
        ("99.5", "%", "", "0.995"),
        ("90", "min", "h", "1.5"),
        ("25.0", "ºC", "°C", "25.0"),
        ("7.00", "mg Pt/L", "mg Pt/L", "7.00"),
    ],
)
def test_conversion_is_exact_and_keeps_digits(value, source, target, text):
    assert f"{convert(Decimal(value), source, target):f}" == text


@pytest.mark.parametrize(
    "pair", [("°C", "K"), ("N", "mol/L"), ("g", "mL"), ("pH", "mV"), ("0,5 mL", "mL"), ("x", "y")]
)
def test_what_does_not_convert(pair):
    assert not compatible(*pair)
    with pytest.raises(Refusal):
        convert(Decimal(1), *pair)


def test_spellings():
    texts = [" uS / cm ", "ºC", "ml", "mg CaCO₃/l"]
    assert [normalise(text) for text in texts] == ["µS/cm", "°C", "mL", "mg CaCO₃/L"]


@settings(derandomize=True, max_examples=300, deadline=None)
@for_all(st.text() | st.text("mgLkS/^*()-9e.°C%² "))
def test_random_text_converts_to_itself_and_never_breaks(text):
    assert compatible(text, text)
    assert compatible(text, "g") == compatible("kg", text)


MASS = given("m", 100, normal(1), unit="mg")
VOLUME = given("V", 50, unit="mL")


def test_inputs_are_converted_and_rows_keep_their_own_units():
    answer = result(model(["y = c", "c = m/V"], MASS, VOLUME, unit="mg/L"))
    assert (answer["value"], answer["standard_uncertainty"]) == pytest.approx((2000, 20))
    assert (answer["rows"][0]["unit"], answer["rows"][0]["sensitivity"]) == ("mg", 20)
    assert [(item["unit"], item["value"]) for item in answer["intermediates"]] == [("mg/mL", 2)]
    assert warnings(answer) == set()


def test_without_a_unit_the_others_are_labels():
    assert result(model("y = m + V", MASS, VOLUME))["value"] == 150


def test_a_typed_conversion_factor_on_top_of_ours_is_a_warning():
    answer = result(model("y = 1000*m/V", MASS, VOLUME, unit="mg/L"))
    assert warnings(answer) == {"conversion-counted-twice"}


@pytest.mark.parametrize(
    ("equation", "unit", "value"),
    [
        ("y = sqrt(m^2 + w^2)", "g", 0.26),
        ("y = log10(m/w*24)", "pH", 1),
        ("y = (m/w)^2", "1", 1 / 5.76),
        ("y = m*(1 + p)", "mg", 105),
        ("y = abs(m - w)/m", "%", 140),
    ],
)
def test_units_pass_through_functions(equation, unit, value):
    inputs = [MASS, given("w", 0.24, unit="g"), given("p", 5, unit="%")]
    assert result(model(equation, *inputs, unit=unit))["value"] == pytest.approx(value)


@pytest.mark.parametrize("equation", ["y = m + 1", "y = m*ln(m)", "y = m^(m/m)", "y = m/V"])
def test_dimensions_are_checked(equation):
    assert refusal(model(equation, MASS, VOLUME, unit="g")) == ("data.equations.0", "dimension")


def test_celsius_is_not_kelvin_and_an_unknown_unit_is_named():
    request = model("y = T", given("T", 25, normal(1), unit="°C"), unit="K")
    assert refusal(request) == ("data.equations.0", "dimension")
    request = model("y = T", given("T", 25, normal(1), unit="furlong"), unit="K")
    assert refusal(request) == ("data.inputs.0.unit", "unit")


@pytest.mark.parametrize("slip", ["ML", "Mg/L", "MS/cm"])
def test_a_capital_typed_by_mistake_is_not_mega(slip):
    assert not compatible(slip, slip[0].lower() + slip[1:])
    assert compatible("MΩ", "Ω")


def test_a_result_may_name_its_species_and_still_be_checked():
    inputs = given("m", 0.01, normal(0.001), unit="g"), given("V", 50, unit="mL")
    answer = result(model("y = m/V", *inputs, unit="mg CaCO₃/L"))
    assert (answer["value"], answer["unit"]) == (pytest.approx(200), "mg CaCO₃/L")
    assert refusal(model("y = m*V", *inputs, unit="mg N/L"))[1] == "dimension"
    assert not compatible("mg N/L", "mg NO3/L")


def test_units_may_be_labels_with_a_unit_on_the_result():
    inputs = given("m", 10, normal(1), unit="mg"), given("V", 50, unit="mL")
    answer = result(model("y = 1000*m/V", *inputs, unit="mg/L as Ca", units_are_labels=True))
    assert (answer["value"], answer["unit"], answer["findings"]) == (200, "mg/L as Ca", [])

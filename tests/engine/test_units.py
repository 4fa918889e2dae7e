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
        ("1.413", "mS/cm", "\uf06dS/cm", "1413"),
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


def typed(equations, unit, **inputs):
    """Inputs are given by their units, and their values do not matter."""
    items = [
        given(symbol, 3 + place, normal(0.01), unit=own)
        for place, (symbol, own) in enumerate(inputs.items())
    ]
    return model(equations.split("; "), *items, unit=unit)


def corrections(request):
    found = [f for f in result(request)["findings"] if f["code"] == "conversion-counted-twice"]
    return [each["params"].get("equation") for each in found]


SOLIDS = {"m": "g", "V": "mL"}
PURITY = {"m": "mg", "P": "%", "V": "mL"}


@pytest.mark.parametrize(
    ("equation", "unit", "inputs", "corrected"),
    [
        ("y = 10^6*m/V", "mg/L", SOLIDS, "y = m/V"),
        ("y = m*1000*1000/V", "mg/L", SOLIDS, "y = m/V"),
        ("y = (m/0.001)/(V*10**-3)", "mg/L", SOLIDS, "y = m/V"),
        ("y = 1000*m/V", "mg/L", SOLIDS, "y = m/V"),
        ("y = 2*10*1e6*m/V", "mg/L", SOLIDS, "y = 2*10*m/V"),
        ("y = 2e6*m/V", "mg/L", SOLIDS, "y = 2*m/V"),
        ("y = m/v; v = V/1000", "g/L", SOLIDS, "v = V"),
        ("y = f*m/V; f = 1000", "g/L", SOLIDS, "f = 1"),
        ("y = 10*k", "µS/cm", {"k": "mS/m"}, "y = k"),
        ("y = k/10", "mS/m", {"k": "µmho/cm"}, "y = k"),
        ("y = 60*V/t", "mL/min", {"V": "mL", "t": "s"}, "y = V/t"),
        ("y = 60*V/t", "L/min", {"V": "mL", "t": "s"}, "y = V/t"),
        ("y = 3.6*V/t", "m3/h", {"V": "L", "t": "s"}, "y = V/t"),
        ("y = 0.0167*t", "h", {"t": "min"}, "y = t"),
        ("y = m*(P/100)/V", "mg/L", PURITY, "y = m*P/V"),
        ("y = 1000*m*0.01*P/V", "mg/L", PURITY, "y = m*P/V"),
        ("y = m*(1 - P/100)/V", "mg/L", PURITY, "y = m*(1 - P)/V"),
        ("y = m*100/(100 - P)", "mg", PURITY, "y = m/(1 - P)"),
        ("y = 100 - P", "%", PURITY, "y = 1 - P"),
        ("y = 200*abs(a - b)/(a + b)", "%", {"a": "g", "b": "g"}, "y = 2*abs(a - b)/(a + b)"),
        ("y = 1000*a + 2*b", "mg", {"a": "g", "b": "mg"}, "y = a + 2*b"),
        ("y = 1000*(3e11*a + b/10)", "mg", {"a": "g", "b": "g"}, "y = 3e11*a + b/10"),
        ("y = 10*c", "mg/L", {"c": "mg/100mL"}, "y = c"),
        ("y = m/V/1000", "g/L", SOLIDS, None),
    ],
)
def test_a_repeated_conversion_is_found_however_it_is_written(equation, unit, inputs, corrected):
    assert corrections(typed(equation, unit, **inputs)) == [corrected]


@pytest.mark.parametrize(
    ("equation", "unit", "inputs"),
    [
        ("y = 2*m/V", "mg/L", SOLIDS),
        ("y = 10*m/V", "mg/L", SOLIDS),
        ("y = 100*m*P/V", "mg/L", PURITY),
        ("y = 10*c", "mg/L", {"c": "mg/L"}),
        ("y = 1000*c*P", "mg/L", {"c": "mg/L", "P": "%"}),
        ("y = 20*k", "µS/cm", {"k": "mS/m"}),
        ("y = (m/1000)/(V/1000)", "g/L", PURITY),
        ("y = m*(1 - P)/2", "g", PURITY),
        ("y = 10^(-p)*m", "mg", {"p": "pH", "m": "g"}),
    ],
)
def test_an_honest_constant_stays_quiet(equation, unit, inputs):
    assert corrections(typed(equation, unit, **inputs)) == []


def test_a_factor_may_hide_in_an_input_and_a_dilution_can_say_that_it_is_one():
    for unit, expected in (("", ["y = m/V"]), ("mL/mL", [])):
        request = model("y = f*m/V", given("f", 1000, unit=unit), MASS, VOLUME, unit="mg/L")
        assert corrections(request) == expected


@pytest.mark.parametrize(
    ("equation", "unit"),
    [
        ("y = a + b", "mg/L"),
        ("y = (a + b)/2", "mg/L"),
        ("y = a - c; c = b", "mg N/L"),
        ("y = (a*V + b*V)/V", "mg N/L"),
        ("y = b", "mg N/L"),
        ("y = a + ca", "mg N/L"),
    ],
)
def test_unlike_species_are_refused(equation, unit):
    request = typed(equation, unit, a="mg N/L", b="mg NO₃⁻/L", ca="mg Ca/L", V="mL")
    assert refusal(request)[1] == "dimension"


@pytest.mark.parametrize(
    ("equation", "unit", "value"),
    [
        ("y = a + b*14/62", "mg N/L", 3 + 4 * 14 / 62),
        ("y = a + c", "mg N/L", 8),
        ("y = b + ca", "mg/L", 10),
    ],
)
def test_species_add_once_converted_or_as_plain_masses(equation, unit, value):
    request = typed(equation, unit, a="mg N/L", b="mg NO3/L", c="mg NO2-N/L", ca="mg Ca/L")
    assert result(request)["value"] == pytest.approx(value)


def test_only_a_difference_of_temperatures_meets_a_kelvin():
    inputs = {"T0": "°C", "T": "°C", "g": "1/K", "ΔT": "°C", "R": "J/mol/K"}
    assert result(typed("y = 1 + g*x; x = T - T0", "1", **inputs))["value"] == 6
    assert result(typed("y = g*ΔT", "1", **inputs))["value"] == 30
    for equation, unit in (("y = g*T", "1"), ("y = T + T0", "K"), ("y = R*(T - T0)", "J/mol")):
        assert refusal(typed(equation, unit, **inputs))[1] == "dimension"


@pytest.mark.parametrize(
    ("source", "target", "ratio"),
    [
        ("mg/100 mL", "mg/L", 10),
        ("g/100g", "%", 1),
        ("umhos/cm", "mS/m", 0.1),
        ("mg/Kg", "µg/g", 1),
        ("uT", "NTU", 1),
        ("FNU", "FNU", 1),
        ("uH", "uH", 1),
    ],
)
def test_units_as_labs_write_them(source, target, ratio):
    assert result(typed("y = x", target, x=source))["value"] == pytest.approx(3 * ratio)


def test_a_frozen_sum_of_unlike_species_is_still_recomputed():
    request = typed("y = a + b", "mg N/L", a="mg N/L", b="mg NO3/L")
    assert result(request, model_version=1)["value"] == 7

import copy
import json
from decimal import Decimal

import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st

from budgets.engine.expressions import FUNCTIONS
from budgets.methods.evaluation import evaluate, evaluate_many
from tests.engine.support import given, levels, model, normal, refusal, result
from tests.methods.support import case, every_example

X = given("x", 1, normal(1))
EXAMPLES = list(every_example().values())


@pytest.mark.parametrize(
    "bad",
    [
        True,
        None,
        "1,5",
        "nan",
        "1_0",
        " 1",
        [],
        1e200,
        10**400,
        float("nan"),
        float("inf"),
        Decimal("NaN"),
        Decimal("sNaN"),
        Decimal("1e999999"),
    ],
    ids=lambda bad: repr(bad)[:20],
)
def test_what_is_not_a_number(bad):
    assert refusal(case("conductivity-tap-gum", readings=[1, bad]))[0] == "data.readings.1"
    assert refusal(case("conductivity-tap-gum", resolution=bad))[0] == "data.resolution"


@pytest.mark.parametrize(
    ("sent", "path"),
    [
        ({"method": "guess", "data": {}}, "method"),
        ({**model("y = x", X), "aproach": "gum"}, "aproach"),
        ({**model("y = x", X), "significant_digits": 3}, "significant_digits"),
        ({**model("y = x", X), "coverage_probability": 95}, "coverage_probability"),
        (model("y = z", X), "data.equations.0"),
        (model("z = x", X), "data.measurand"),
        (model(["y = x", "x = 2"], X), "data.equations.1"),
        (model("y = y + x", X), "data.equations.0"),
        (model("y = x", X, X), "data.inputs.1.symbol"),
        (model("y = x", {**X, "readings": [1, 2]}), "data.inputs.0.value"),
        (model("y = x", given("x", 1, normal(1, half_width=1))), "data.inputs.0.sources.0"),
        (model("y = x", given("x", 1, normal(1, dof=0.5))), "data.inputs.0.sources.0.dof"),
        (model("y = x", X, correlations=[{"a": "x", "b": "z", "r": 0}]), "data.correlations.0.b"),
        (model("y = x", X, correlations=[{"a": "x", "b": "x", "r": 1}]), "data.correlations.0"),
        (model("y = x", *[X] * 201), "data.inputs"),
        (model(["y = x"] * 101, X), "data.equations"),
        (model("y = x" + " " * 2000, X), "data.equations.0"),
        (model("y = x", given("x", [1] * 10_001)), "data.inputs.0.readings"),
    ],
)
def test_a_refusal_names_its_place(sent, path):
    assert refusal(sent)[0] == path


def test_equations_come_in_any_order_and_an_idle_input_is_noted():
    answer = result(model(["y = 2*z", "z = x + 1"], X, given("w", 1, normal(1))))
    assert (answer["value"], levels(answer)) == (4, {"unused-input": "note"})


def test_every_fault_is_reported_with_its_template():
    errors = evaluate(case("conductivity-tap-gum", readings=[], resolution=-1))["errors"]
    assert [error["message"] for error in errors] == [
        "Give at least 1.",
        "Give a number of at least 0.",
    ]
    assert errors[1]["template"] == "Give a number of at least %(ge)s."


def test_a_list_keeps_its_order_and_has_a_limit():
    answers = evaluate_many([model("y = x", X), None, model("y = 2*x", X)])
    assert [answer.get("value") for answer in answers] == [1, None, 2]
    assert evaluate_many([{}] * 1001)["errors"][0]["code"] == "limit"


def test_deep_json_is_refused():
    deep = {}
    for _ in range(5000):
        deep = {"method": "dilution", "data": {"standard": deep}}
    assert "errors" in evaluate(deep)


numbers = (
    st.sampled_from([0, -1, 1, 2, 1e-320, 1e-160, 1e100, -1e100]) | st.floats() | st.integers()
)
texts = st.text(st.characters(), max_size=8) | st.sampled_from(["\ud800", "%(x)s", "<a>", "mg/L"])
anything = st.recursive(
    st.none() | st.booleans() | numbers | texts,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(texts, inner, max_size=4),
    max_leaves=6,
)


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def assert_answered(request):
    answer = evaluate(request)
    assert "reported" in answer or answer["errors"][0]["message"]
    json.dumps(answer, allow_nan=False, ensure_ascii=False).encode()


@settings(derandomize=True, max_examples=200, deadline=None)
@for_all(anything)
def test_random_json_is_answered(request):
    assert_answered(request)


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, max_examples=1000, deadline=None)
@for_all(st.sampled_from(EXAMPLES), st.data())
@pytest.mark.slow
def test_a_damaged_request_is_answered(example, data):
    request = {**copy.deepcopy(example), "monte_carlo": {"trials": 1000}}
    for _ in range(data.draw(st.integers(1, 3))):
        found = list(places(request))
        holder, key = found[data.draw(st.integers(0, len(found) - 1))]
        holder[key] = data.draw(numbers if data.draw(st.integers(0, 3)) else anything)
    assert_answered(request)


atoms = st.sampled_from(["a", "b", "0", "1", "2", "0.5", "1e300", "1e-300"])
formulas = st.recursive(
    atoms,
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "-"]), inner)
    ),
    max_leaves=6,
)
some_units = st.sampled_from(["", "", "%", "g", "mg", "g/g", "°C", "mL^9", "pg^-12"])
sizes = st.sampled_from([0, 1, -1, 2.5, 1e-200, 1e100])


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, max_examples=400, deadline=None)
@for_all(formulas | st.text(max_size=12), st.tuples(sizes, sizes), st.tuples(*[some_units] * 3))
def test_a_random_equation_is_answered(formula, values, units):
    inputs = [
        given(symbol, value, normal(0.1), unit=unit)
        for symbol, value, unit in zip("ab", values, units, strict=False)
    ]
    request = model(f"y = {formula}", *inputs, unit=units[2])
    assert_answered({**request, "monte_carlo": {"trials": 1000}})

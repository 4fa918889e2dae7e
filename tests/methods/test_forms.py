import copy
from decimal import Decimal

import pytest

from budgets.methods.entry import PICKED_KINDS
from budgets.methods.registry import METHODS
from tests.engine.support import given, normal, result
from tests.methods.support import every_example

EXAMPLES = {name: r for name, r in every_example().items() if METHODS[r["method"]].purpose != "any"}


def leaves(node, path=()):
    if isinstance(node, list) and node and isinstance(node[0], dict):
        node = dict(enumerate(node))
    if not isinstance(node, dict):
        yield path
        return
    for key, value in node.items():
        yield from leaves(value, (*path, str(key)))


def collects(field, path):
    steps = field.path.split(".")
    reaches = len(steps) == len(path) or (len(steps) < len(path) and field.kind in PICKED_KINDS)
    return reaches and all(step in ("*", key) for step, key in zip(steps, path, strict=False))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_form_collects_all_that_its_request_holds(name):
    request = EXAMPLES[name]
    form = METHODS[request["method"]].form({})
    method = METHODS[request["method"]]
    fields = [field for setup in method.setups or [""] for field in method.form({}, setup).fields]
    for path in leaves(request["data"]):
        # A worksheet always measures the air, and never takes its density as given.
        is_air_density = path[0] == "air" and len(path) == 2
        assert is_air_density or any(collects(field, path) for field in fields), path
    assert result({**request, "data": {**form.base, **request["data"]}})["unit"] == form.unit


@pytest.mark.parametrize("name", METHODS)
def test_every_field_that_is_sent_has_a_place_in_the_data(name):
    method = METHODS[name]
    for setup in method.setups or [""]:
        fields = method.form({}, setup).fields
        assert len({field.path for field in fields}) == len(fields)
        sent = {field.path.split(".")[0] for field in fields if field.sent}
        assert sent <= set(method.data.model_fields)


def test_settings_override_defaults_and_blanks_are_left_out():
    settings = {"reference": {"concentration": "0.1", "tolerance": ""}, "temperature_range": 2}
    base = METHODS["kcl-standard"].form(settings).base
    assert base["reference"] == {"concentration": "0.1", "conductivity": "146.9"}
    assert base["temperature_range"] == 2
    assert (
        METHODS["conductivity-meter-crm"].form({"compensated": False}).base["compensated"] is False
    )


@pytest.mark.parametrize(
    ("name", "settings", "setup", "nominal", "expected"),
    [
        ("ph-meter-ph", {}, "", "4", {"applied": "177.48"}),
        ("ph-meter-ph", {}, "", "7", {"applied": "0.00"}),
        ("ph-meter-ph", {}, "simulator", "4.0", {"applied_ph": "4.0"}),
        ("conductivity-meter-electrical", {}, "", "100", {"applied": "10000"}),
        ("conductivity-meter-electrical", {"cell_constant": 0.1}, "", "3", {"applied": "33333.3"}),
        ("simulator-mv", {}, "", "-500", {"nominal": "-500"}),
    ],
)
def test_prefill(name, settings, setup, nominal, expected):
    filled = METHODS[name].form(settings, setup).prefill(Decimal(nominal))
    assert {path: str(value) for path, value in filled.items()} == expected


def test_a_models_entries_become_fields():
    settings = {
        "measurand": "y",
        "equations": ["y = k*m*P/V*(r - a)/b"],
        "inputs": [
            given("k", 2, normal(0.1)),
            given("m", 9, entry={"role": "replicates", "instrument_kinds": ["balance"]}),
            {"symbol": "P", "entry": {"role": "reagent"}},
            {"symbol": "V", "unit": "mL", "entry": {"role": "fixed", "glassware": True}},
        ],
        "fits": [{"intercept": "a", "slope": "b", "response": {"symbol": "r"}, "entry": True}],
    }
    untouched = copy.deepcopy(settings)
    form = METHODS["model"].form(settings)
    assert settings == untouched
    assert [(field.path, field.kind, field.scope) for field in form.fields] == [
        ("inputs.1.readings", "series", "row"),
        ("inputs.1.instrument", "instrument", "stage"),
        ("inputs.2.purity", "reagent", "stage"),
        ("inputs.3.instrument", "instrument", "stage"),
        ("fits.0.x", "series", "stage"),
        ("fits.0.y", "series", "stage"),
        ("fits.0.response.readings", "series", "row"),
    ]
    inputs, (fit,) = form.base["inputs"], form.base["fits"]
    inputs[1].update(readings=[5, 5, 5], instrument={"resolution": 0.1})
    inputs[2].update(purity={"value": 0.5, "tolerance": 0.01})
    inputs[3].update(instrument={"volume": 10, "tolerance": 0.1})
    fit.update(x=[1, 2, 3], y=[2, 4, 6], response={"symbol": "r", "readings": [4, 4, 4]})
    assert result({"method": "model", "data": form.base})["value"] == pytest.approx(1)


def test_a_tables_value_is_typed_for_each_row():
    form = METHODS["table"].form({"value": 1, "unit": "g", "rows": [normal(1, sensitivity=-2)]})
    assert [(field.path, field.scope, field.unit) for field in form.fields] == [
        ("value", "row", "g")
    ]
    answer = result({"method": "table", "data": {**form.base, "value": 50}})
    assert (answer["value"], answer["rows"][0]["sensitivity"]) == (50, -2)

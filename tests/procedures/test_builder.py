import re
from statistics import mean
from xml.etree.ElementTree import fromstring

import pytest
from django.utils import translation
from uncertainties import correlated_values_norm

from budgets.engine.expressions import parse_equation
from budgets.procedures import services
from budgets.procedures.rules import obstacles
from budgets.procedures.typeset import typeset
from tests.builders import make_material
from tests.procedures import waterlab as by_hand
from tests.procedures.support import Page, draft_of
from tests.procedures.waterlab import assert_matches, normal, rect, scatter


@pytest.fixture
def draft(manager):
    return draft_of(manager, "model")


@pytest.fixture
def page(client, draft):
    return Page(client, "procedure-builder", draft.stages.get().pk)


def add(page, rows, **texts):
    """Press a list's button, and fill in the new row."""
    page.send(action=f"add:{rows}")
    prefix = f"{rows}-{page.values['counter']}"
    page.send({f"{prefix}-{name}": text for name, text in texts.items()})
    return prefix


def inputs(page):
    return [form.symbol for form in page.response.context["page"].inputs]


def marked(page):
    tags = re.findall(r'<\w+ [^>]*aria-invalid="true"[^>]*>', page.text)
    return [re.search(r'name="([^"]+)"', tag)[1] for tag in tags]


def published(page, draft, manager):
    assert page.save()
    services.publish(user=manager, procedure=draft)
    return draft


def test_a_model_with_every_kind_of_input_works_like_a_built_in(page, draft, water, manager):
    page.send({"equations": "n = m*P + c_s*V_t\nc = n*f/(V*R)", "unit": "mg/L"})
    assert inputs(page) == ["m", "P", "c_s", "V_t", "f", "V", "R"]
    roles = {"P": "reagent", "c_s": "standard", "V_t": "replicates", "f": "fixed", "V": "glassware"}
    units = {"m": "g", "c_s": "g/L", "V_t": "mL", "V": "mL"}
    page.send(
        {f"input-{name}-role": role for name, role in roles.items()}
        | {f"input-{name}-unit": unit for name, unit in units.items()}
        | {"input-m-instrument": "balance", "input-V_t-instrument": "burette"}
    )
    page.send({"input-f-value": "0,5", "input-R-scope": "stage", "temperature_range": "2"})
    add(page, "input-R-source", name="Recuperação", size="2", relative="yes")
    add(page, "input-f-source", stated="expanded_uncertainty:normal", size="0,004", dof="8")
    records = {
        "inputs.0.instrument": water.balance,
        "inputs.1.purity": water.lot("KCl"),
        "inputs.2.standard": make_material("1000", "4", "mg/L"),
        "inputs.3.instrument": water.burette,
        "inputs.5.instrument": water.flasks[100],
    }
    titres = [9.8, 9.9, 9.85]
    row = water.run(
        published(page, draft, manager),
        records,
        {"inputs.0.value": 0.0512, "inputs.3.readings": titres},
        {"inputs.6.value": 0.97},
    )

    titre = by_hand.burette(mean(titres)) + scatter(titres)
    milligrams = 1000 * by_hand.mass(0.0512) * by_hand.purity() + (1000 + normal(2)) * titre / 1000
    litres = by_hand.glass(100) / 1000
    expected = milligrams * (0.5 + normal(0.002, 8)) / litres / (0.97 + rect(0.02 * 0.97))
    assert_matches(row, expected, "mg/L")


def test_correlated_inputs_and_units_as_labels(page, draft, water, manager):
    page.send({"equations": "d = 1000*(a - b)", "unit": "gotas", "units": "labels"})
    for symbol, size in (("a", "0,3"), ("b", "0,2")):
        add(page, f"input-{symbol}-source", stated="standard_uncertainty:normal", size=size)
    add(page, "correlation", a="a", b="b", r="0,6")
    row = water.run(published(page, draft, manager), {}, {"inputs.0.value": 9, "inputs.1.value": 4})
    a, b = correlated_values_norm([(9, 0.3), (4, 0.2)], [[1, 0.6], [0.6, 1]])
    assert_matches(row, 1000 * (a - b), "gotas")


def test_a_line_typed_on_each_worksheet(page, draft, water, manager):
    """EURACHEM/CITAC CG 4, example A5: 0.26 mg/L, with u = 0.018 mg/L."""
    page.send({"equations": "c = (A - B_0)/B_1", "unit": "mg/L"})
    add(page, "line", intercept="B_0", slope="B_1", response="A", x_unit="mg/L")
    assert inputs(page) == []
    x = [level for level in (0.1, 0.3, 0.5, 0.7, 0.9) for _ in range(3)]
    y = [28, 29, 29, 84, 83, 81, 135, 131, 133, 180, 181, 183, 215, 230, 216]
    row = water.run(
        published(page, draft, manager),
        {},
        {"fits.0.response.readings": [0.0712, 0.0716]},
        {"fits.0.x": x, "fits.0.y": [each / 1000 for each in y]},
    )
    assert round(row["result"]["value"], 2) == 0.26
    assert round(row["result"]["standard_uncertainty"], 3) == 0.018


def test_a_table_is_built_the_same_way(client, manager, water):
    draft = draft_of(manager, "table")
    page = Page(client, "procedure-builder", draft.stages.get().pk).send({"unit": "mg/L"})
    add(page, "row", name="Pipeta", size="0,05", sensitivity="-4")
    add(page, "row", stated="standard_uncertainty:normal", size="1,5", relative="yes")
    row = water.run(published(page, draft, manager), {}, {"value": 80})
    assert_matches(row, 80 - 4 * rect(0.05) + normal(1.2), "mg/L")


def test_a_trial_computes_and_saves_nothing(page, draft):
    page.send({"equations": "y = a/b"})
    add(page, "input-a-source", stated="standard_uncertainty:normal", size="0,3")
    page.send({"trial-inputs.a.value": "12", "trial-inputs.b.value": "4"})
    assert "(3.00 ± 0.15)" in page.text
    page.send({"equations": "y = b/a"})
    assert "(0.333 ± 0.017)" in page.text
    assert "±" not in page.send({"trial-inputs.a.value": "0"}).text.partition('id="outcome"')[2]
    assert draft.stages.get().settings == {}


def test_a_slip_in_an_equation_loses_nothing(page):
    page.send({"equations": "c = m/V"}).send({"input-V-label": "Alíquota"})
    source = add(page, "input-V-source", size="0,05")
    page.send({"equations": "c = m/(V"})
    assert "The equation ends too soon" in page.text
    assert inputs(page) == ["m", "V"]
    assert not page.save()
    assert inputs(page.send({"equations": "c = m/W"})) == ["m", "W"]
    values = page.send({"equations": "c = m/V"}).values
    assert (values["input-V-label"], values[f"{source}-size"]) == ("Alíquota", "0,05")


def test_the_result_follows_the_equations_until_one_is_chosen(page, draft):
    page.send({"equations": "m = a - b"}).send({"equations": "c = m/V\nm = a - b"})
    assert page.response.context["page"].settings["measurand"] == "c"
    assert page.save({"measurand": "m"})
    assert draft.stages.get().settings["measurand"] == "m"


@pytest.mark.parametrize(
    ("name", "text"), [("size", "abc"), ("size", "-1"), ("size", ""), ("dof", "0,5")]
)
def test_a_bad_source_is_marked_and_kept(page, name, text):
    page.send({"equations": "y = x"})
    source = add(page, "input-x-source", name="Deriva", size="1")
    assert not page.save({f"{source}-{name}": text})
    assert marked(page) == [f"{source}-{name}"]
    assert page.values[f"{source}-{name}"] == text


def test_rows_are_removed_and_blank_ones_ignored(page, draft):
    page.send({"equations": "y = x"})
    first = add(page, "input-x-source", name="Primeira", size="1")
    add(page, "input-x-source")
    add(page, "input-x-source", name="Terceira", size="3")
    assert page.send(action=f"remove:{first}").save()
    (source,) = draft.stages.get().settings["inputs"][0]["sources"]
    assert (source["name"], source["half_width"]) == ("Terceira", "3")


def test_faults_of_the_model_are_shown_and_block_publishing(page, draft):
    page.send({"equations": "c = m + V", "unit": "mg/L"})
    page.send({"input-m-unit": "g", "input-V-unit": "xícara"})
    assert marked(page) == ["input-V-unit"]
    page.send({"input-V-unit": "mL"})
    (error,) = page.response.context["page"].equations[0]["errors"]
    assert page.save()
    with translation.override("en"):
        assert obstacles(draft) == [f"Own equations: {error}"]


def test_a_conversion_typed_as_well_is_pointed_out(page, draft, client):
    page.send({"equations": "c = 1000*m/V", "unit": "mg/L"})
    page.send({"input-m-unit": "mg", "input-V-unit": "mL"})
    assert "counts twice. Write instead: c = m/V" in page.text
    assert page.save()
    assert "counts twice" in Page(client, "procedure-detail", draft.pk).text


def test_what_was_said_of_an_input_follows_it(page, draft, water, manager, client):
    page.send({"equations": "c = m/V"})
    assert page.save({"input-m-instrument": "balance", "input-m-unit": "g"})
    stage = draft.stages.get()
    usual = {
        "picks": {"inputs.0.instrument": water.balance.key},
        "treatments": {"inputs.0.instrument": "worst-case"},
        "defaults": {"inputs.0.value": "1", "inputs.1.value": "50"},
    }
    services.update_stage(user=manager, stage=stage, **usual)
    page = Page(client, "procedure-builder", stage.pk).send({"equations": "c = f*m/V"})
    assert page.save({"input-m-unit": "mg", "input-m-label": "Massa"})
    stage.refresh_from_db()
    assert stage.settings["inputs"][1]["use"] == "mass"
    assert stage.picks == {"inputs.1.instrument": water.balance.key}
    assert stage.treatments == {"inputs.1.instrument": "worst-case"}
    # 1 g is not 1 mg.
    assert stage.defaults == {"inputs.2.value": "50"}


@pytest.mark.parametrize("language", ["en", "pt-br"])
def test_opening_and_saving_changes_nothing(client_of, manager, language):
    source = {"distribution": "triangular", "type": "A", "standard_uncertainty": "0.0150"}
    entry = {"role": "typed", "scope": "stage", "instrument_kinds": ["balance", "other"]}
    settings = {
        "measurand": "z",
        "equations": ["z = a + b*κ + t", "w = 2*z"],
        "non_negative": True,
        "temperature_range": "0",
        "liquid_expansion": "0.001",
        "glass_expansion": "0.00001",
        "inputs": [
            {"symbol": "κ", "value": "12.890", "use": "volume", "entry": {"role": "fixed"}},
            {"symbol": "t", "entry": entry, "sources": [source | {"relative": True, "dof": "4"}]},
        ],
        "fits": [{"intercept": "a", "slope": "b", "x": ["1", "2", "100"], "y": ["2", "4", "201"]}],
        "correlations": [{"a": "κ", "b": "t", "r": "-0.5"}],
    }
    stage = draft_of(manager, "model", settings=settings).stages.get()
    assert Page(client_of(manager, language), "procedure-builder", stage.pk).save()
    stage.refresh_from_db()
    assert stage.settings == settings


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("y = a/b*c", "y=[a·c/b]"),
        ("y = a/(b*c)", "y=[a/b·c]"),
        ("y = a - (b - c)", "y=a−(b−c)"),
        ("y = (a + b)*-c", "y=(a+b)·(−c)"),
        ("y = (-a)^2 - abs(b)", "y=(−a)2−|b|"),
        ("y = 0.5*ln(a)", "y=0,5·ln(a)"),
    ],
)
def test_typesetting_keeps_the_meaning(text, shown):
    def linear(element):
        parts = [linear(child) for child in element]
        return f"[{'/'.join(parts)}]" if element.tag == "mfrac" else element.text or "".join(parts)

    assert linear(fromstring(typeset(parse_equation(text)))) == shown

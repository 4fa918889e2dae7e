import copy
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from budgets.models import Procedure
from budgets.procedures import services
from budgets.procedures.exchange import export_procedure, import_procedure
from budgets.procedures.rules import obstacles
from laboratory.errors import Refused
from tests.procedures.waterlab import assert_matches, rect

# Version 1 of the format, which every later release must still read.
FILE = {
    "format": "labincerteza-procedure",
    "format_version": 1,
    "procedure": {
        "code": "OG",
        "name": "Óleos e graxas",
        "english_name": "",
        "purpose": "test",
        "service": "",
        "reference": "",
        "instructions": "",
        "english_instructions": "",
        "approach": "guide",
        "coverage_probability": "0.9545",
        "coverage_factor": 2,
        "coverage_interval": "t",
        "rounding": "nearest",
        "significant_digits": 2,
        "monte_carlo_trials": 10000,
        "quantification_limit": "5.0",
        "shelf_days": None,
    },
    "stages": [
        {
            "method": "model",
            "setup": "",
            "replicates": 3,
            "settings": {
                "measurand": "c",
                "unit": "mg/L",
                "equations": ["c = m/V"],
                "inputs": [
                    {
                        "symbol": "m",
                        "unit": "mg",
                        "entry": {"role": "typed"},
                        "sources": [{"distribution": "rectangular", "half_width": 0.4}],
                    },
                    {"symbol": "V", "unit": "mL", "value": 500},
                ],
            },
            "points": [],
            "defaults": {"inputs.0.value": "10"},
            "treatments": {},
            "solutions_from": {},
        }
    ],
}
CONTENT = json.dumps(FILE, ensure_ascii=False)


def upload(client, content, **choices):
    file = SimpleUploadedFile("procedimento.json", content)
    return client.post(reverse("procedure-import"), {"file": file, **choices})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_becomes_a_draft_that_works(client, manager, water, encoding):
    assert upload(client, CONTENT.encode(encoding)).status_code == 302
    draft = Procedure.objects.get(code="OG", name="Óleos e graxas", state="draft")
    services.publish(user=manager, procedure=draft)
    assert_matches(water.run(draft, {}, {"inputs.0.value": 21}), 2 * (21 + rect(0.4)), "mg/L", k=2)


@pytest.mark.parametrize("spell", [float, str])
def test_a_whole_number_may_be_spelt_as_other_programs_do(manager, spell):
    file = copy.deepcopy(FILE) | {"format_version": spell(1)}
    file["procedure"]["monte_carlo_trials"] = spell(20_000)
    file["stages"][0]["replicates"] = spell(4)
    draft = import_procedure(user=manager, content=json.dumps(file).encode())
    assert (draft.monte_carlo_trials, draft.stages.get().replicates) == (20_000, 4)


def test_every_built_in_survives_the_journey(builtins, client, manager):
    for procedure in builtins.values():
        content = client.get(reverse("procedure-export", args=[procedure.pk])).content
        draft = import_procedure(user=manager, content=content, as_version=True)
        assert (draft.version, obstacles(draft)) == (2, [])
        assert export_procedure(draft).encode() == content


def test_usual_instruments_stay_behind(builtins, manager, water):
    picks = [{"balance": water.balance.key}]
    procedure = services.set_usual_records(user=manager, procedure=builtins["ST"], picks=picks)
    assert "instruments.instrument" not in export_procedure(procedure)


def test_a_code_in_use_is_never_taken_over_unasked(builtins, client):
    assert list(upload(client, CONTENT.encode(), code="PH").context["form"].errors) == ["code"]
    assert upload(client, CONTENT.encode(), code="PH", as_version="on").status_code == 302
    assert Procedure.objects.get(code="PH", state="published") == builtins["PH"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CONTENT[:-40], "not valid JSON"),
        ("[]", "not a procedure"),
        ("[" * 100_000, "nested too deeply"),
        (" " * 2**20 + CONTENT, "larger than 1 MB"),
        (CONTENT.replace('"format_version": 1', '"format_version": 2'), "reads version 1"),
        (CONTENT.replace('"rounding": "nearest", ', ""), "procedure.rounding: This is required"),
        (CONTENT.replace('"nearest"', '"up", "rounding": "up"'), "given twice"),
        (CONTENT.replace("half_width", "halfwidth"), "“halfwidth” is not a known key"),
        (CONTENT.replace("0.4", "1e999999999"), "ordinary size"),
        (CONTENT.replace("0.4", '"0,4"'), "half_width: Give a number"),
        (CONTENT.replace("graxas", "\\u0000"), "procedure.name"),
        (CONTENT.replace('"model"', '"magic"'), "stages.0.method: There is no method"),
        (CONTENT.replace('"points"', '"picks": {}, "points"'), "“picks” is not a known key"),
    ],
    ids=lambda value: value[:24],
)
def test_a_broken_file_is_refused_with_its_cause(lab, client, content, said):
    assert said in upload(client, content.encode()).context["form"].errors["file"][0]
    assert not Procedure.objects.exists()


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("odd", [None, True, -1, "", "1e-999", "<b>", [], [{}], {"a": None}])
def test_any_value_anywhere_gives_a_refusal_or_a_draft_that_opens(builtins, client, manager, odd):
    for original in (FILE, json.loads(export_procedure(builtins["CLORETO"]))):
        for *steps, last in places(original):
            holder = file = copy.deepcopy(original)
            for step in steps:
                holder = holder[step]
            holder[last] = odd
            try:
                draft = import_procedure(user=manager, content=json.dumps(file).encode(), code="X")
            except Refused:
                assert not Procedure.objects.filter(code="X").exists()
                continue
            urls = [draft.get_absolute_url()]
            for stage in draft.stages.all():
                editor = "builder" if stage.method == "model" else "stage"
                urls.append(reverse(f"procedure-{editor}", args=[stage.pk]))
            assert {client.get(url).status_code for url in urls} == {200}
            services.discard_draft(user=manager, procedure=draft)

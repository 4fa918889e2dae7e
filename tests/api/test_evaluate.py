import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import budgets
from labincerteza.api.resources import evaluation
from laboratory.models import AuditEntry
from tests.api.support import problems
from tests.api.tour import EVALUATION

CASES = [
    json.loads(path.read_text("utf-8"))
    for path in sorted(Path(budgets.__file__).with_name("cases").glob("*/*.json"))
]
METHOD_CASES = [case for case in CASES if "expanded_uncertainty" in case.get("expected", {})]
MISSPELT = EVALUATION | {"data": EVALUATION["data"] | {"readings": [113.3, "x"]}}


def test_the_reference_cases_pass_in_one_list_and_store_nothing(lims):
    entries = AuditEntry.objects.count()
    results = lims.post("evaluate/", [case["request"] for case in METHOD_CASES])
    assert len(results) > 30
    for case, result in zip(METHOD_CASES, results, strict=True):
        expected = case["expected"]["expanded_uncertainty"]
        assert result["expanded_uncertainty"] == pytest.approx(expected, rel=1e-4)
    assert AuditEntry.objects.count() == entries


def test_each_methods_schema_takes_its_reference_cases(lims):
    for case in METHOD_CASES:
        schema = lims.get(f"methods/{case['request']['method']}/")["data_schema"]
        Draft202012Validator(schema).validate(case["request"]["data"])


def test_a_refused_request_keeps_its_place_in_a_list(lims):
    assert lims.refusal("post", "evaluate/", MISSPELT) == (400, [("data.readings.1", "float-type")])
    refused, good, stray = lims.post("evaluate/", [MISSPELT, EVALUATION, 7])
    assert refused["errors"][0]["path"] == "data.readings.1"
    assert good["value"] == pytest.approx(113.6)
    assert "errors" in stray
    assert lims.send("post", "evaluate/").status_code == 400


def test_refusals_and_findings_can_be_in_portuguese(lims):
    portuguese = {"Accept-Language": "pt-BR"}
    refused, good = lims.ok("post", "evaluate/", [MISSPELT, EVALUATION], portuguese)
    assert "número" in refused["errors"][0]["message"]
    assert "abordagem" in good["findings"][0]["message"]


def test_a_call_that_asks_for_too_much_is_refused_before_any_work(lims, monkeypatch):
    monkeypatch.setattr(evaluation, "evaluate", None)
    for requests in (
        [EVALUATION] * 1001,
        [EVALUATION | {"monte_carlo": {"trials": 10**7}}] * 3,
        [EVALUATION | {"monte_carlo": {"trials": "adaptive"}}] * 21,
        [EVALUATION | {"coverage_interval": "monte-carlo"}] * 21,
    ):
        assert problems(lims.send("post", "evaluate/", requests)) == (400, [("", "limit")])


def test_requests_past_the_time_limit_are_handed_back(lims, monkeypatch):
    clock = iter([0, 1, 61])
    monkeypatch.setattr(evaluation, "monotonic", lambda: next(clock))
    first, second = lims.post("evaluate/", [EVALUATION, EVALUATION])
    assert first["value"] == pytest.approx(113.6)
    assert second["errors"][0]["code"] == "time-limit"


def test_a_study_is_evaluated_alone_or_in_a_list(lims):
    study = {"study": "precision", "data": {"groups": [[1, 3], [2, 4]]}}
    alone = lims.post("evaluate/", study)
    assert alone["ms_within"] == 2
    assert lims.post("evaluate/", [study]) == [alone]
    study["data"]["groups"] = [[1]]
    assert lims.refusal("post", "evaluate/", study) == (400, [("data.groups", "too-short")])

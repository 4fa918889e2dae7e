"""The whole round. With RECORD_API_EXAMPLES=1 its calls become the schema's examples."""

import hashlib
import json
import os

import pytest

from labincerteza.api.openapi import EXAMPLES
from laboratory.models import AuditEntry
from tests.api.support import JSON, check_against, operations
from tests.api.tour import EVALUATION, Tour

LONGEST_LIST = 6


def shortened(value):
    if isinstance(value, list):
        return [shortened(item) for item in value[:LONGEST_LIST]]
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items()}
    return value


def record_examples(calls):
    examples = {}
    for name, (body, response) in sorted(calls.items()):
        example = examples[name] = {"status": str(response.status_code)}
        if isinstance(body, dict):
            example["request"] = body
        # Every write to a worksheet or sample answers with all of it, which a few examples show.
        is_repetitive = "{id}/" in operations()[name]["path"] and name.startswith(
            ("worksheets", "samples")
        )
        is_wanted = not is_repetitive or name.endswith(("retrieve", "add_rows"))
        if response["Content-Type"] == JSON and is_wanted:
            is_long = name in ("scope_retrieve", "methods_list")
            example["response"] = shortened(response.json()) if is_long else response.json()
    EXAMPLES.write_text(json.dumps(examples, ensure_ascii=False, indent=1) + "\n", "utf-8")


def test_a_lims_does_the_whole_round(lims, analyst, manager, customer):
    tour = Tour(lims, analyst, manager, customer)
    tour.run()
    if os.environ.get("RECORD_API_EXAMPLES"):
        record_examples(lims.calls)

    # The publication's result, and the unrounded U of its reference case.
    (result,) = lims.get("results/?reference=LIMS-1043")["results"]
    assert (result["value"], result["expanded_uncertainty"]) == ("113.6", "1.2")
    (stated,) = lims.get(f"results/{result['id']}/")["statements"]
    assert (stated["in_scope"], stated["conformity"]["outcome"]) == (True, "pass")
    (row,) = tour.budget["rows"]
    assert tour.budget["is_frozen"]
    assert row["evaluation"]["expanded_uncertainty"] == pytest.approx(1.14492069)
    assert lims.post("evaluate/", row["request"]) == row["evaluation"]

    (document,) = lims.get(f"documents/?sample={tour.sample['id']}")["results"]
    assert (document["results"], document["worksheets"]) == ([result["id"]], [result["worksheet"]])
    assert tour.report_pdf == bytes(tour.report.pdf.content)
    assert document["pdf_sha256"] == hashlib.sha256(tour.report_pdf).hexdigest()
    assert lims.refusal("get", f"documents/{document['id']}/dcc/") == (404, [("", "not-found")])
    assert tour.worksheet_pdf.startswith(b"%PDF-")
    assert {(change["type"], change["id"]) for change in tour.changes} == {
        ("worksheet", result["worksheet"]),
        ("result", result["id"]),
        ("document", document["id"]),
    }

    trail = AuditEntry.objects.filter(subject=f"budgets.worksheet:{result['worksheet']}")
    assert {entry.channel for entry in trail.filter(user=analyst)} == {"api"}
    tests = lims.get(tour.received)["progress"]["tests"]
    assert {each["procedure_code"]: each["state"] for each in tests} == {
        "COND": "on-the-bench",
        "TURBIDEZ": "waiting",
        "CLORETO": "cancelled",
    }
    ((in_the_field,),) = tour.history["tests"].values()
    assert (in_the_field["result"]["value"], in_the_field["origin"]) == ("6.8", "field")
    assert set(lims.calls) == set(operations())


def test_the_examples_fit_the_schema(lims):
    for name, operation in operations().items():
        if body := operation.get("requestBody", {}).get("content", {}).get(JSON):
            assert "example" in body, name
            check_against(body["schema"], body["example"])
        for answer in operation["responses"].values():
            content = answer["content"].get(JSON, {})
            if "example" in content:
                check_against(content["schema"], content["example"])

    example = json.loads(EXAMPLES.read_text("utf-8"))["evaluate"]
    assert example["request"] == EVALUATION
    assert example["response"]["reported"] == lims.post("evaluate/", EVALUATION)["reported"]

"""What test reports and certificates both take from a snapshot."""

from collections.abc import Collection, Iterable

from django.utils.translation import gettext_noop

from budgets.models import Submission
from budgets.snapshot import rows_of
from budgets.snapshot.deviations import deviations_for
from reports.content import Json

# The figures of a statement that are for the reviewer, not for the customer.
REVIEWERS_OWN = ("in_scope", "cmc", "computed_uncertainty", "raised_from")
HEADING = (
    "id",
    "number",
    "reference",
    "measured_on",
    "place",
    "ambient_temperature",
    "ambient_humidity",
    "deviations",
)
# Not the computed U, which may lie below the CMC.
BUDGET = ("symbol", "label", "value", "unit", "standard_uncertainty", "dof", "rows")


def only(record: Json, names: Iterable[str]) -> Json:
    return {name: record[name] for name in names if name in record}


def without(record: Json, *names: str) -> Json:
    return {name: value for name, value in record.items() if name not in names}


def describe_worksheet(submission: Submission, sample_ids: Collection[int | None] = ()) -> Json:
    """For a document that holds these samples."""
    snapshot = submission.snapshot
    heading = only(snapshot["worksheet"], HEADING)
    heading["deviations"] = deviations_for(snapshot, sample_ids)
    samples = [row["sample"] for _stage, row in rows_of(snapshot) if row["sample"]]
    if len({sample["customer_id"] for sample in samples}) > 1:
        heading["reference"] = ""  # It may be another customer's order.
    return heading | {
        "procedure": snapshot["procedure"],
        "engine_version": snapshot["engine_version"],
        "sha256": submission.content.sha256,
    }


def describe_statement(statement: Json) -> Json:
    conformity = statement["conformity"]
    return without(statement, *REVIEWERS_OWN) | {
        "is_raised": statement["raised_from"] is not None,
        "conformity": conformity and without(conformity, "probability"),
    }


def deviations_of(snapshot: Json, stage: Json, row: Json) -> list[Json]:
    deviations = [
        only(found, ("code", "template", "params"))
        for found in snapshot["findings"]
        if found["deviation"]
        and found["stage"] in (None, stage["id"])
        and found["row"] in (None, row["id"])
    ]
    is_unquantified = row["statements"][0]["below_limit"]
    return [_without_value(each) for each in deviations] if is_unquantified else deviations


def _without_value(deviation: Json) -> Json:
    """Below the quantification limit, a reading would give the result away."""
    params = deviation["params"]
    if "value" not in params:
        return deviation
    if "label" in params:
        template = gettext_noop(
            "%(label)s: outside the calibrated range, %(low)s to %(high)s %(unit)s."
        )
    else:
        template = gettext_noop("The response lies outside the calibration line.")
    return deviation | {"template": template, "params": without(params, "value")}


def budget_of(row: Json) -> Json | None:
    """None below the quantification limit, where the value itself is not to be stated."""
    if row["statements"][0]["below_limit"]:
        return None
    result = row["result"]
    return only(result, BUDGET) | {
        "inputs": [only(each, ("symbol", "value")) for each in result["inputs"]],
        "steps": [only(step, BUDGET) for step in result["steps"]],
    }

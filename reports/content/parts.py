"""What test reports and certificates both take from a snapshot.

Every key is named, so that nothing new in a snapshot reaches a customer unasked.
"""

from collections.abc import Collection, Iterable, Mapping

from django.utils.translation import gettext_noop

from budgets.engine.format import Summary
from budgets.models import Submission
from budgets.snapshot import rows_of
from budgets.snapshot.deviations import deviations_for
from budgets.snapshot.format import (
    EvaluatedRow,
    RowData,
    Snapshot,
    StageData,
    Statement,
    WorksheetData,
)
from laboratory.services.conformity import Judgement, Verdict
from reports.content.format import Departure, PrintedBudget, PrintedStatement, PrintedTable, Source


def only(record: Mapping[str, object], names: Iterable[str]) -> dict[str, object]:
    return {name: record[name] for name in names if name in record}


def without(record: Mapping[str, object], *names: str) -> dict[str, object]:
    return {name: value for name, value in record.items() if name not in names}


def describe_worksheet(submission: Submission, sample_ids: Collection[int | None] = ()) -> Source:
    """For a document that holds these samples."""
    snapshot = submission.snapshot
    worksheet = snapshot["worksheet"]
    customers = {row["sample"]["customer_id"] for _stage, row in rows_of(snapshot) if row["sample"]}
    return {
        "id": worksheet["id"],
        "number": worksheet["number"],
        # In a shared batch it may be another customer's order.
        "reference": worksheet["reference"] if len(customers) <= 1 else "",
        "measured_on": worksheet["measured_on"],
        "place": worksheet["place"],
        "ambient_temperature": worksheet["ambient_temperature"],
        "ambient_humidity": worksheet["ambient_humidity"],
        "deviations": deviations_for(snapshot, sample_ids),
        "procedure": snapshot["procedure"],
        "engine_version": snapshot["engine_version"],
        "sha256": submission.content.sha256,
    }


def describe_statement(statement: Statement) -> PrintedStatement:
    conformity = statement["conformity"]
    return {
        "symbol": statement["symbol"],
        "label": statement["label"],
        "value": statement["value"],
        "expanded_uncertainty": statement["expanded_uncertainty"],
        "below_limit": statement["below_limit"],
        "quantification_limit": statement["quantification_limit"],
        "unit": statement["unit"],
        "coverage_factor": statement["coverage_factor"],
        "coverage": statement["coverage"],
        "coverage_probability": statement["coverage_probability"],
        "dof": statement["dof"],
        "is_error": statement["is_error"],
        "reference": statement["reference"],
        "indication": statement["indication"],
        "is_raised": statement["raised_from"] is not None,
        "conformity": _verdict(conformity) if conformity else None,
    }


def _verdict(judgement: Judgement) -> Verdict:
    return {
        "specification": judgement["specification"],
        "rule": judgement["rule"],
        "guard_factor": judgement["guard_factor"],
        "lower": judgement["lower"],
        "upper": judgement["upper"],
        "unit": judgement["unit"],
        "outcome": judgement["outcome"],
    }


def deviations_of(snapshot: Snapshot, stage: StageData, row: RowData) -> list[Departure]:
    deviations: list[Departure] = [
        {"code": found["code"], "template": found["template"], "params": found["params"]}
        for found in snapshot["findings"]
        if found["deviation"]
        and found["stage"] in (None, stage["id"])
        and found["row"] in (None, row["id"])
    ]
    is_unquantified = row["statements"][0]["below_limit"]
    return [_without_value(each) for each in deviations] if is_unquantified else deviations


def _without_value(deviation: Departure) -> Departure:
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
    return {"code": deviation["code"], "template": template, "params": without(params, "value")}


def budget_of(row: EvaluatedRow) -> PrintedBudget | None:
    """None below the quantification limit, where the value itself is not to be stated."""
    if row["statements"][0]["below_limit"]:
        return None
    result = row["result"]
    return {
        **_table(result),
        "inputs": [{"symbol": each["symbol"], "value": each["value"]} for each in result["inputs"]],
        "steps": [_table(step) for step in result["steps"]],
    }


def _table(summary: Summary) -> PrintedTable:
    return {
        "symbol": summary["symbol"],
        "label": summary["label"],
        "value": summary["value"],
        "unit": summary["unit"],
        "standard_uncertainty": summary["standard_uncertainty"],
        "dof": summary["dof"],
        "rows": summary["rows"],
    }


# Released as lists of keys, which the format now declares.
HEADING = tuple(key for key in Source.__annotations__ if key in WorksheetData.__annotations__)
BUDGET = tuple(PrintedTable.__annotations__)
REVIEWERS_OWN = tuple(Statement.__annotations__.keys() - PrintedStatement.__annotations__.keys())

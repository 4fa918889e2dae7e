"""A test report's samples, each with its results."""

from collections.abc import Sequence

from budgets.models import Result, Sample
from budgets.snapshot import evaluated_rows
from budgets.snapshot.format import EvaluatedRow, StageData
from reports.content.format import ReportedResult, ReportedSample
from reports.content.parts import budget_of, describe_statement, deviations_of


def describe_samples(results: Sequence[Result], with_budgets: bool) -> list[ReportedSample]:
    """A sample is described as it stands today: a manager may have corrected it since approval."""
    samples = Sample.objects.filter(pk__in={result.sample_id for result in results}).order_by("pk")
    return [
        {
            "number": sample.number,
            "name": sample.name,
            "matrix": sample.matrix,
            "received_on": sample.received_on.isoformat(),
            "condition": sample.condition,
            "customer_data": sample.customer_data,
            "results": [
                describe_result(result, with_budgets)
                for result in results
                if result.sample_id == sample.pk
            ],
        }
        for sample in samples
    ]


def stage_and_row(result: Result) -> tuple[StageData, EvaluatedRow]:
    for stage, row in evaluated_rows(result.submission.snapshot):
        if row["id"] == result.measurement_id:
            return stage, row
    raise LookupError(f"The snapshot behind {result.key} does not hold its row.")


def describe_result(result: Result, with_budget: bool) -> ReportedResult:
    stage, row = stage_and_row(result)
    return {
        "id": result.pk,
        "row": row["id"],
        "worksheet": result.worksheet_id,
        "statement": describe_statement(row["statements"][-1]),
        "deviations": deviations_of(result.submission.snapshot, stage, row),
        "budget": budget_of(row) if with_budget else None,
    }


# Released as a list of keys, which the format now declares.
SAMPLE = tuple(key for key in ReportedSample.__annotations__ if key != "results")

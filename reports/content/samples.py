"""A test report's samples, each with its results."""

from collections.abc import Sequence

from budgets.models import Result, Sample
from budgets.snapshot import find_row
from reports.content import Json
from reports.content.parts import budget_of, describe_statement, deviations_of

SAMPLE = ("number", "name", "matrix", "received_on", "condition", "customer_data")


def describe_samples(results: Sequence[Result], with_budgets: bool) -> list[Json]:
    """A sample is described as it stands today: a manager may have corrected it since approval."""
    samples = Sample.objects.filter(pk__in={result.sample_id for result in results}).order_by("pk")
    return [
        {name: getattr(sample, name) for name in SAMPLE}
        | {
            "results": [
                describe_result(result, with_budgets)
                for result in results
                if result.sample_id == sample.pk
            ]
        }
        for sample in samples
    ]


def stage_and_row(result: Result) -> tuple[Json, Json]:
    found = find_row(result.submission.snapshot, result.measurement_id)
    assert found is not None
    return found


def describe_result(result: Result, with_budget: bool) -> Json:
    stage, row = stage_and_row(result)
    return {
        "id": result.pk,
        "row": row["id"],
        "worksheet": result.worksheet_id,
        "statement": describe_statement(row["statements"][-1]),
        "deviations": deviations_of(result.submission.snapshot, stage, row),
        "budget": budget_of(row) if with_budget else None,
    }

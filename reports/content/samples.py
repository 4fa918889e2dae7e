"""A test report's samples, each with its results."""

from collections.abc import Sequence

from budgets.models import Result, Sample
from budgets.snapshot import evaluated_rows
from budgets.snapshot.format import EvaluatedRow, StageData
from reports.content.format import ReportedResult, ReportedSample
from reports.content.parts import budget_of, describe_statement, deviations_of
from reports.content.whole_sample import (
    absent_tests,
    describe_outside,
    describe_sampling,
    describe_sum,
    further_verdicts,
)
from reports.models import CarriedResult, Document, is_valid
from samples.sheets import sheets_of


def describe_samples(
    results: Sequence[Result],
    with_budgets: bool,
    is_accredited: bool = False,
    replaces: Document | None = None,
) -> list[ReportedSample]:
    """A sample is described as it stands today: a manager may have corrected it since approval."""
    samples = Sample.objects.filter(pk__in={result.sample_id for result in results}).order_by("pk")
    sheets = sheets_of(samples.select_related("specification"))
    elsewhere = _reports_by_row(list(sheets), replaces)
    described: list[ReportedSample] = []
    for sheet in sheets.values():
        sample, codes = sheet.sample, list(sheet.by_code)
        own = [result for result in results if result.sample_id == sample.pk]
        own.sort(key=lambda result: codes.index(result.procedure_code))
        described.append(
            {
                "number": sample.number,
                "name": sample.name,
                "matrix": sample.matrix,
                "received_on": sample.received_on.isoformat(),
                "condition": sample.condition,
                "customer_data": sample.customer_data,
                "sampling": describe_sampling(sheet.arrival) if sheet.arrival else None,
                "results": [describe_result(result, with_budgets) for result in own],
                "further": further_verdicts(sheet, own),
                "outside": describe_outside(sheet, is_accredited),
                "sum": describe_sum(sheet, own, elsewhere),
                "absent": absent_tests(sheet, own, elsewhere),
            }
        )
    return described


def _reports_by_row(sample_ids: list[int], replaces: Document | None) -> dict[int, str]:
    carried = CarriedResult.objects.filter(is_valid("document"), result__sample__in=sample_ids)
    others = carried.exclude(document=replaces) if replaces else carried
    return dict(others.values_list("result__measurement", "document__number"))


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
        "with_sampling": row["with_sampling"],
        "deviations": deviations_of(result.submission.snapshot, stage, row),
        "budget": budget_of(row) if with_budget else None,
    }


# Released as a list of keys, which the format now declares.
SAMPLE = ("number", "name", "matrix", "received_on", "condition", "customer_data")

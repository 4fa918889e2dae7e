"""Checks that frozen results are intact, and that today's engine still gives them."""

import math
from collections.abc import Iterator
from typing import Literal, get_args

from budgets.methods.evaluation import evaluate
from budgets.models import Submission
from budgets.snapshot import evaluated_rows, find_row
from budgets.snapshot.evaluating import only_what_is_stated
from budgets.snapshot.format import EvaluatedRow
from budgets.worksheets.services.submitting import relied_on
from laboratory.canonical import sha256

Figure = Literal["value", "standard_uncertainty", "coverage_factor", "expanded_uncertainty"]
FIGURES: tuple[Figure, ...] = get_args(Figure)
# Room for another processor's or library's last bits, and no more.
TOLERANCE = 1e-9


def check_submissions() -> Iterator[str]:
    """One line for each thing that differs."""
    submissions = Submission.objects.select_related("content", "worksheet")
    submissions = submissions.prefetch_related("reliances", "results")
    for submission in submissions.iterator(chunk_size=100):
        for fault in _faults(submission):
            yield f"Worksheet {submission.worksheet.number}, submission {submission.pk}: {fault}"


def _faults(submission: Submission) -> Iterator[str]:
    content = submission.content
    if sha256(content.text) != content.sha256:
        yield "the frozen results do not match their hash"
        return
    snapshot = submission.snapshot
    for _stage, row in evaluated_rows(snapshot):
        yield from _recompute(row, submission.engine_version)
    if {each.record for each in submission.reliances.all()} != set(relied_on(snapshot)):
        yield "the traceability index does not match the frozen results"
    for result in submission.results.all():
        found = find_row(snapshot, result.measurement_id)
        stated = found[1]["statements"][-1] if found else None
        if not stated or f"{result.value:f}" != (stated["below_limit"] or stated["value"]):
            yield f"result {result.pk} does not match the frozen results"


def _recompute(row: EvaluatedRow, engine_version: str) -> Iterator[str]:
    result = evaluate(only_what_is_stated(row["request"]))
    if "errors" in result:
        yield f"row {row['id']} is now refused: {result['errors'][0]['message']}"
        return
    frozen = row["result"]
    for name in FIGURES:
        slack = TOLERANCE * frozen["standard_uncertainty"] if name == "value" else 0
        if not math.isclose(result[name], frozen[name], rel_tol=TOLERANCE, abs_tol=slack):
            yield (
                f"row {row['id']}: {name} was frozen as {frozen[name]} by engine "
                f"{engine_version}, and is now {result[name]}"
            )

"""What a report tells of a sample besides the results of its worksheets."""

from collections.abc import Sequence
from datetime import datetime

from django.utils import timezone

from budgets.models import Procedure, Result
from budgets.snapshot.format import Named
from reports.content.format import Absent, FurtherVerdict, Outside, Sampling, Sum
from samples.catalogue import tests_ever_offered
from samples.limits import judge_further, judge_outside, judge_sum
from samples.models import Arrival
from samples.sheets import Sheet


def _local(moment: datetime) -> str:
    return timezone.localtime(moment).isoformat(timespec="minutes")


def _named(procedure: Procedure) -> Named:
    return {"name": procedure.name, "english_name": procedure.english_name}


def describe_sampling(arrival: Arrival) -> Sampling:
    return {
        "order": arrival.order.number,
        "reference": arrival.order.reference,
        "location": arrival.point.location,
        "sampled_at": _local(arrival.sampled_at),
        "received_at": _local(arrival.order.received_at),
        "sampled_by": arrival.sampled_by,
        "preservation": arrival.preservation,
        "temperature": None if arrival.temperature is None else f"{arrival.temperature:f}",
        "reservations": arrival.faults,
    }


def further_verdicts(sheet: Sheet, results: Sequence[Result]) -> list[FurtherVerdict]:
    return [
        {"row": result.measurement_id, "verdict": judged.verdict, "note": judged.note}
        for result in results
        if (judged := judge_further(sheet, result.procedure_code, result.figures))
    ]


def describe_outside(sheet: Sheet, is_accredited: bool) -> list[Outside]:
    results = sheet.outside_results
    procedures = tests_ever_offered() if results else {}
    described: list[Outside] = []
    for result in results:
        judged = judge_outside(sheet, result.procedure_code, result.figures)
        described.append(
            {
                **_named(procedures[result.procedure_code]),
                **result.figures,
                "source": result.source,
                "measured_on": result.measured_on.isoformat(),
                "method": result.method,
                "laboratory": result.laboratory,
                "accreditation_number": result.accreditation_number if is_accredited else "",
                "conformity": judged.verdict if judged else None,
                "note": judged.note if judged else None,
            }
        )
    return described


def describe_sum(sheet: Sheet, results: Sequence[Result], elsewhere: dict[int, str]) -> Sum | None:
    """Of the results that the customer has: in this report, or in an earlier one."""
    # Reversed, so that a laboratory's result comes before one from the field.
    known = {each.procedure_code: each.figures for each in reversed(sheet.outside_results)}
    for line in sheet.lines:
        for run in line.candidates:
            if run.result and run.row.pk in elsewhere:
                known[line.code] = run.result.figures
    known |= {result.procedure_code: result.figures for result in results}
    summed = judge_sum(sheet.sample.specification, known)
    if summed is None:
        return None
    return {**summed.figures, "terms": summed.terms, "conformity": summed.verdict}


def absent_tests(
    sheet: Sheet, results: Sequence[Result], elsewhere: dict[int, str]
) -> list[Absent]:
    """Of those that were asked for."""
    here = {result.procedure_code for result in results}
    absent: list[Absent] = []
    for line in sheet.lines:
        is_owed = line.asked and not line.asked.cancelled_because and not line.supplied
        if is_owed and line.procedure and line.code not in here:
            numbers = (elsewhere.get(run.row.pk) for run in line.candidates)
            absent.append({**_named(line.procedure), "document": next(filter(None, numbers), "")})
    return absent

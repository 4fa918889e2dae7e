"""Adding, cancelling and repeating a sample's tests, and choosing among their results.

Whatever sets a row aside gives the worksheets concerned, for whoever tracks what awaits issue.
"""

from collections.abc import Collection, Iterable

from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.engine.quantities import measures
from budgets.engine.units import normalise
from budgets.models import Measurement, Result, Sample, Worksheet
from budgets.worksheets.services.items import is_submitted
from budgets.worksheets.services.rows import remove_row
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.numbers import format_number
from laboratory.services.saving import require_reason, save_valid
from laboratory.writing import writing
from samples.catalogue import tests_in_use, unit_of
from samples.models import AskedTest, OutsideResult, SetAside
from samples.services.plans import require_in_use
from samples.sheets import Line, Run, TestState, sheet_of, sheets_of

LONGEST_REASON = 300


def _line(sample: Sample, code: str) -> Line:
    sheet = sheet_of(sample)
    if sheet.arrival and sheet.arrival.is_refused:
        raise Refused(_("This sample was refused on arrival."), code="wrong-state")
    return sheet.by_code.get(code) or Line(code, None)


def _existing_line(sample: Sample, code: str) -> Line:
    line = _line(sample, code)
    if line.is_void:
        raise Refused(_("The sample has no such test."), code="not-found", field="procedure_code")
    return line


def _ask(sample: Sample, line: Line, runs: int) -> AskedTest:
    asked = line.asked or AskedTest(sample=sample, procedure_code=line.code)
    asked.runs_wanted, asked.cancelled_because, asked.is_open = runs, "", True
    return save_valid(asked)


def _runs_made(line: Line) -> int:
    return len({run.worksheet.pk for run in line.live_runs})


def add_test(*, user: User, sample: Sample, code: str) -> AskedTest:
    """A test that was cancelled is asked for anew."""
    require_role(user, BENCH)
    with writing(user):
        require_in_use([code], "procedure_code")
        line = _line(sample, code)
        if not line.is_void and line.state != TestState.CANCELLED:
            message = _("The sample already has this test.")
            raise Refused(message, code="duplicate", field="procedure_code")
        return _ask(sample, line, _runs_made(line) + 1)


def repeat_test(*, user: User, sample: Sample, code: str, reason: str) -> AskedTest:
    require_role(user, BENCH)
    with writing(user, reason=require_reason(reason, longest=LONGEST_REASON)):
        require_in_use([code], "procedure_code")
        line = _existing_line(sample, code)
        if line.state not in (TestState.IN_REVIEW, TestState.APPROVED, TestState.TO_CHOOSE):
            raise Refused(_("Only a test that has a result can be repeated."), code="wrong-state")
        return _ask(sample, line, _runs_made(line) + 1)


def cancel_test(*, user: User, sample: Sample, code: str, reason: str) -> list[Worksheet]:
    """Its rows leave the drafts. To drop a result that was approved is a manager's decision."""
    require_role(user, BENCH)
    reason = require_reason(reason, longest=LONGEST_REASON)
    with writing(user, reason=reason):
        line = _existing_line(sample, code)
        if line.state == TestState.CANCELLED or line.supplied:
            raise Refused(_("This test is not open to cancelling."), code="wrong-state")
        if any(run.worksheet.state == Worksheet.State.SUBMITTED for run in line.candidates):
            message = _("Its worksheet is under review. Have it approved or returned first.")
            raise Refused(message, code="wrong-state")
        frozen = [run for run in line.candidates if run.result]
        if frozen:
            require_role(user, MANAGERS)
        for run in line.candidates:
            if run not in frozen:
                remove_row(user=user, row=run.row, reason=reason)
        asked = line.asked or AskedTest(sample=sample, procedure_code=code)
        asked.cancelled_because, asked.is_open = reason, False
        save_valid(asked)
        return _set_aside(sample, frozen, reason)


def choose_result(
    *, user: User, sample: Sample, worksheet: Worksheet, reason: str
) -> list[Worksheet]:
    """The report takes that worksheet's result. The others stay on record."""
    require_role(user, MANAGERS)
    reason = require_reason(reason, longest=LONGEST_REASON)
    with writing(user, reason=reason):
        line = _existing_line(sample, worksheet.procedure.code)
        chosen = [run for run in line.live_runs if run.worksheet == worksheet and run.result]
        others = [run for run in line.candidates if run.worksheet != worksheet]
        if not chosen or not all(run.result for run in others):
            message = _("Choose once all the runs of this test are approved.")
            raise Refused(message, code="wrong-state")
        for run in chosen:
            if run.set_aside:
                run.set_aside.delete()
        _ask(sample, line, _runs_made(line))
        return [worksheet, *_set_aside(sample, others, reason)]


def _set_aside(sample: Sample, runs: list[Run], reason: str) -> list[Worksheet]:
    for run in runs:
        SetAside.objects.create(sample=sample, row=run.row, reason=reason)
    return [run.worksheet for run in runs]


def close_reported(results: Iterable[Result]) -> None:
    """Call inside the `writing` that issues them."""
    reported = {(result.sample_id, result.procedure_code) for result in results}
    for asked in AskedTest.objects.filter(sample__in={each for each, _code in reported}):
        if asked.is_open and (asked.sample_id, asked.procedure_code) in reported:
            asked.is_open = False
            asked.save(update_fields=["is_open"])


def reopen_tests(worksheet: Worksheet) -> None:
    """Its rows may now be dropped, and their tests must then be found by the work list."""
    for line in _asked_lines(worksheet):
        _mark(line, is_open=True)


def close_tests(worksheet: Worksheet, *, but: Collection[int | None]) -> None:
    """For one that was approved again. `but` are the samples that still await their report."""
    for line in _asked_lines(worksheet):
        if line.asked and line.asked.sample_id not in but and line.state == TestState.APPROVED:
            _mark(line, is_open=False)


def _asked_lines(worksheet: Worksheet) -> list[Line]:
    """Those that take their result from this worksheet."""
    rows = Measurement.objects.filter(stage__worksheet=worksheet)
    sheets = sheets_of(Sample.objects.filter(pk__in=rows.values("sample")))
    return [
        line
        for sheet in sheets.values()
        if not (sheet.arrival and sheet.arrival.is_refused)
        for line in sheet.lines
        if line.state != TestState.CANCELLED
        and any(run.worksheet == worksheet for run in line.candidates)
    ]


def _mark(line: Line, *, is_open: bool) -> None:
    if line.asked and line.asked.is_open != is_open:
        line.asked.is_open = is_open
        line.asked.save(update_fields=["is_open"])


def _require_may_correct(user: User, result: OutsideResult, reason: str) -> None:
    require_reason(reason)
    if is_submitted(result.sample):
        require_role(user, MANAGERS)


def save_outside_result(*, user: User, result: OutsideResult, reason: str = "") -> OutsideResult:
    """Another lab's result stands in for the test, which then leaves the work list."""
    require_role(user, BENCH)
    with writing(user, reason=reason):
        if result.pk:
            _require_may_correct(user, result, reason)
        require_in_use([result.procedure_code], "procedure_code")
        _check_figures(result)
        if result.source == OutsideResult.Source.OTHER_LAB:
            _stand_in(result)
        return save_valid(result)


def _check_figures(result: OutsideResult) -> None:
    own_unit = unit_of(tests_in_use()[result.procedure_code])
    result.unit = normalise(result.unit) or own_unit
    if not measures(result.unit, own_unit):
        message = _("Use %(unit)s, or a unit that converts to it.") % {"unit": own_unit}
        raise Refused(message, code="unit", field="unit")
    is_impossible = result.value < 0 and own_unit not in ("°C", "mV")
    if is_impossible or (own_unit == "pH" and result.value > 14):
        message = _("%(code)s cannot be %(value)s. Check it.")
        figures = {"code": result.procedure_code, "value": format_number(result.value)}
        raise Refused(message % figures, code="invalid", field="value")
    expanded = result.expanded_uncertainty
    if expanded is not None and (expanded <= 0 or result.is_below_limit):
        message = _("U is above zero, and a result below the limit has none.")
        raise Refused(message, code="invalid", field="expanded_uncertainty")
    if result.measured_on > timezone.localdate():
        raise Refused(_("That day has not come yet."), code="invalid", field="measured_on")


def _stand_in(result: OutsideResult) -> None:
    if not result.laboratory.strip():
        raise Refused(_("Name the laboratory."), code="required", field="laboratory")
    line = _line(result.sample, result.procedure_code)
    if line.candidates:
        message = _("This test is on one of our worksheets. Cancel it first.")
        raise Refused(message, code="wrong-state", field="procedure_code")
    if line.asked:
        line.asked.is_open, line.asked.cancelled_because = False, ""
        line.asked.save()


def remove_outside_result(*, user: User, result: OutsideResult, reason: str) -> None:
    """The audit trail keeps it. A test that it stood in for waits again."""
    require_role(user, BENCH)
    with writing(user, reason=reason):
        _require_may_correct(user, result, reason)
        line = _line(result.sample, result.procedure_code)
        if line.asked and line.supplied == result:
            _ask(result.sample, line, _runs_made(line) + 1)
        result.delete()

"""The decisions that move a worksheet on, or back. Each says why it refuses."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db.models import Min
from django.utils.translation import gettext as _

from budgets.models import Decision, Purpose, Result, Solution, Submission, Worksheet
from budgets.snapshot import figure, rows_of, seam
from budgets.snapshot.findings import at_level
from budgets.snapshot.format import Row, Snapshot
from budgets.worksheets.services.editing import reload, require_state
from budgets.worksheets.services.rechecking import register_errors
from budgets.worksheets.services.submitting import Blocked
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.numbering import take_number
from laboratory.services.saving import require_reason
from laboratory.writing import writing

SOLUTION_PREFIX = "SOL"
State, Verdict = Worksheet.State, Decision.Verdict


@contextmanager
def _deciding(
    decision: Decision, *, start: Worksheet.State, end: Worksheet.State, revision: int | None
) -> Iterator[None]:
    worksheet = decision.worksheet
    with writing(decision.decided_by, reason=decision.comment):
        reload(worksheet)
        require_state(worksheet, start)
        reload(worksheet, revision)
        decision.submission = worksheet.submission
        if end == State.CANCELLED:
            seam.tell(lambda follower: follower.withdrawing(worksheet, None))
        yield
        decision.save()
        if end != State.APPROVED:
            worksheet.submission, worksheet.awaits_issue = None, False
        worksheet.state = end
        worksheet.revision += 1
        worksheet.save()
        if end == State.APPROVED:
            seam.tell(lambda follower: follower.approved(worksheet))


def worked_on(user: User, worksheet: Worksheet) -> bool:
    return worksheet.contributions.filter(user=user).exists()


def warning_codes(snapshot: Snapshot) -> list[str]:
    return list(dict.fromkeys(found["code"] for found in at_level(snapshot, "warning")))


def approve(
    *,
    user: User,
    worksheet: Worksheet,
    revision: int | None = None,
    reasons: dict[str, str] | None = None,
    comment: str = "",
) -> Decision:
    """`reasons` holds the reviewer's reason for accepting each kind of warning, by its code."""
    require_role(user, MANAGERS)
    decision = Decision(
        worksheet=worksheet, verdict=Verdict.APPROVED, decided_by=user, comment=comment.strip()
    )
    with _deciding(decision, start=State.SUBMITTED, end=State.APPROVED, revision=revision):
        submission = worksheet.submission
        assert submission is not None
        if worked_on(user, worksheet):
            message = _("You worked on this worksheet, so someone else must approve it.")
            raise Refused(message, code="own-work")
        if errors := register_errors(worksheet):
            raise Blocked(errors)
        decision.reasons = {
            code: require_reason((reasons or {}).get(code, ""), field=f"reason-{code}")
            for code in warning_codes(submission.snapshot)
        }
        rows = [row for _stage, row in rows_of(submission.snapshot) if not row["control"]]
        results = [_record_result(submission, row) for row in rows]
        if worksheet.procedure.purpose == Purpose.SOLUTION:
            _record_solution(worksheet, results[0])
        else:
            worksheet.awaits_issue = bool(results)
    return decision


def _record_result(submission: Submission, row: Row) -> Result:
    stated = row["statements"][-1]
    item = row["sample"] or submission.snapshot["device"]
    return Result.objects.create(
        worksheet_id=submission.worksheet_id,
        submission=submission,
        measurement_id=row["id"],
        procedure_code=submission.snapshot["procedure"]["code"],
        customer_id=item["customer_id"] if item else None,
        sample_id=row["sample"]["id"] if row["sample"] else None,
        value=figure(stated["below_limit"] or stated["value"]),
        expanded_uncertainty=stated["expanded_uncertainty"],
        unit=stated["unit"],
    )


def _record_solution(worksheet: Worksheet, result: Result) -> None:
    """Correcting its worksheet does not make a discarded solution fit again."""
    assert worksheet.expires_on is not None
    earlier = Solution.objects.filter(result__worksheet=worksheet)
    Solution.objects.create(
        number=take_number(SOLUTION_PREFIX),
        result=result,
        procedure=worksheet.procedure,
        prepared_on=worksheet.measured_on,
        expires_on=worksheet.expires_on,
        discarded_on=earlier.aggregate(day=Min("discarded_on"))["day"],
    )


def _move(
    user: User,
    worksheet: Worksheet,
    verdict: Decision.Verdict,
    states: tuple[Worksheet.State, Worksheet.State],
    comment: str,
    revision: int | None,
) -> Decision:
    comment = require_reason(comment, field="comment")
    decision = Decision(worksheet=worksheet, verdict=verdict, decided_by=user, comment=comment)
    with _deciding(decision, start=states[0], end=states[1], revision=revision):
        return decision


def send_back(
    *, user: User, worksheet: Worksheet, comment: str, revision: int | None = None
) -> Decision:
    require_role(user, MANAGERS)
    states = (State.SUBMITTED, State.DRAFT)
    return _move(user, worksheet, Verdict.RETURNED, states, comment, revision)


def recall(
    *, user: User, worksheet: Worksheet, comment: str, revision: int | None = None
) -> Decision:
    """Whoever worked on a submitted worksheet may take it back before it is reviewed."""
    require_role(user, BENCH)
    if not worked_on(user, worksheet):
        raise Refused(_("Only someone who worked on it can take it back."), code="forbidden")
    states = (State.SUBMITTED, State.DRAFT)
    return _move(user, worksheet, Verdict.RECALLED, states, comment, revision)


def reopen(
    *, user: User, worksheet: Worksheet, comment: str, revision: int | None = None
) -> Decision:
    """The approved results stay on record, and so do documents issued from them, until amended."""
    require_role(user, MANAGERS)
    states = (State.APPROVED, State.DRAFT)
    return _move(user, worksheet, Verdict.REOPENED, states, comment, revision)


def cancel(
    *, user: User, worksheet: Worksheet, comment: str, revision: int | None = None
) -> Decision:
    """Once it has been approved, documents may rest on it: then it is a manager's decision."""
    require_role(user, MANAGERS if worksheet.results.exists() else BENCH)
    states = (State.DRAFT, State.CANCELLED)
    return _move(user, worksheet, Verdict.CANCELLED, states, comment, revision)


def discard_solution(*, user: User, solution: Solution, day: date, reason: str) -> None:
    """From `day` on, no worksheet that uses it can be submitted or approved."""
    require_role(user, BENCH)
    with writing(user, reason=require_reason(reason)):
        solution.refresh_from_db()
        if solution.discarded_on and solution.discarded_on <= day:
            raise Refused(_("This solution was already discarded."), code="wrong-state")
        solution.discarded_on = day
        solution.save()

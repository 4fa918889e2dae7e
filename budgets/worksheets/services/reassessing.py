"""After an upgrade, finds the frozen results that the corrected rules would change."""

from time import monotonic

from django.db.models import F, QuerySet

from budgets.models import Reassessment, Submission, Unassessed, Worksheet
from budgets.snapshot.format import Finding
from budgets.worksheets.services.corrected_rules import CODE, check_what_was_printed
from budgets.worksheets.services.rechecking import recheck
from laboratory.access import MANAGERS, require_role
from laboratory.models import User
from laboratory.services.saving import require_reason
from laboratory.writing import writing

CODES = (CODE, "wrong-unit", "deviation-of-several-customers")
# One request's share of the work, so that a page can show its progress.
SECONDS_AT_A_TIME = 2
MOST_AT_A_TIME = 500


def reassess_some(*, user: User) -> None:
    require_role(user, MANAGERS)
    deadline = monotonic() + SECONDS_AT_A_TIME
    waiting = Unassessed.objects.select_related("submission__worksheet__procedure")
    for each in waiting.order_by("-pk")[:MOST_AT_A_TIME]:
        submission = each.submission
        findings = _findings(submission)
        with writing(user):
            was_waiting, _counts = Unassessed.objects.filter(pk=each.pk).delete()
            if was_waiting and findings:
                Reassessment.objects.create(
                    worksheet=submission.worksheet, submission=submission, findings=findings
                )
        if monotonic() > deadline:
            return


def _findings(submission: Submission) -> list[Finding]:
    worksheet, snapshot = submission.worksheet, submission.snapshot
    if worksheet.submission_id != submission.pk:
        return []
    found = [each for each in recheck(worksheet, snapshot) if each["code"] in CODES]
    if worksheet.state == Worksheet.State.APPROVED:
        found += check_what_was_printed(snapshot)
    return found


def open_reassessments() -> QuerySet[Reassessment]:
    return Reassessment.objects.filter(kept_because="", worksheet__submission=F("submission"))


def keep(*, user: User, reassessment: Reassessment, reason: str) -> None:
    """It leaves the list. A figure that would change still cannot go into a new document."""
    require_role(user, MANAGERS)
    reassessment.kept_because = require_reason(reason)
    with writing(user, reason=reason):
        reassessment.save()

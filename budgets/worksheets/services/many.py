"""Approving many worksheets at once. Whatever has a warning is left out for its own look."""

from django.utils.translation import gettext as _

from budgets.models import Worksheet
from budgets.snapshot import seam
from budgets.snapshot.findings import at_level
from budgets.snapshot.wording import sentence
from budgets.worksheets.services import review
from budgets.worksheets.services.editing import require_state
from budgets.worksheets.services.rechecking import recheck
from laboratory.errors import Refused
from laboratory.models import User


def why_alone(user: User, worksheet: Worksheet) -> str:
    """The first reason why this submitted worksheet cannot be approved among many, if any."""
    assert worksheet.submission is not None
    snapshot = worksheet.submission.snapshot
    if review.worked_on(user, worksheet):
        return _("You worked on this worksheet, so someone else must approve it.")
    if snapshot["worksheet"]["deviations"].strip():
        return _("It records a deviation from the method.")
    if worksheet.submissions.count() > 1:
        return _("It was submitted before. See what has changed.")
    findings = at_level(snapshot, "warning") or recheck(worksheet)
    if findings := findings or seam.ask("advising", worksheet, snapshot):
        return sentence(findings[0])
    return ""


def approve_among_many(*, user: User, worksheet: Worksheet, revision: int) -> None:
    require_state(worksheet, Worksheet.State.SUBMITTED)
    if reason := why_alone(user, worksheet):
        raise Refused(reason, code="needs-a-look")
    review.approve(user=user, worksheet=worksheet, revision=revision)

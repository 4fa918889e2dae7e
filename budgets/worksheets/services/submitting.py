"""Submitting freezes a worksheet's requests, results and the engine's version."""

import secrets
from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from budgets.models import FrozenContent, Reliance, Submission, Worksheet
from budgets.snapshot import resources_of, seam
from budgets.snapshot.build import take_snapshot
from budgets.snapshot.evaluating import with_monte_carlo
from budgets.snapshot.findings import at_level
from budgets.snapshot.format import Finding, Picked, Snapshot
from budgets.snapshot.wording import sentence
from budgets.worksheets.services.editing import editing, reload, require_state
from budgets.worksheets.services.rechecking import register_errors
from laboratory.access import BENCH, require_role
from laboratory.canonical import canonical_json, sha256
from laboratory.errors import Refused, Stale
from laboratory.models import User

SHOWN_ERRORS = 3


class Blocked(Refused):
    """The worksheet has findings of level error."""

    def __init__(self, findings: list[Finding]) -> None:
        reasons = list(dict.fromkeys(map(sentence, findings)))
        super().__init__(" ".join(reasons[:SHOWN_ERRORS]), code="blocked")
        self.findings = findings


def require_no_errors(snapshot: Snapshot) -> None:
    if errors := at_level(snapshot, "error"):
        raise Blocked(errors)


def submit(
    *,
    user: User,
    worksheet: Worksheet,
    revision: int | None = None,
    along_with: Callable[[], None] | None = None,
) -> Submission:
    """Monte Carlo runs first, with no lock held; if anything moved meanwhile, nothing is frozen.

    `along_with` is called inside the transaction that freezes it.
    """
    require_role(user, BENCH)
    reload(worksheet, revision)
    require_state(worksheet, Worksheet.State.DRAFT)
    revision = worksheet.revision
    before = take_snapshot(worksheet)
    require_no_errors(before)
    # What lies behind each solution takes too many queries to check at every keystroke.
    if errors := register_errors(worksheet, before):
        raise Blocked(errors)
    seed = secrets.randbelow(2**31)
    snapshot = take_snapshot(worksheet, with_monte_carlo(worksheet.procedure, seed))
    require_no_errors(snapshot)

    with editing(user, worksheet, revision=revision):
        now = take_snapshot(worksheet)
        if (now["stages"], now["findings"]) != (before["stages"], before["findings"]):
            raise Stale(_("The register changed while you were submitting. Try again."))
        text = canonical_json({**snapshot, "worksheet": now["worksheet"]})
        submission = Submission.objects.create(
            worksheet=worksheet,
            content=FrozenContent.objects.create(
                worksheet=worksheet, text=text, sha256=sha256(text)
            ),
            engine_version=snapshot["engine_version"],
            submitted_by=user,
        )
        day = worksheet.measured_on
        Reliance.objects.bulk_create(
            Reliance(submission=submission, record=record, through=through, measured_on=day)
            for record, through in relied_on(snapshot).items()
        )
        worksheet.state, worksheet.submission = Worksheet.State.SUBMITTED, submission
        seam.tell(lambda follower: follower.submitted(worksheet, now))
        if along_with:
            along_with()
    return submission


def relied_on(snapshot: Snapshot) -> dict[str, str]:
    """Each record's key, with the solution it is reached through; direct use comes first."""
    found: dict[str, str] = {}
    for key, through in _walk(resources_of(snapshot), through=""):
        if key not in found or not through:
            found[key] = through
    return found


def _walk(resources: list[Picked], through: str) -> Iterator[tuple[str, str]]:
    for resource in resources:
        yield resource["key"], through
        if resource["certificate"]:
            yield resource["certificate"]["key"], through
        if resource["kind"] == "solution":
            yield from _walk(resource["resources"], through or resource["code"])

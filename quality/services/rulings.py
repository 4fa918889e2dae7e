"""Deciding on a run that is out of control, and finding the samples that it puts in doubt."""

from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext as _

from budgets.models import Measurement, Worksheet
from budgets.snapshot.build import snapshot_of
from budgets.worksheets.services import review
from budgets.worksheets.services.editing import reload
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import require_reason, save_valid
from laboratory.writing import writing
from quality import checks, runs
from quality.models import Point, Ruling, Series
from quality.studies.control_chart import OUT_OF_CONTROL

MOST_SAMPLES = 500
State = Worksheet.State


def may_be_ruled(worksheet: Worksheet) -> bool:
    """A run that the analyst cancelled can still have its cause put on record."""
    if worksheet.state == State.CANCELLED:
        has_failed = worksheet.control_points.filter(status__in=OUT_OF_CONTROL).exists()
        return has_failed and not worksheet.rulings.filter(decision=Ruling.Decision.REPEAT).exists()
    is_submitted = worksheet.state == State.SUBMITTED
    return is_submitted and checks.awaits_ruling(worksheet, snapshot_of(worksheet))


def rule(
    *,
    user: User,
    worksheet: Worksheet,
    cause: str,
    decision: str,
    reason: str = "",
    revision: int | None = None,
) -> Ruling:
    """To repeat cancels the worksheet, which sends its samples back to the work list."""
    require_role(user, MANAGERS)
    cause = require_reason(cause, field="cause")
    with writing(user, reason=cause):
        reload(worksheet, revision)
        if not may_be_ruled(worksheet):
            raise Refused(_("This run awaits no decision."), code="wrong-state")
        if decision == Ruling.Decision.RELEASE:
            reason = _require_releasable(user, worksheet, reason)
        ruling = Ruling(
            worksheet=worksheet,
            submission=worksheet.submission,
            cause=cause,
            decision=decision,
            reason=reason.strip(),
            decided_by=user,
        )
        save_valid(ruling)
        if decision == Ruling.Decision.REPEAT and worksheet.state == State.SUBMITTED:
            review.send_back(user=user, worksheet=worksheet, comment=cause)
            review.cancel(user=user, worksheet=worksheet, comment=cause)
    return ruling


def _require_releasable(user: User, worksheet: Worksheet, reason: str) -> str:
    if worksheet.state != State.SUBMITTED:
        message = _("A cancelled worksheet has no results to release.")
        raise Refused(message, code="wrong-state", field="decision")
    if review.worked_on(user, worksheet):
        message = _("You worked on this worksheet, so someone else must release it.")
        raise Refused(message, code="own-work", field="decision")
    return require_reason(reason)


@dataclass(frozen=True)
class InDoubt:
    # The last good result of the control that went longest without one. None if it never had one.
    last_good: Point | None
    # The newest first.
    rows: list[Measurement]
    has_more: bool


def _until(worksheet: Worksheet, day: str, id: str) -> Q:
    on_the_day = Q(**{day: worksheet.measured_on, f"{id}__lte": worksheet.pk})
    return Q(**{f"{day}__lt": worksheet.measured_on}) | on_the_day


def samples_in_doubt(worksheet: Worksheet, failed: set[Series]) -> InDoubt:
    """Those of this run, and of the runs between it and the last good control."""
    last_goods = [_last_good(series, worksheet) for series in failed]
    found = [point for point in last_goods if point]
    since = None
    if len(found) == len(last_goods):
        since = min(found, key=lambda point: (point.measured_on, point.pk), default=None)
    earlier = Worksheet.objects.filter(
        _until(worksheet, "measured_on", "pk"), procedure__code=worksheet.procedure.code
    )
    if since and since.worksheet:
        earlier = earlier.exclude(_until(since.worksheet, "measured_on", "pk"))
    elif since:
        earlier = earlier.filter(measured_on__gte=since.measured_on)
    earlier = earlier.filter(Q(pk=worksheet.pk) | ~Q(state=State.CANCELLED))
    rows = Measurement.objects.filter(
        stage__worksheet__in=earlier, sample__isnull=False, left_out_reason=""
    )
    newest = rows.select_related("sample__customer", "stage__worksheet").order_by("-stage", "pk")
    listed = list(newest[: MOST_SAMPLES + 1])
    return InDoubt(since, listed[:MOST_SAMPLES], len(listed) > MOST_SAMPLES)


def _last_good(series: Series, worksheet: Worksheet) -> Point | None:
    """A run in which the control both passed and failed was not a good one."""
    points = runs.points_before(series, worksheet).counted()
    points = points.filter(Q(worksheet=None) | _until(worksheet, "measured_on", "worksheet"))
    bad_runs = series.points.filter(status__in=OUT_OF_CONTROL, worksheet__isnull=False)
    good = points.exclude(status__in=OUT_OF_CONTROL)
    return good.exclude(worksheet__in=bad_runs.values("worksheet")).first()

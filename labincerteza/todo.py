"""What waits for a person. Its queries start from open work, never from history."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from budgets.models import Contribution, Decision, Solution, Worksheet
from budgets.worksheets.views.worksheets import listed
from instruments.validity import Due, due_soon
from laboratory.models import User
from reports.services.results import never_stated

SHOWN = 10
# Solutions last weeks, so the register's month of notice would list them all.
SOLUTION_NOTICE = timedelta(days=7)
SENT_BACK = (Decision.Verdict.RETURNED, Decision.Verdict.REOPENED)


@dataclass
class Queue:
    rows: list[Any]
    count: int

    def __bool__(self) -> bool:
        return bool(self.count)

    @property
    def has_more(self) -> bool:
        return self.count > len(self.rows)


def _queue(worksheets: QuerySet[Worksheet]) -> Queue:
    """What has waited longest comes first."""
    ids = sorted(worksheets.order_by().values_list("pk", flat=True))
    rows = _with_last_decision(listed(Worksheet.objects.filter(pk__in=ids[:SHOWN])))
    return Queue(list(rows.order_by("pk")), len(ids))


def _with_last_decision(worksheets: QuerySet[Worksheet]) -> QuerySet[Any]:
    last = Decision.objects.filter(worksheet=OuterRef("pk")).order_by("-pk")[:1]
    return worksheets.annotate(
        verdict=Subquery(last.values("verdict")), comment=Subquery(last.values("comment"))
    )


def _worked_on_by(user: User) -> Exists:
    return Exists(Contribution.objects.filter(worksheet=OuterRef("pk"), user=user))


def own_work(user: User) -> dict[str, Queue]:
    mine = Worksheet.objects.filter(_worked_on_by(user))
    drafts = _with_last_decision(mine.filter(state=Worksheet.State.DRAFT))
    return {
        "returned": _queue(drafts.filter(verdict__in=SENT_BACK)),
        "drafts": _queue(drafts.filter(Q(verdict=None) | ~Q(verdict__in=SENT_BACK))),
        "submitted": _queue(mine.filter(state=Worksheet.State.SUBMITTED)),
    }


def to_review(user: User) -> Queue:
    return _queue(Worksheet.objects.filter(~_worked_on_by(user), state=Worksheet.State.SUBMITTED))


def to_issue() -> Queue:
    """Each row has the `customers` for whom it has a result that no valid document carries."""
    queue = _queue(Worksheet.objects.filter(awaits_issue=True))
    results = list(never_stated().filter(worksheet__in=queue.rows).select_related("customer"))
    for worksheet in queue.rows:
        customers = (each.customer for each in results if each.worksheet_id == worksheet.pk)
        worksheet.customers = list(dict.fromkeys(customers))
    return queue


def due(today: date) -> list[Due]:
    found = due_soon(today)
    solutions = Solution.objects.filter(
        expires_on__range=(today - SOLUTION_NOTICE, today + SOLUTION_NOTICE), discarded_on=None
    )
    for solution in solutions.select_related("procedure", "result__worksheet").order_by():
        if solution.is_approved:
            day = solution.expires_on
            found.append(Due(solution, _("Expiry of the solution"), day, overdue=day < today))
    return sorted(found, key=lambda each: each.date)

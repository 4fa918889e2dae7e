"""The home page's lists, as lines of an e-mail. It names no customer and gives no result."""

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labincerteza import todo
from labincerteza.unattended.troubles import troubles
from laboratory.access import BENCH
from laboratory.models import Role, User
from quality.to_do import tasks_for
from samples.services.worklist import work_list


def digest_for(person: User) -> list[str]:
    lines = troubles() if person.administers else []
    if person.role not in BENCH:
        return lines
    queues = {_("Returned to me"): todo.own_work(person)["returned"]}
    if person.role == Role.MANAGER:
        queues |= {
            _("Awaiting review"): todo.to_review(person),
            _("Awaiting issue"): todo.to_issue(),
        }
    lines += [f"{title}: {queue.count}" for title, queue in queues.items() if queue]
    if person.role == Role.MANAGER:
        lines += [f"{task.name}: {task.text}" for task in tasks_for(person)]
    for group in work_list():
        line = f"{_('Waiting')}: {group.procedure.title}, {len(group.waiting)}"
        if due_at := group.waiting[0].due_at:
            first = date_format(timezone.localtime(due_at), "SHORT_DATETIME_FORMAT")
            line += f" ({_('Holding time ends')}: {first})"
        lines.append(line)
    for each in todo.due(timezone.localdate()):
        lines.append(f"{each.reason}: {each.record}, {date_format(each.date, 'SHORT_DATE_FORMAT')}")
    return lines

"""What `quality` puts on a manager's home page."""

from typing import NamedTuple

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.translation import gettext as _

from budgets.models import Worksheet
from laboratory.models import User
from quality.claims import doubted_procedures
from quality.models import Point, Ruling, Study
from quality.services.rounds import rounds_needing_action
from quality.studies.control_chart import OUT_OF_CONTROL
from quality.views.procedures import page_of_code


class Task(NamedTuple):
    url: str
    name: str
    text: str


def _undecided_runs() -> list[Worksheet]:
    failed = Point.objects.filter(status__in=OUT_OF_CONTROL, worksheet__isnull=False)
    ruled = Exists(Ruling.objects.filter(worksheet=OuterRef("pk")))
    return list(Worksheet.objects.filter(~ruled, pk__in=failed.values("worksheet")).order_by("pk"))


def tasks_for(user: User) -> list[Task]:
    too_small = _("Its U is too small. New worksheets carry a warning until it is corrected.")
    failed = _("Out of control. Record the cause and the decision.")
    scored = _("A bad score in proficiency. Record what was done.")
    waiting = Study.objects.filter(state=Study.State.SUBMITTED).defer("data", "text")
    runs = [each for each in _undecided_runs() if each.state != Worksheet.State.DRAFT]
    return [
        *(Task(page_of_code(each.code), each.title, too_small) for each in doubted_procedures()),
        *(Task(reverse("run-controls", args=[each.pk]), each.number, failed) for each in runs),
        *(
            Task(f"{page_of_code(each.procedure_code)}#proficiency", str(each), scored)
            for each in rounds_needing_action()
        ),
        *(
            Task(each.get_absolute_url(), str(each), _("Awaiting review"))
            for each in waiting
            if not each.is_work_of(user)
        ),
    ]

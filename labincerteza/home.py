"""The home page: each role's to-do list."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from budgets.models import Unassessed
from budgets.worksheets.services.reassessing import open_reassessments
from labincerteza import todo
from labincerteza.first_steps import first_steps
from labincerteza.todo import SENT_BACK as SENT_BACK
from labincerteza.todo import SHOWN as SHOWN
from labincerteza.todo import SOLUTION_NOTICE as SOLUTION_NOTICE
from labincerteza.todo import Queue as Queue
from labincerteza.unattended.troubles import troubles
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.models import Role
from quality.to_do import tasks_for
from reports.services.results import documents_in_doubt
from samples.services.worklist import work_list

QUEUES = ("returned", "drafts", "submitted", "to_review", "to_issue")


@allow(EVERYONE)
def home(request: SignedInRequest) -> HttpResponse:
    user = request.user
    work: dict[str, object] = dict.fromkeys(QUEUES)
    if user.role in BENCH:
        work |= todo.own_work(user)
    work["waiting"] = work_list()
    if user.role != Role.ANALYST:
        work |= {
            "to_review": todo.to_review(user),
            "to_issue": todo.to_issue(),
            "in_doubt": documents_in_doubt(),
            "has_corrections": Unassessed.objects.exists() or open_reassessments().exists(),
        }
    work["quality_tasks"] = tasks_for(user) if user.role == Role.MANAGER else []
    context = {
        "troubles": troubles() if user.administers else [],
        "steps": first_steps(user),
        "due": todo.due(timezone.localdate()),
        "has_work": any(work.values()),
        "may_issue": user.role == Role.MANAGER,
    }
    return render(request, "home/page.html", context | work)

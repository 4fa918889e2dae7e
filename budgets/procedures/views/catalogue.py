"""The list of procedures, and one version's page."""

from itertools import groupby
from operator import attrgetter
from typing import TypedDict

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.methods.registry import METHODS
from budgets.models import Procedure, Purpose
from budgets.procedures.builtin import add_builtin_procedures, missing_builtins
from budgets.procedures.description import describe
from budgets.procedures.forms.options import further_methods
from budgets.procedures.rules import obstacles
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.search import matching
from laboratory.services.audit import version_of

State = Procedure.State


@allow(EVERYONE)
def procedure_list(request: SignedInRequest) -> HttpResponse:
    query = request.GET.get("q", "").strip()
    found = Procedure.objects.filter(matching(query, "code", "name", "english_name", "reference"))
    versions = Procedure.objects.filter(code__in=found.values("code"))
    entries = [_entry(list(group)) for _code, group in groupby(versions, attrgetter("code"))]
    entries.sort(key=lambda entry: entry["procedure"].state == State.RETIRED)
    titles = {
        Purpose.TEST: _("Tests"),
        Purpose.SOLUTION: _("Solutions"),
        Purpose.CALIBRATION: _("Calibrations"),
    }
    groups = [
        (title, [entry for entry in entries if entry["procedure"].purpose == purpose])
        for purpose, title in titles.items()
    ]
    context = {"groups": groups if entries else [], "query": query, "missing": missing_builtins()}
    return render(request, "procedures/list.html", context)


@allow(MANAGERS)
@require_POST
def add_builtins(request: SignedInRequest) -> HttpResponse:
    added = add_builtin_procedures(user=request.user)
    messages.success(request, _("Procedures added: %(count)s.") % {"count": len(added)})
    return redirect("procedure-list")


class Entry(TypedDict):
    procedure: Procedure
    draft: Procedure | None


def _entry(versions: list[Procedure]) -> Entry:
    """A code is shown by its version in use, or else by its newest."""
    by_state = {version.state: version for version in versions}
    return {
        "procedure": by_state.get(State.PUBLISHED, versions[0]),
        "draft": by_state.get(State.DRAFT),
    }


@allow(EVERYONE)
def procedure_detail(request: SignedInRequest, pk: int) -> HttpResponse:
    procedure = get_object_or_404(Procedure, pk=pk)
    stages = list(procedure.stages.all())
    versions = list(Procedure.objects.filter(code=procedure.code))
    by_state = {version.state: version for version in versions}
    is_draft = procedure.state == State.DRAFT
    context = {
        "procedure": procedure,
        "percentage": procedure.coverage_probability.scaleb(2),
        "has_approaches": any(METHODS[stage.method].approaches for stage in stages),
        "stages": [describe(stage) for stage in stages],
        "versions": versions,
        "version": version_of(procedure, with_parts=True),
        "in_use": by_state.get(State.PUBLISHED),
        "draft": by_state.get(State.DRAFT),
        "obstacles": obstacles(procedure) if is_draft else [],
        "further_methods": further_methods(procedure) if is_draft else [],
    }
    return render(request, "procedures/detail.html", context)

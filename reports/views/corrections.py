"""The manager's list of frozen results that a release's corrected rules would change."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from budgets.models import Reassessment, Unassessed
from budgets.worksheets.services import reassessing
from laboratory.access import EVERYONE, MANAGERS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.pages import page_of
from reports.models import CarriedResult, Document, is_valid


@allow(EVERYONE)
def correction_list(request: SignedInRequest) -> HttpResponse:
    listed = reassessing.open_reassessments().select_related("worksheet__procedure")
    page = page_of(request, listed)
    documents: dict[int, dict[Document, None]] = {each.worksheet_id: {} for each in page.rows}
    carried = CarriedResult.objects.filter(is_valid("document"), result__worksheet__in=documents)
    for each in carried.select_related("result", "document__customer"):
        documents[each.result.worksheet_id][each.document] = None
    context = {
        "page": page,
        "lines": [(each, list(documents[each.worksheet_id])) for each in page.rows],
        "waiting": Unassessed.objects.count(),
        "may_decide": request.user.role in MANAGERS,
    }
    return render(request, "reports/corrections.html", context)


@require_POST
@allow(MANAGERS)
def correction_search(request: SignedInRequest) -> HttpResponse:
    reassessing.reassess_some(user=request.user)
    return redirect("correction-list")


@require_POST
@allow(MANAGERS)
def correction_keep(request: SignedInRequest, pk: int) -> HttpResponse:
    reassessment = get_object_or_404(Reassessment, pk=pk)
    try:
        reason = request.POST.get("reason", "")
        reassessing.keep(user=request.user, reassessment=reassessment, reason=reason)
    except Refused as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, _("Saved."))
    return redirect("correction-list")

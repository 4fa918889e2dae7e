"""The work list, and what a scanner finds."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from budgets.models import Sample
from laboratory.access import BENCH, EVERYONE, SignedInRequest, allow
from laboratory.errors import Refused
from samples.services import worklist


@allow(EVERYONE)
def work_list(request: SignedInRequest) -> HttpResponse:
    context = {"groups": worklist.work_list(), "may_work": request.user.role in BENCH}
    return render(request, "samples/work_list.html", context)


@require_POST
@allow(BENCH)
def start(request: SignedInRequest) -> HttpResponse:
    ids = {int(pk) for pk in request.POST.getlist("samples") if pk.isdecimal() and len(pk) < 18}
    code = request.POST.get("code", "")
    try:
        return redirect(worklist.start_worksheet(user=request.user, code=code, sample_ids=ids))
    except Refused as refusal:
        messages.error(request, refusal.message)
        return redirect("work-list")


@allow(EVERYONE)
def scan(request: SignedInRequest) -> HttpResponse:
    number = request.GET.get("number", "").strip().upper()
    sample = Sample.objects.filter(number=number).first()
    return redirect(sample or f"{reverse('search')}?{urlencode({'q': number})}")

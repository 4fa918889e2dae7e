from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext_lazy as _

from budgets.snapshot.build import snapshot_of
from budgets.worksheets.views.context import get_worksheet
from labincerteza.tracing import lines
from labincerteza.tracing.checks import checked_against
from labincerteza.tracing.records import LONGEST_ID, Record, records_of
from labincerteza.tracing.reliance import Reach
from labincerteza.tracing.tree import tree_of
from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.pages import page_of
from laboratory.tables.export import csv_response, wants_csv
from laboratory.views.audit import DayField
from quality.models import Study


class PeriodForm(forms.Form):
    since = DayField(label=_("From date"), required=False)
    until = DayField(label=_("To date"), required=False)

    def clean(self) -> dict[str, Any]:
        since = self.cleaned_data.get("since") or date.min
        until = self.cleaned_data.get("until") or date.max
        if until < since:
            self.add_error("until", _("The period must not end before it starts."))
        return {"since": since, "until": until}


def _get_record(key: str) -> Record:
    found = records_of([key]).get(key)
    if found is None:
        raise Http404
    return found


@allow(EVERYONE)
def record(request: SignedInRequest, key: str) -> HttpResponse:
    """Where a budget's figure came from."""
    label, _colon, pk = key.partition(":")
    if label == Study._meta.label_lower and pk.isdecimal() and len(pk) <= LONGEST_ID:
        return redirect(get_object_or_404(Study, pk=pk))
    return redirect(_get_record(key))


@allow(EVERYONE)
def worksheet_trace(request: SignedInRequest, pk: int) -> HttpResponse:
    worksheet = get_worksheet(pk)
    snapshot = snapshot_of(worksheet)
    context = {"worksheet": worksheet, "snapshot": snapshot, "tree": tree_of(snapshot)}
    return render(request, "tracing/tree.html", context)


@allow(EVERYONE)
def reliance(request: SignedInRequest, key: str) -> HttpResponseBase:
    subject = _get_record(key)
    form = PeriodForm(request.GET)
    kind = capfirst(subject._meta.verbose_name)
    context: dict[str, object] = {"record": subject, "kind": kind, "form": form}
    context["of_instrument"] = getattr(subject, "instrument", None)
    if not form.is_valid():
        return render(request, "tracing/reliance.html", context)
    reach = Reach(subject, **form.cleaned_data)
    if wants_csv(request):
        name = slugify(f"{_('Traceability')} {subject}")
        return csv_response(name, lines.export_header(), lines.export_rows(reach))
    page = page_of(request, reach.submissions())
    context |= {
        "page": page,
        "drafts": lines.draft_lines(reach) if page.number == 1 else [],
        "lines": lines.submission_lines(reach, page.rows),
        "checked": checked_against(reach) if page.number == 1 else [],
        "certificates": reach.own_certificates.values(),
    }
    return render(request, "tracing/reliance.html", context)

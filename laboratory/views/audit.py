from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.db.models import F, Max, Min, QuerySet
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.forms import DateInput
from laboratory.models import AuditEntry, User
from laboratory.models.audit import RECORD_KIND
from laboratory.pages import page_of
from laboratory.services import history
from laboratory.tables.export import csv_response, newest_first, wants_csv

ANY = [("", "—")]
LONG_PERIOD = 1000  # entries
EXPORTED = (
    *(_("Number"), _("When"), _("Person"), _("Channel"), _("Action"), _("Kind of record")),
    *(_("Record"), _("Part of"), _("Field"), _("Before"), _("After"), _("Reason")),
)


def _kinds() -> list[tuple[str, str]]:
    kinds = [(label, history.kind_of(label)) for label in history.audited_models()]
    return ANY + sorted(kinds, key=lambda kind: kind[1])


class DayField(forms.DateField):
    widget = DateInput

    def validate(self, value: date | None) -> None:
        # The ends of the calendar overflow when they move to another time zone.
        if value and not 1900 <= value.year < 3000:
            raise forms.ValidationError(self.error_messages["invalid"])


class TrailFilter(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.all(), label=_("Person"), required=False, empty_label="—"
    )
    since = DayField(label=_("From date"), required=False)
    until = DayField(label=_("To date"), required=False)
    event = forms.ChoiceField(
        label=_("Action"), required=False, choices=[*ANY, *history.ACTIONS.items()]
    )
    kind = forms.ChoiceField(label=_("Kind of record"), required=False, choices=_kinds)
    channel = forms.ChoiceField(
        label=_("Channel"), required=False, choices=[*ANY, *history.CHANNELS.items()]
    )

    def entries(self) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return AuditEntry.objects.none()
        asked = self.cleaned_data
        conditions = {
            "user": asked["user"],
            "action": asked["event"],
            "channel": asked["channel"],
            "kind": asked["kind"] and asked["kind"] + ":",
        }
        given = {name: value for name, value in conditions.items() if value}
        return _between(asked["since"], asked["until"]).alias(kind=RECORD_KIND).filter(**given)


def _between(since: date | None, until: date | None) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.all()
    if not since and not until:
        return entries
    zone = timezone.get_current_timezone()
    if since:
        entries = entries.filter(at__gte=datetime.combine(since, time.min, zone))
    if until:
        entries = entries.filter(at__lte=datetime.combine(until, time.max, zone))
    elif entries.order_by()[LONG_PERIOD:].exists():
        # The newest entries fill the page, and finding the period's first id would read it all.
        return entries
    # The other filters' indexes end in the id, so they can use a range of ids but not of times.
    # With the bare id, PostgreSQL walks the whole trail by id until it meets the period.
    ids = entries.aggregate(first=Min(F("id") + 0), last=Max(F("id") + 0))
    return entries.filter(id__range=(ids["first"], ids["last"])) if ids["first"] else entries.none()


def _listing(request: SignedInRequest, entries: QuerySet[AuditEntry]) -> dict[str, object]:
    page = page_of(request, entries)
    return {"page": page, "events": history.describe(page.rows)}


def _exported(entries: QuerySet[AuditEntry]) -> Iterator[list[Any]]:
    """One line for each changed field, and one for an event that changed none."""
    for batch in newest_first(entries):
        for event in history.describe(batch):
            entry = event.entry
            who = [entry.pk, entry.at, entry.user_name, event.channel, event.action]
            what = [event.kind, entry.label, event.whole]
            for change in event.changes or [history.Change("", "", "")]:
                yield [*who, *what, change.label, change.before, change.after, entry.reason]


@allow(EVERYONE)
def audit_trail(request: SignedInRequest) -> HttpResponseBase:
    form = TrailFilter(request.GET)
    if wants_csv(request) and form.is_valid():
        return csv_response(gettext("Audit trail"), EXPORTED, _exported(form.entries()))
    context = {"form": form, **_listing(request, form.entries())}
    return render(request, "laboratory/audit_trail.html", context)


@allow(EVERYONE)
def record_history(request: SignedInRequest, key: str) -> HttpResponse:
    """A record with its parts. The key of a part shows that part and what belongs to it."""
    model = history.model_of(key)
    pk = key.partition(":")[2]
    name = history.names_of({key}).get(key) if model and pk.isdecimal() else None
    if model is None or name is None:
        raise Http404
    record = model._default_manager.filter(pk=pk).first()
    entries = AuditEntry.objects.filter(subject=key)
    if record is None or record.audit_subject() != key:
        entries |= AuditEntry.objects.filter(record=key)
    context = {"record": record, "name": name, "kind": history.kind_of(key), "key": key}
    return render(request, "laboratory/record_history.html", context | _listing(request, entries))


@allow(EVERYONE)
def audit_entry(request: SignedInRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(AuditEntry, pk=pk)
    context = {
        "entry": entry,
        "event": history.describe([entry])[0],
        "is_intact": entry.hash == entry.expected_hash(),
    }
    return render(request, "laboratory/audit_entry.html", context)

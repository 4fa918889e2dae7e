"""Which worksheets rest on a record. Where there is a doubt, a worksheet is listed.

A period selects the worksheets measured in it, and all that later used a solution prepared or a
calibration made in it: a balance mended on Monday still spoils Friday's titrations.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db.models import Exists, Max, OuterRef, Q, QuerySet, prefetch_related_objects

from budgets.models import Pick, Reliance, Result, Solution, Worksheet
from instruments.models import Certificate, Instrument, ReagentLot, ReferenceLot
from instruments.validity import last_calibrations
from labincerteza.tracing.records import Record
from laboratory.models import record_key
from laboratory.queries import either_exists
from reports.models import CarriedResult, Document

PICKED = {
    "instrument": Instrument,
    "reagent": ReagentLot,
    "material": ReferenceLot,
    "solution": Solution,
}


@dataclass
class Reach:
    record: Record
    since: date = date.min
    until: date = date.max

    def submissions(self) -> QuerySet[Reliance]:
        """One entry for each submission, newest first. One that was never approved and is no
        longer under review gave no result, and is left out."""
        entries = Reliance.objects.filter(self._condition)
        if self.own_certificates:
            twins = entries.filter(submission=OuterRef("submission"), pk__lt=OuterRef("pk"))
            entries = entries.filter(~Exists(twins))
        current = Worksheet.objects.filter(submission=OuterRef("submission"))
        approved = Result.objects.filter(submission=OuterRef("submission"))
        return entries.filter(either_exists(current, approved)).order_by("-measured_on", "-id")

    @cached_property
    def _by_use(self) -> Q:
        """Entries of the record itself, in a shape that one pass over its index answers."""
        key = self.record.key
        in_period = Q(record=key, measured_on__range=(self.since, self.until))
        if self.until == date.max:
            return in_period
        made_with_it = Reliance.objects.filter(
            record=key,
            measured_on=OuterRef("prepared_on"),
            submission=OuterRef("result__submission"),
        )
        outlasting = Solution.objects.filter(
            Exists(made_with_it),
            prepared_on__range=(self.since, self.until),
            expires_on__gt=self.until,
        ).order_by()
        keys = [record_key(Solution, pk) for pk in outlasting.values_list("pk", flat=True)]
        later = Reliance.objects.filter(record__in=keys, measured_on__gt=self.until)
        last_day = later.aggregate(last=Max("measured_on"))["last"]
        if last_day is None:
            return in_period
        used_later = later.filter(
            measured_on=OuterRef("measured_on"), submission=OuterRef("submission")
        )
        until_last = Q(record=key, measured_on__range=(self.since, last_day))
        return until_last & (Q(measured_on__lte=self.until) | Q(Exists(used_later)))

    @cached_property
    def own_certificates(self) -> dict[str, Certificate]:
        """Certificates that this lab issued for its own instruments, resting on the record."""
        issued = Document.objects.filter(register_entry__gt=0).order_by().values("pk")
        carried = CarriedResult.objects.filter(document__in=issued).order_by()
        made_by = set(carried.values_list("document__register_entry", "result__submission"))
        found: set[int] = set()
        condition = self._by_use
        while made_by:
            reached = self._among({submission for _pk, submission in made_by}, condition)
            fresh = {pk for pk, submission in made_by if submission in reached} - found
            if not fresh:
                break
            found |= fresh
            condition = Q(record__in=[record_key(Certificate, pk) for pk in fresh])
        certificates = Certificate.objects.filter(pk__in=found).select_related("instrument")
        return {certificate.key: certificate for certificate in certificates}

    @cached_property
    def _condition(self) -> Q:
        if not self.own_certificates:
            return self._by_use
        return self._by_use | Q(record__in=list(self.own_certificates))

    def _among(self, submission_ids: set[int], condition: Q) -> set[int]:
        # Two steps, so that the database starts from these few and not from the record's many.
        theirs = Reliance.objects.filter(submission__in=submission_ids).values_list("pk", flat=True)
        entries = Reliance.objects.filter(condition, pk__in=list(theirs))
        return set(entries.values_list("submission", flat=True))

    def drafts(self) -> dict[int, str]:
        """By id, with what each reaches the record through. Drafts are in no index."""
        picks = list(
            Pick.objects.filter(stage__worksheet__state=Worksheet.State.DRAFT).select_related(
                "stage__worksheet", "solution__result"
            )
        )
        made = {pick.solution.result.submission_id for pick in picks if pick.solution}
        spoilt = self._among(made, self._condition)
        with_record = self._among(made, Q(record=self.record.key))
        found: dict[int, str] = {}
        for pick in picks:
            worksheet = pick.stage.worksheet
            in_period = self.since <= worksheet.measured_on <= self.until
            origin = pick.solution.result.submission_id if pick.solution else None
            if in_period and _uses(pick, self.record):
                found[worksheet.pk] = ""
            elif pick.solution and (origin in spoilt or (in_period and origin in with_record)):
                found.setdefault(worksheet.pk, pick.solution.number)
            for certificate in self.own_certificates.values():
                if _uses(pick, certificate):
                    found.setdefault(worksheet.pk, certificate.number)
        return found


def _uses(pick: Pick, record: Record) -> bool:
    if isinstance(record, Certificate):
        if pick.instrument_id != record.instrument_id:
            return False
        instrument = record.instrument
        prefetch_related_objects([instrument], "certificates__points")
        return record in last_calibrations(instrument, pick.stage.worksheet.measured_on)
    return any(
        isinstance(record, model) and getattr(pick, f"{column}_id") == record.pk
        for column, model in PICKED.items()
    )

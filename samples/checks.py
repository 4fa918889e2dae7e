"""What `samples` has to say of a worksheet."""

from collections.abc import Iterator
from datetime import datetime, time

from django.utils import timezone
from django.utils.translation import gettext_noop

from budgets.models import Sample, Worksheet
from budgets.snapshot import rows_of
from budgets.snapshot.findings import finding, of_row
from budgets.snapshot.format import Finding, Row, Snapshot
from budgets.snapshot.seam import Check
from samples.doubts import doubts_of
from samples.holding import as_text, fault_of_cold, holding_times
from samples.models import Arrival, HoldingTime
from samples.sheets import sheets_of

LATE, NOT_COLD = "holding-time", "not-cold"


def _sample_ids(snapshot: Snapshot) -> list[int]:
    return [row["sample"]["id"] for _stage, row in rows_of(snapshot) if row["sample"]]


def check_arrivals(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    ids = _sample_ids(snapshot)
    if not ids:
        return
    arrivals = {each.sample_id: each for each in Arrival.objects.filter(sample__in=ids)}
    if not arrivals:
        return
    code = snapshot["procedure"]["code"]
    holding = holding_times([code]).get(code)
    if holding and not holding.pk:
        template = gettext_noop(
            "A quality manager must first confirm the holding time of %(name)s, under "
            "Samples, Packages and holding times."
        )
        yield finding("holding-time-unconfirmed", template, name=code)
    for stage, row in rows_of(snapshot):
        if row["sample"] and (arrival := arrivals.get(row["sample"]["id"])):
            for found in _of_arrival(arrival, holding, _start(worksheet, row)):
                yield of_row(found, stage, row)


def _of_arrival(
    arrival: Arrival, holding: HoldingTime | None, start: tuple[datetime, datetime]
) -> Iterator[Finding]:
    if arrival.is_refused:
        template = gettext_noop("This sample was refused on arrival. Remove its row.")
        yield finding("sample-refused", template)
        return
    earliest, latest = start
    # A start is given in whole minutes.
    if earliest == latest and latest < arrival.sampled_at.replace(second=0, microsecond=0):
        template = gettext_noop("The analysis cannot have started before the sample was taken.")
        yield finding("started-before-sampling", template)
    if holding is None:
        return
    if late := _lateness(holding, arrival.sampled_at, start):
        yield late
    fault = fault_of_cold(arrival.temperature) if holding.is_cooled else None
    # Reception judged the cold only for the tests that were asked for then.
    if fault and fault["template"] not in [each["template"] for each in arrival.faults]:
        warning = finding(NOT_COLD, fault["template"], level="warning")
        yield {**warning, "params": fault["params"], "deviation": True}


def _start(worksheet: Worksheet, row: Row) -> tuple[datetime, datetime]:
    """The earliest and the latest that the row's analysis can have begun."""

    def on_the_day(moment: time) -> datetime:
        return timezone.make_aware(datetime.combine(worksheet.measured_on, moment))

    if worksheet.started_at:
        return on_the_day(worksheet.started_at), on_the_day(worksheet.started_at)
    readings = [each for entry in row["inputs"] for each in entry["readings"] if each["by"]]
    typed = [each["at"] for reading in readings for each in (reading, *reading["earlier"])]
    first = min(map(datetime.fromisoformat, typed), default=timezone.now())
    return on_the_day(time.min), max(on_the_day(time.min), min(first, on_the_day(time.max)))


def _lateness(
    holding: HoldingTime, sampled_at: datetime, start: tuple[datetime, datetime]
) -> Finding | None:
    earliest, latest = start
    if not (holding.minutes and holding.span) or latest <= sampled_at + holding.span:
        return None
    due, allowed = sampled_at + holding.span, as_text(holding.minutes)
    if holding.is_for_the_field:
        template = gettext_noop(
            "Measured in the laboratory, later than the %(allowed)s after sampling that the "
            "method allows."
        )
        return {**finding(LATE, template, level="note", allowed=allowed), "deviation": True}
    if earliest <= due:
        template = gettext_noop(
            "Its holding time ended at %(due)s on the day of measurement. Give the time at which "
            "the analysis started."
        )
        return finding("missing-start", template, due=f"{timezone.localtime(due):%H:%M}")
    template = gettext_noop("The analysis started after the holding time of %(allowed)s.")
    return {**finding(LATE, template, level="warning", allowed=allowed), "deviation": True}


def recheck_arrivals(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    """A time of sampling may be corrected after the worksheet is frozen.

    A holding time that changed since is left out of it: each run is held to the one of its day.
    """
    assert worksheet.submission is not None
    corrected = Arrival.objects.filter(
        sample__in=_sample_ids(snapshot), corrected_at__gt=worksheet.submission.submitted_at
    )
    ids = set(corrected.values_list("sample", flat=True))
    if not ids:
        return
    then = {(f["row"], f["code"]) for f in snapshot["findings"] if f["code"] in (LATE, NOT_COLD)}
    now = {(f["row"], f["code"]) for f in check_arrivals(worksheet, snapshot) if f["row"]}
    changed = {row for row, _code in then ^ now}
    for _stage, row in rows_of(snapshot):
        if row["id"] in changed and row["sample"] and row["sample"]["id"] in ids:
            template = gettext_noop(
                "The reception of %(name)s was corrected, and this worksheet no longer tells it "
                "rightly. Return or reopen it, and submit it again."
            )
            yield finding("reception-corrected", template, name=row["sample"]["number"])


def check_whole_samples(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    code = snapshot["procedure"]["code"]
    samples = Sample.objects.filter(pk__in=_sample_ids(snapshot)).order_by("pk")
    for sheet in sheets_of(samples).values():
        for doubt in doubts_of(sheet):
            if code in doubt.codes:
                template = gettext_noop("%(name)s: %(fault)s")
                figures = {"name": str(sheet.sample), "fault": doubt.finding}
                yield finding(doubt.finding["code"], template, level="warning", **figures)


CHECKS = [
    Check("drafting", check_arrivals),
    Check("reviewing", recheck_arrivals),
    Check("advising", check_whole_samples),
]

"""Whether an instrument or a lot was fit for use on a given day.

These functions make no query when the records come with `INSTRUMENT_PREFETCH` or `LOT_PREFETCH`.
"""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Max
from django.utils.formats import date_format
from django.utils.translation import gettext, gettext_noop

from instruments.models import (
    Certificate,
    Instrument,
    ReagentLot,
    ReferenceLot,
    State,
    StateChange,
)
from laboratory.models import Audited

INSTRUMENT_PREFETCH = ("certificates__points", "functions", "ranges", "state_changes")
LOT_PREFETCH = ("state_changes",)
NOTICE = timedelta(days=30)

Record = Instrument | ReagentLot | ReferenceLot

TEMPLATES = {
    "no-certificate": gettext_noop("%(name)s had no calibration certificate on %(day)s."),
    "calibration-overdue": gettext_noop(
        "%(name)s was out of calibration on %(day)s: certificate %(number)s was due on %(due)s."
    ),
    "out-of-service": gettext_noop(
        "%(name)s was out of service on %(day)s (since %(since)s: %(reason)s)."
    ),
    "retired": gettext_noop("%(name)s was retired on %(since)s, so not in use on %(day)s."),
    "lot-blocked": gettext_noop("%(name)s was blocked on %(day)s (since %(since)s: %(reason)s)."),
    "lot-used-up": gettext_noop("%(name)s was used up on %(since)s, before %(day)s."),
    "lot-expired": gettext_noop("%(name)s expired on %(due)s, before %(day)s."),
    "lot-not-received": gettext_noop("%(name)s was received on %(since)s, after %(day)s."),
}
STATE_CODES: dict[str, str] = {
    State.OUT_OF_SERVICE: "out-of-service",
    State.RETIRED: "retired",
    State.BLOCKED: "lot-blocked",
    State.USED_UP: "lot-used-up",
}


@dataclass(frozen=True)
class Problem:
    code: str
    template: str
    params: dict[str, str | date]

    def __str__(self) -> str:
        shown = {
            name: date_format(value, "SHORT_DATE_FORMAT") if isinstance(value, date) else value
            for name, value in self.params.items()
        }
        return gettext(self.template) % shown


def _problem(code: str, **params: str | date) -> Problem:
    return Problem(code, TEMPLATES[code], params)


def last_calibration(instrument: Instrument, day: date, unit: str = "") -> Certificate | None:
    """The latest certificate up to `day`, due or not; with `unit`, the latest for that function."""
    earlier = [
        certificate
        for certificate in instrument.certificates.all()
        if certificate.calibrated_on <= day
        and not certificate.is_void
        and (not unit or unit in certificate.points_by_unit())
    ]
    return max(earlier, key=lambda each: (each.calibrated_on, each.pk), default=None)


def last_calibrations(instrument: Instrument, day: date) -> list[Certificate]:
    """The latest of each function, the first due first: mV and °C may be calibrated apart."""
    units = {unit for each in instrument.certificates.all() for unit in each.points_by_unit()}
    found = {last_calibration(instrument, day, unit) for unit in units}
    return sorted(filter(None, found), key=lambda each: (each.due_on, each.pk))


def valid_certificates(instrument: Instrument, day: date) -> list[Certificate]:
    """Those that count on `day`. A new calibration ends the one before, due or not."""
    return [each for each in last_calibrations(instrument, day) if day <= each.due_on]


def state_change_on(record: Record, day: date) -> StateChange | None:
    """The entry that decides the state on `day`: the last one made that reaches back to it."""
    reaching = [change for change in record.state_changes.all() if _first_day(change) <= day]
    return max(reaching, key=lambda change: change.pk, default=None)


def _first_day(change: StateChange) -> date:
    # A lot was still good for the measurement that finished it.
    return change.since + timedelta(days=1 if change.state == State.USED_UP else 0)


def _state_problems(record: Record, name: str, day: date) -> list[Problem]:
    change = state_change_on(record, day)
    if not change or change.state not in STATE_CODES:
        return []
    code, reason = STATE_CODES[change.state], change.reason.rstrip(".")
    return [_problem(code, name=name, day=day, since=change.since, reason=reason)]


def instrument_problems(instrument: Instrument, day: date) -> list[Problem]:
    """What rules out the whole instrument. A worksheet also checks the function that it uses."""
    name = instrument.code
    problems = _state_problems(instrument, name, day)
    if not instrument.needs_certificate:
        return problems
    certificates = last_calibrations(instrument, day)
    if not certificates:
        problems.append(_problem("no-certificate", name=name, day=day))
    elif (last := certificates[-1]).due_on < day:
        problems.append(
            _problem("calibration-overdue", name=name, day=day, number=last.number, due=last.due_on)
        )
    return problems


def lot_problems(lot: ReagentLot | ReferenceLot, day: date) -> list[Problem]:
    name = str(lot)
    problems = _state_problems(lot, name, day)
    if lot.expires_on < day:
        problems.append(_problem("lot-expired", name=name, day=day, due=lot.expires_on))
    if lot.received_on and day < lot.received_on:
        problems.append(_problem("lot-not-received", name=name, day=day, since=lot.received_on))
    return problems


@dataclass(frozen=True)
class Due:
    record: Audited
    reason: str
    date: date
    overdue: bool


def next_check(instrument: Instrument, last_checked_on: date | None, today: date) -> date | None:
    """The interval runs from the last check or calibration, or else from registration."""
    if not instrument.check_interval_days:
        return None
    certificate = last_calibration(instrument, today)
    known = filter(None, (last_checked_on, certificate.calibrated_on if certificate else None))
    start = max(known, default=instrument.registered_on)
    return start + timedelta(days=instrument.check_interval_days)


def due_soon(today: date) -> list[Due]:
    """Calibrations, checks and lots in use that are overdue or due in 30 days, earliest first."""
    found: list[Due] = []

    def note(record: Record, reason: str, day: date) -> None:
        if day <= today + NOTICE:
            found.append(Due(record, reason, day, overdue=day < today))

    instruments = (
        Instrument.objects.exclude(state=State.RETIRED)
        .annotate(last_checked_on=Max("checks__checked_on"))
        .prefetch_related("certificates__points")
    )
    for instrument in instruments:
        certificates = last_calibrations(instrument, today)
        if instrument.needs_certificate and certificates:
            note(instrument, gettext("Calibration"), certificates[0].due_on)
        elif instrument.needs_certificate:
            reason = gettext("No calibration certificate")
            found.append(Due(instrument, reason, instrument.registered_on, overdue=True))
        if check_day := next_check(instrument, instrument.last_checked_on, today):
            note(instrument, gettext("Intermediate check"), check_day)
    for model in (ReagentLot, ReferenceLot):
        for lot in model.objects.filter(state=State.IN_USE, expires_on__lte=today + NOTICE):
            note(lot, gettext("Expiry of the lot"), lot.expires_on)
    return sorted(found, key=lambda due: (due.date, str(due.record)))

"""A drift term and the next interval, from an instrument's own history (ILAC-G24, methods 1 and 2).

The guide gives the methods. The factors here are the product's own.
"""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_UP, Context, Decimal
from itertools import groupby

from django.utils.translation import gettext as _
from scipy.stats import linregress

from instruments.kinds import InstrumentKind
from instruments.models import Certificate, Instrument, IntermediateCheck
from instruments.performance import as_found, drifts
from instruments.validity import last_calibration

# Closer than this, two results tell of an adjustment or of noise, not of drift.
SHORTEST_DAYS = 30
LONGEST_DAYS = 5 * 365
INTERVALS_REMEMBERED = 3
LEAST_CHECKS = 5
COMFORTABLE = Decimal("0.8")
LONGER, SHORTER = 1.25, 0.5


@dataclass(frozen=True)
class Proposal:
    certificate: Certificate
    # In the instrument's unit a day. None where there is too little to tell.
    certificates_rate: float | None
    checks_rate: float | None
    days: int
    drift: Decimal
    why: str

    @property
    def current_days(self) -> int:
        return (self.certificate.due_on - self.certificate.calibrated_on).days

    @property
    def due_on(self) -> date:
        return date.fromordinal(self.certificate.calibrated_on.toordinal() + self.days)

    @property
    def is_answered(self) -> bool:
        last = self.certificate.reviews.first()
        return last is not None and (last.drift, last.days) == (self.drift, self.days)

    @property
    def yearly(self) -> list[float | None]:
        return [rate and rate * 365.25 for rate in (self.certificates_rate, self.checks_rate)]


def propose(instrument: Instrument, today: date) -> Proposal | None:
    """For its main function. None until two certificates or enough checks can tell a drift."""
    certificate = last_calibration(instrument, today, instrument.unit)
    if certificate is None or instrument.kind == InstrumentKind.WEIGHTS:
        return None
    since = instrument.checks.filter(checked_on__gte=certificate.calibrated_on)
    checks = list(since.filter(unit=instrument.unit))
    rates = _between_certificates(instrument), _between_checks(checks)
    if rates == (None, None):
        return None
    rate = max(each or 0.0 for each in rates)
    days, why = _interval(certificate, rate, any(not check.passed for check in checks))
    drift = Context(2, ROUND_UP).create_decimal(f"{rate * days:.9g}")
    return Proposal(certificate, *rates, days, Decimal(f"{drift:f}"), why)


def _between_certificates(instrument: Instrument) -> float | None:
    """The fastest change at any point, over the last few intervals."""
    own = [each for each in drifts(instrument) if each.after.unit == instrument.unit]
    rates = []
    for (before, after), points in groupby(
        own, lambda d: (d.before.certificate, d.after.certificate)
    ):
        days = (after.calibrated_on - before.calibrated_on).days
        if days >= SHORTEST_DAYS:
            rates.append(max(abs(float(each.change)) for each in points) / days)
    return max(rates[:INTERVALS_REMEMBERED], default=None)


def _between_checks(checks: list[IntermediateCheck]) -> float | None:
    """The steepest slope of any one check's errors. One within twice its own doubt counts as 0."""
    series: dict[object, list[tuple[int, float]]] = {}
    for check in checks:
        if check.error is not None:
            # Another weight or lot makes a step in the errors, which is no drift.
            key = (check.standard, check.routine_id or check.reference_value)
            series.setdefault(key, []).append((check.checked_on.toordinal(), float(check.error)))
    rates = []
    for points in series.values():
        days, errors = zip(*points, strict=True)
        if len(days) >= LEAST_CHECKS and max(days) - min(days) >= SHORTEST_DAYS:
            line = linregress(days, errors)
            rates.append(abs(float(line.slope)) if abs(line.slope) > 2 * line.stderr else 0.0)
    return max(rates, default=None)


def _interval(certificate: Certificate, rate: float, has_failed: bool) -> tuple[int, str]:
    instrument = certificate.instrument
    current = _interval_before_review(certificate)
    limit = instrument.acceptance_limit or instrument.tolerance
    worst = max(point.largest_error for point in certificate.points_by_unit()[instrument.unit])
    found = as_found([certificate]).get((certificate.pk, instrument.unit), [])
    ever = max([worst, *(point.largest_error for point in found)])
    days: float
    if has_failed or (limit and ever > limit):
        days, why = (
            current * SHORTER,
            _("It failed a check or its limit, so the interval is halved."),
        )
    elif not limit:
        return current, _("With no acceptance limit or tolerance, the interval stays as it is.")
    elif ever > COMFORTABLE * limit:
        days, why = current, _("Its errors are near the limit, so the interval stays as it is.")
    else:
        days, why = current * LONGER, _("Its errors are well within the limit: a quarter longer.")
    if limit and rate and 0 <= (until_limit := float(limit - worst) / rate) < days:
        days, why = until_limit, _("At this drift, its error would reach the limit by then.")
    return min(max(round(days), min(SHORTEST_DAYS, current)), max(LONGEST_DAYS, current)), why


def _interval_before_review(certificate: Certificate) -> int:
    """An accepted proposal moves the due date, and must not be the base of the next."""
    first = certificate.reviews.last()
    return first.days_before if first else (certificate.due_on - certificate.calibrated_on).days

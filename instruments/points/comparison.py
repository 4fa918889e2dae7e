"""A certificate that is being entered, beside the one before it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from instruments.models import Certificate, CertificatePoint
from instruments.performance import SAME_POINT, acceptance_limit, error_curve
from laboratory.numbers import format_number

# Two calibrations of a stable instrument differ by less than their combined U, 19 times in 20.
TIMES_COMBINED = 2
TIMES_UNCERTAINTY = 10

Pairs = list[tuple[CertificatePoint, CertificatePoint]]


@dataclass(frozen=True)
class Comparison:
    chart: str
    warnings: list[str]


def compare(
    certificate: Certificate, points: list[CertificatePoint], day: date
) -> list[Comparison]:
    """One for each function. `day` is that of the new calibration."""
    instrument = certificate.instrument
    others = instrument.certificates.filter(void_reason="", calibrated_on__lte=day)
    earlier = list(others.exclude(pk=certificate.pk or 0).prefetch_related("points"))
    comparisons = []
    for unit, function in instrument.functions_by_unit().items():
        new = sorted((point for point in points if point.unit == unit), key=lambda p: p.value)
        if not new:
            continue
        curves, warnings = [(_("This certificate"), new)], []
        if last := next((each for each in earlier if unit in each.points_by_unit()), None):
            old = last.points_by_unit()[unit]
            curves.append((last.number, old))
            warnings = _warnings(new, old, function.drift or Decimal(0), last.number)
        chart = error_curve(curves, unit, acceptance_limit(instrument, unit))
        comparisons.append(Comparison(chart, warnings))
    return comparisons


def _as_it_was(point: CertificatePoint, old: list[CertificatePoint]) -> CertificatePoint | None:
    """The earlier curve at this point's value, or None beyond its ends."""
    # Of twin weights, the one with the same marking.
    nearest = min(old, key=lambda o: (abs(o.value - point.value), o.marking != point.marking))
    slack = SAME_POINT * abs(point.value) + abs(point.error) + abs(nearest.error)
    if abs(nearest.value - point.value) <= slack:
        return nearest
    for low, high in pairwise(old):
        if low.value < point.value < high.value:
            share = (point.value - low.value) / (high.value - low.value)
            error = (low.error + share * (high.error - low.error)).quantize(nearest.error)
            uncertainty = max(low.expanded_uncertainty, high.expanded_uncertainty)
            return CertificatePoint(error=error, expanded_uncertainty=uncertainty)
    return None


def _warnings(
    new: list[CertificatePoint], old: list[CertificatePoint], drift: Decimal, number: str
) -> list[str]:
    pairs = [(point, before) for point in new if (before := _as_it_was(point, old))]
    if not pairs:
        message = _("No point lies in the range of certificate %(number)s. Check the unit.")
        return [message % {"number": number}]
    found = (_changed_error(pairs, drift), _changed_sign(pairs), _changed_uncertainty(pairs))
    return [f"{number}: {warning}" for warning in found if warning]


def _changed_error(pairs: Pairs, drift: Decimal) -> str:
    def excess(pair: tuple[CertificatePoint, CertificatePoint]) -> Decimal:
        combined = (pair[0].expanded_uncertainty ** 2 + pair[1].expanded_uncertainty ** 2).sqrt()
        return abs(pair[0].error - pair[1].error) - drift - TIMES_COMBINED * combined

    point, before = max(pairs, key=excess)
    if excess((point, before)) <= 0:
        return ""
    message = _(
        "at %(value)s %(unit)s the error was %(before)s and is now %(now)s. The uncertainties and "
        "the registered drift do not explain that. Check the columns, the sign and the unit."
    )
    return message % _figures(point, before.error, point.error)


def _changed_sign(pairs: Pairs) -> str:
    clear = [pair for pair in pairs if all(abs(p.error) > p.expanded_uncertainty for p in pair)]
    if clear and all(point.error * before.error < 0 for point, before in clear):
        return _("the errors had the opposite sign. Is a correction being taken for an error?")
    return ""


def _changed_uncertainty(pairs: Pairs) -> str:
    for point, before in pairs:
        small, large = sorted((point.expanded_uncertainty, before.expanded_uncertainty))
        if large >= TIMES_UNCERTAINTY * small and before.pk:
            message = _(
                "at %(value)s %(unit)s U was %(before)s and is now %(now)s. Check its unit."
            )
            return message % _figures(
                point, before.expanded_uncertainty, point.expanded_uncertainty
            )
    return ""


def _figures(point: CertificatePoint, before: Decimal, now: Decimal) -> dict[str, str]:
    figures = {"value": point.value, "before": before, "now": now}
    return {name: format_number(each) for name, each in figures.items()} | {"unit": point.unit}

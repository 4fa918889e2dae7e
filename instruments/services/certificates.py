from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.models import (
    Certificate,
    CertificatePoint,
    Instrument,
    InstrumentKind,
    LayoutAnswers,
)
from instruments.services.rows import replace_rows, validate_row, written
from instruments.units import convert, matching_unit
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.numbers import format_number
from laboratory.services.saving import require_reason, validate
from laboratory.tables.headers import spell_unit
from laboratory.writing import writing

MOST_POINTS = 200
DATES = ("calibrated_on", "due_on")
BALANCE_TESTS = ("repeatability", "eccentricity", "eccentricity_load")
POINT_FIGURES = ("unit", "value", "error", "expanded_uncertainty", "coverage_factor", "dof")
# With what only a weight has.
POINT_FIELDS = (*POINT_FIGURES, "marking", "tolerance")
# Each point's unit, value and marking.
Seen = set[tuple[str, Decimal, str]]


def save_certificate(
    *,
    user: User,
    certificate: Certificate,
    points: Sequence[CertificatePoint] | None = None,
    reason: str = "",
) -> Certificate:
    """`points` replace the stored ones. Changing a stored point or date takes a reason.

    A point with no unit is in the instrument's. One in a multiple (mg for g) is converted.
    """
    require_role(user, BENCH)
    with writing(user, reason=reason):
        validate(certificate)
        stored = Certificate.objects.filter(pk=certificate.pk).first()
        old_points = list(stored.points.all()) if stored else []
        points = old_points if points is None else points
        check_points(Instrument.objects.get(pk=certificate.instrument_id), points)
        if stored:
            _check_still_open(stored, certificate)
            if _figures(stored, old_points) != _figures(certificate, points):
                require_reason(reason)
        _check_number(certificate)

        certificate.save()
        for point in points:
            point.certificate = certificate
        replace_rows(old_points, points, ("unit", "value", "marking"))
    certificate.refresh_from_db()
    return certificate


def check_points(instrument: Instrument, points: Sequence[CertificatePoint]) -> None:
    """Refuse unsound points, and bring the sound ones to the instrument's own units."""
    if not 1 <= len(points) <= MOST_POINTS:
        message = _("A certificate takes from 1 to %(most)s points.") % {"most": MOST_POINTS}
        raise Refused(message, code="point-count", field="points")
    units = list(instrument.functions_by_unit())
    seen: Seen = set()
    for number, point in enumerate(points, 1):
        place = _("Point %(number)s") % {"number": number}
        point.unit = spell_unit(point.unit) or instrument.unit
        validate_row(point, parent="certificate", field="points", place=place)
        unit = matching_unit(point.unit, units)
        if not unit:
            message = _("Use one of these units: %(units)s.") % {"units": ", ".join(units)}
            raise Refused(f"{place}: {message}", code="unit", field="points")
        for name in ("value", "error", "expanded_uncertainty", "tolerance"):
            if (figure := getattr(point, name)) is not None:
                setattr(point, name, convert(figure, point.unit, unit))
        point.unit = unit
        if fault := _weight_fault(instrument, point, seen):
            raise Refused(f"{place}: {fault}", code="weight", field="points")
        if (unit, point.value, point.marking) in seen:
            message = _("%(value)s %(unit)s appears twice.")
            message %= {"value": format_number(point.value), "unit": unit}
            raise Refused(f"{place}: {message}", code="repeated-point", field="points")
        seen.add((unit, point.value, point.marking))


def _weight_fault(instrument: Instrument, point: CertificatePoint, seen: Seen) -> str:
    if instrument.kind != InstrumentKind.WEIGHTS:
        is_given = point.marking or point.tolerance
        return _("Only a weight has a marking or a tolerance of its own.") if is_given else ""
    if point.value <= 0 or abs(point.error) > point.value / 100:
        return _("A weight's mass lies within a hundredth of its nominal value. Check the units.")
    if point.weight_tolerance(instrument.accuracy_class) is None:
        return _("The set's class gives no tolerance for this weight. Type it.")
    if (point.unit, point.value, point.marking) in seen:
        return _("Give weights of one nominal value different markings, such as *.")
    return ""


def _figures(certificate: Certificate, points: Sequence[CertificatePoint]) -> list[str]:
    own = written(certificate, (*DATES, *BALANCE_TESTS))
    return [own, *sorted(written(each, POINT_FIELDS) for each in points)]


def _check_still_open(stored: Certificate, certificate: Certificate) -> None:
    if stored.is_void:
        raise Refused(_("This certificate is void."), code="void")
    if stored.instrument_id != certificate.instrument_id:
        message = _("A certificate stays with its instrument. Void it and enter it again.")
        raise Refused(message, code="instrument-is-fixed", field="instrument")


def _check_number(certificate: Certificate) -> None:
    twins = Certificate.objects.filter(
        instrument=certificate.instrument,
        number__iexact=certificate.number,
        calibrated_on=certificate.calibrated_on,
        void_reason="",
    )
    if twins.exclude(pk=certificate.pk).exists():
        message = _("This certificate is already in the register.")
        raise Refused(message, code="duplicate", field="number")


def remember_answers(
    *, user: User, instrument: Instrument, layout: str, answers: Mapping[str, str]
) -> None:
    require_role(user, BENCH)
    with writing(user):
        memory = instrument.layout_answers.filter(layout=layout).first()
        if memory or answers:
            memory = memory or LayoutAnswers(instrument=instrument, layout=layout)
            memory.answers = dict(answers)
            memory.save()


def void_certificate(*, user: User, certificate: Certificate, reason: str) -> Certificate:
    """It stays in the register, and counts on no day."""
    require_role(user, MANAGERS)
    require_reason(reason)
    with writing(user, reason=reason):
        certificate.refresh_from_db()
        if certificate.is_void:
            raise Refused(_("This certificate is void."), code="void")
        certificate.void_reason = reason.strip()
        certificate.save()
    return certificate

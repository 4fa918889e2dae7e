"""The certificate of the lab's own instrument goes into the register, with no retyping."""

import calendar
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.snapshot import figure
from instruments.models import Certificate, CertificatePoint, Instrument, InstrumentFunction
from instruments.services.certificates import BALANCE_TESTS, save_certificate, void_certificate
from instruments.units import convert, matching_unit
from instruments.validity import last_calibration
from laboratory.errors import Refused
from laboratory.models import Part, StoredFile, User
from reports.content.format import CertificateContent, CertifiedStage, PrintedStatement
from reports.models import Document
from reports.order import Order


def own_instrument(order: Order) -> Instrument | None:
    """None also for a calibration by the lab's own model, which states no errors at points."""
    snapshot = order.results[0].submission.snapshot
    if not (snapshot["device"] and snapshot["procedure"]["service"]):
        return None
    return Instrument.objects.filter(pk=snapshot["device"]["own_instrument_id"] or 0).first()


def usual_due_date(order: Order, instrument: Instrument) -> date | None:
    """By the interval asked for on the worksheet, or else by the instrument's last one."""
    snapshot = order.results[0].submission.snapshot
    day = date.fromisoformat(snapshot["worksheet"]["measured_on"])
    if snapshot["device"] and (months := snapshot["device"]["recalibration_months"]):
        return _months_after(day, months)
    replaced = order.replaces.register_entry if order.replaces else None
    last = replaced or last_calibration(instrument, day)
    return day + (last.due_on - last.calibrated_on) if last else None


def _months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def enter_in_register(
    user: User, order: Order, content: CertificateContent, pdf: StoredFile
) -> Certificate | None:
    instrument = own_instrument(order)
    if instrument is None:
        return None
    due_on = order.due_on or usual_due_date(order, instrument)
    if due_on is None:
        message = _("Give the date of this instrument's next calibration, for the register.")
        raise Refused(message, code="required", field="due_on")
    certificate = Certificate(
        instrument=instrument,
        number=str(content["number"]),
        issuer=content["lab"]["name"],
        accreditation_number=content["accreditation"]["number"] if content["accreditation"] else "",
        calibrated_on=date.fromisoformat(content["worksheets"][0]["measured_on"]),
        due_on=due_on,
        file=pdf,
    )
    _add_balance_tests(certificate, content["stages"])
    points = _points(content["stages"])
    for unit in dict.fromkeys(point.unit for point in points):
        if not matching_unit(unit, list(instrument.functions_by_unit())):
            InstrumentFunction.objects.create(instrument=instrument, unit=unit)
    return save_certificate(user=user, certificate=certificate, points=points)


def _add_balance_tests(certificate: Certificate, stages: list[CertifiedStage]) -> None:
    as_left = [stage for stage in stages if stage["adjustment"] != "before"]
    for fact in (fact for stage in as_left for fact in stage["characteristics"]):
        if fact["symbol"] in BALANCE_TESTS:
            value = convert(Decimal(fact["value"]), fact["unit"], certificate.instrument.unit)
            setattr(certificate, fact["symbol"], value)


def before_adjustment(certificates: Sequence[Certificate]) -> Iterator[CertificatePoint]:
    """The errors as found, for those that this lab issued after adjusting the instrument."""
    entries = {certificate.pk: certificate for certificate in certificates}
    for document in Document.objects.filter(register_entry__in=list(entries)):
        certificate = entries[document.register_entry_id or 0]
        content = document.content
        stages = content["stages"] if "device" in content else []
        if any(stage["adjustment"] for stage in stages):
            for point in _points(stages, left_aside="after"):
                if unit := matching_unit(point.unit, certificate.points_by_unit()):
                    yield _in_unit(point, unit, certificate)


def _in_unit(point: CertificatePoint, unit: str, certificate: Certificate) -> CertificatePoint:
    for name in ("value", "error", "expanded_uncertainty"):
        setattr(point, name, convert(getattr(point, name), point.unit, unit))
    point.unit, point.certificate = unit, certificate
    return point


def _points(stages: list[CertifiedStage], left_aside: str = "before") -> list[CertificatePoint]:
    """The instrument as it is used: as it was left, unless "after" is what is left aside.

    Where a unit was calibrated with reference materials, its electrical points stay out: they
    know nothing of the electrode or cell, and would make later budgets too small.
    """
    taken = [stage for stage in stages if stage["part"] and stage["adjustment"] != left_aside]
    with_sensor = {stage["unit"] for stage in taken if stage["part"] == Part.MATERIAL}
    points = [
        _point(row["statements"][-1])
        for stage in taken
        if stage["part"] == Part.MATERIAL or stage["unit"] not in with_sensor
        for row in stage["rows"]
    ]
    # The register takes each indication once: of two, the worse.
    points.sort(key=lambda point: point.largest_error)
    once = {(point.unit, point.value): point for point in points}
    return [once[key] for key in sorted(once)]


def _point(error: PrintedStatement) -> CertificatePoint:
    return CertificatePoint(
        unit=error["unit"],
        value=figure(error["indication"]),
        error=figure(error["value"]),
        expanded_uncertainty=figure(error["expanded_uncertainty"]),
        coverage_factor=Decimal(error["coverage_factor"]),
        dof=Decimal(error["dof"]) if error["dof"] else None,
    )


def void_entry(user: User, document: Document, reason: str) -> None:
    """The register must not go on using a certificate that no longer holds."""
    entry = Certificate.objects.filter(pk=document.register_entry_id or 0, void_reason="").first()
    if entry:
        void_certificate(user=user, certificate=entry, reason=reason)

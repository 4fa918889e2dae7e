"""Receiving samples and devices."""

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.models import Device, Sample, Worksheet
from budgets.models.items import item_unit, kind_calibrated
from budgets.worksheets.services.editing import editing
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import Service, User
from laboratory.services.numbering import take_number
from laboratory.services.saving import require_reason, validate
from laboratory.writing import writing

SAMPLE_PREFIX = "AM"
# What an approved result was stated for, or judged against.
FIXED_ONCE_SUBMITTED = ("customer_id", "specification_id")


def _check_item(item: Sample | Device) -> None:
    validate(item, exclude=("number", "worksheet"))
    if item.received_on > timezone.localdate():
        raise Refused(_("That day has not come yet."), code="invalid", field="received_on")
    owner = item.specification.customer_id if item.specification else None
    if owner not in (None, item.customer_id):
        message = _("That specification belongs to another customer.")
        raise Refused(message, code="invalid", field="specification")


def save_sample(*, user: User, sample: Sample, reason: str = "") -> Sample:
    """Once a sample is on a submitted worksheet, only a manager corrects it, with a reason."""
    require_role(user, BENCH)
    with writing(user, reason=reason):
        _check_item(sample)
        if not sample.pk:
            sample.number = take_number(SAMPLE_PREFIX)
        elif is_submitted(sample):
            _check_correction(user, sample, reason)
        sample.save()
    return sample


def is_submitted(sample: Sample) -> bool:
    return _submitted_with(sample).exists()


def _submitted_with(sample: Sample) -> QuerySet[Worksheet]:
    return Worksheet.objects.filter(stages__measurements__sample=sample, submission__isnull=False)


def _check_correction(user: User, sample: Sample, reason: str) -> None:
    if user.role not in MANAGERS:
        message = _("This sample has submitted results. Only the quality manager can correct it.")
        raise Refused(message, code="forbidden")
    require_reason(reason)
    stored = Sample.objects.get(pk=sample.pk)
    for name in FIXED_ONCE_SUBMITTED:
        if getattr(stored, name) != getattr(sample, name):
            message = _("To change this, first return or reopen the sample's worksheets.")
            raise Refused(message, code="wrong-state", field=name.removesuffix("_id"))
    earlier = _submitted_with(sample).filter(measured_on__lt=sample.received_on).first()
    if earlier and sample.received_on != stored.received_on:
        message = _("It was measured before that day, in %(worksheet)s.") % {"worksheet": earlier}
        raise Refused(message, code="measured-before-receipt", field="received_on")


def save_device(
    *, user: User, worksheet: Worksheet, device: Device, revision: int | None = None
) -> Device:
    with editing(user, worksheet, revision=revision):
        device.worksheet = worksheet
        _check_item(device)
        _check_can_be_calibrated(device, worksheet.procedure.service)
        device.save()
    return device


def _check_can_be_calibrated(device: Device, service: str) -> None:
    """DOQ-CGCRE-022, 9.1.1, 9.1.3 and 9.3.7."""
    if service == Service.PH_METER and not device.shows_millivolts:
        message = _(
            "A pH meter that does not show mV cannot be calibrated: its traceability could not "
            "be assured (DOQ-CGCRE-022, 9.1.1)."
        )
        raise Refused(message, code="no-millivolts", field="shows_millivolts")
    if service == Service.CONDUCTIVITY_METER and not device.shows_cell_constant:
        message = _(
            "A conductivity meter that does not show its cell constant cannot be calibrated: its "
            "traceability could not be assured (DOQ-CGCRE-022, 9.3.7)."
        )
        raise Refused(message, code="no-cell-constant", field="shows_cell_constant")
    if service in (Service.PH_METER, Service.CONDUCTIVITY_METER):
        for name in ("sensor", "sensor_serial_number"):
            if not getattr(device, name):
                message = _("A calibration holds for one electrode or cell: identify it.")
                raise Refused(message, code="required", field=name)
    elif device.chip_sensor:
        raise Refused(_("This item has no electrode or cell."), code="invalid", field="chip_sensor")
    for name in ("capacity", "tolerance"):
        if getattr(device, name) is not None and not item_unit(service):
            raise Refused(
                _("This procedure does not take that figure."), code="invalid", field=name
            )
    if device.own_instrument and service and device.own_instrument.kind != kind_calibrated(service):
        message = _("This procedure does not calibrate that kind of instrument.")
        raise Refused(message, code="invalid", field="own_instrument")

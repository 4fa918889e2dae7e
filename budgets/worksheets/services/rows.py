"""Adding and removing the rows of a stage: samples and calibration points."""

from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.units import convert
from budgets.models import Measurement, Purpose, Reading, Sample, Stage
from budgets.snapshot import seam
from budgets.snapshot.stages import row_fields, stage_fields, unit_in_row
from budgets.worksheets.services.editing import editing
from budgets.worksheets.services.items import save_sample
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import require_reason

MOST_ROWS = 500
# DOQ-CGCRE-022 writes 1000 µS/cm, then 10 mS/cm.
SMALLEST_IN_LARGER_UNIT = 10


def add_samples(*, user: User, stage: Stage, samples: list[Sample]) -> list[Measurement]:
    """One row each. A sample that is not yet saved is received first."""
    rows = []
    with editing(user, stage.worksheet):
        if stage.worksheet.procedure.purpose != Purpose.TEST:
            raise Refused(_("Only a test takes samples."))
        for sample in samples:
            if not sample.pk:
                save_sample(user=user, sample=sample)
            elif stage.measurements.filter(sample=sample, left_out_reason="").exists():
                message = _("%(sample)s is already on this worksheet.") % {"sample": sample}
                raise Refused(message, code="duplicate", field="samples")
            rows.append(open_row(Measurement(stage=stage, sample=sample)))
        seam.tell(lambda follower: follower.rows_changed(stage, rows))
    return rows


def add_point(*, user: User, stage: Stage, nominal: Decimal | None = None) -> Measurement:
    """`nominal` is in the method's unit. A stage with no points takes another unknown solution."""
    with editing(user, stage.worksheet):
        if stage.worksheet.procedure.purpose != Purpose.CALIBRATION:
            raise Refused(_("Only a calibration takes points."))
        if (nominal is None) != (stage.definition.form.prefill is None):
            raise Refused(_("Give the point's nominal value."), code="required", field="nominal")
        return open_row(Measurement(stage=stage, nominal=nominal))


def open_row(row: Measurement, carried: dict[str, Decimal] | None = None) -> Measurement:
    form = row.stage.definition.form
    if row.stage.measurements.count() >= MOST_ROWS:
        message = _("A stage holds at most %(limit)s rows.") % {"limit": MOST_ROWS}
        raise Refused(message, code="too-many")
    if row.nominal is not None:
        row.nominal = Decimal(row.nominal)
        for unit in form.row_units:
            in_that_unit = convert(row.nominal, form.unit, unit)
            # A smaller unit is offered only where it is the usual one, as µL.
            if in_that_unit > row.nominal > 0 or in_that_unit >= SMALLEST_IN_LARGER_UNIT:
                row.unit = unit
    row.save()
    prefill(row.stage, row, carried or {})
    return row


def prefill(stage: Stage, row: Measurement | None, carried: dict[str, Decimal]) -> None:
    """Fill a new stage's or row's cells from the procedure, the method and an earlier run."""
    definition, form = stage.definition, stage.definition.form
    suggested = _for_point(stage, row.nominal) if row and row.nominal is not None else {}
    suggested |= carried
    for slot in row_fields(form) if row else stage_fields(form):
        usual = definition.defaults.get(slot.path, slot.default)
        if row and slot.row_override:
            usual = ""
        usual = suggested.get(slot.path, usual)
        for position, each in enumerate(usual if isinstance(usual, list) else [usual]):
            if each != "":
                value = convert(Decimal(each), slot.unit, unit_in_row(slot, form, row))
                cell = {"measurement": row, "path": slot.path, "position": position}
                Reading.objects.create(stage=stage, text=f"{value:f}", value=value, **cell)


def lasting_values(stage: Stage, row: Measurement | None) -> dict[str, Decimal]:
    """What a repeat takes from this stage's or row's cells, in the method's units."""
    form = stage.definition.form
    slots = {slot.path: slot for slot in form.fields if slot.lasting}
    values = {}
    for cell in stage.readings.filter(measurement=row, path__in=slots):
        slot = slots[cell.path]
        if cell.value is not None:
            values[cell.path] = convert(cell.value, unit_in_row(slot, form, row), slot.unit)
    return values


def _for_point(stage: Stage, nominal: Decimal) -> dict[str, Decimal]:
    suggest = stage.definition.form.prefill
    try:
        return dict(suggest(nominal)) if suggest else {}
    except (ArithmeticError, ValueError) as error:
        message = _("This point cannot be applied.")
        raise Refused(message, code="invalid", field="nominal") from error


def set_unit(*, user: User, row: Measurement, unit: str) -> None:
    """Say which unit the row's readings were typed in. The digits stay as they are."""
    form = row.stage.definition.form
    with editing(user, row.stage.worksheet):
        if unit not in (form.unit, *form.row_units):
            message = _("Use one of these units: %(units)s.")
            units = ", ".join([form.unit, *form.row_units])
            raise Refused(message % {"units": units}, code="invalid", field="unit")
        row.refresh_from_db(fields=["left_out_reason"])
        row.unit = "" if unit == form.unit else unit
        row.save()


def has_readings(row: Measurement) -> bool:
    """Those of its duplicates and spikes count as its own."""
    is_typed = row.readings.filter(entered_by__isnull=False).exists() or row.results.exists()
    return is_typed or any(map(has_readings, row.portions.all()))


def _delete(row: Measurement) -> None:
    for reading in row.readings.all():
        reading.delete()
    row.delete()


def remove_row(*, user: User, row: Measurement, reason: str = "") -> None:
    """An untouched row goes. One with readings is left out, for a reason, and stays visible."""
    worksheet = row.stage.worksheet
    with editing(user, worksheet, reason=reason):
        if worksheet.procedure.purpose == Purpose.SOLUTION:
            raise Refused(_("A solution's row cannot be removed. Cancel the worksheet instead."))
        row.refresh_from_db(fields=["unit"])
        is_used = has_readings(row)
        for portion in row.portions.all():
            if not has_readings(portion):
                _delete(portion)
        if is_used:
            reason = require_reason(reason, longest=300)
            seam.tell(lambda follower: follower.withdrawing(worksheet, row))
            row.left_out_reason = reason
            row.save()
        else:
            _delete(row)
        if row.sample_id:
            seam.tell(lambda follower: follower.rows_changed(row.stage, []))


def restore_row(*, user: User, row: Measurement) -> None:
    with editing(user, row.stage.worksheet):
        twins = row.stage.measurements.filter(sample=row.sample, left_out_reason="")
        if row.sample and twins.exists():
            message = _("%(sample)s is already on this worksheet.") % {"sample": row.sample}
            raise Refused(message, code="duplicate")
        row.refresh_from_db(fields=["unit"])
        row.left_out_reason = ""
        row.save()
        if row.sample_id:
            seam.tell(lambda follower: follower.rows_changed(row.stage, []))


def remove_blank_rows(*, user: User, stage: Stage) -> None:
    """For a customer who wants fewer points than the procedure offers."""
    with editing(user, stage.worksheet):
        for row in stage.measurements.all():
            if not (row.role or has_readings(row)):
                remove_row(user=user, row=row)

"""Opening a worksheet from a procedure, and keeping its heading."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from budgets.engine.units import convert
from budgets.methods.entry import Form
from budgets.models import Device, Measurement, Procedure, ProcedureStage, Purpose, Stage, Worksheet
from budgets.models.items import item_unit
from budgets.snapshot import seam
from budgets.worksheets.services.editing import editing
from budgets.worksheets.services.items import save_device
from budgets.worksheets.services.picks import pick_usual_records
from budgets.worksheets.services.rows import lasting_values, open_row, prefill
from laboratory.access import BENCH, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.numbering import take_number
from laboratory.services.saving import validate
from laboratory.writing import writing

WORKSHEET_PREFIX = "PL"
HEADING = (
    "measured_on",
    "started_at",
    "reference",
    "place",
    "ambient_temperature",
    "ambient_humidity",
    "expires_on",
    "deviations",
    "notes",
)


def open_worksheet(
    *, user: User, procedure: Procedure, device: Device | None = None, **heading: Any
) -> Worksheet:
    """A draft with the procedure's stages, points, usual values and usual instruments.

    `heading` takes the fields in HEADING. A calibration needs its `device`, unsaved.
    """
    require_role(user, BENCH)
    with writing(user):
        procedure.refresh_from_db(fields=["state"])
        if procedure.state != Procedure.State.PUBLISHED:
            raise Refused(_("This procedure is not in use."), code="wrong-state", field="procedure")
        if (procedure.purpose == Purpose.CALIBRATION) != (device is not None):
            message = _("A calibration, and only a calibration, needs the item to calibrate.")
            raise Refused(message, code="invalid", field="device")
        worksheet = Worksheet(procedure=procedure, created_by=user)
        _set_heading(worksheet, heading)
        worksheet.number = take_number(WORKSHEET_PREFIX)
        worksheet.save()
        if device:
            save_device(user=user, worksheet=worksheet, device=device)
        with editing(user, worksheet):
            for definition in procedure.stages.all():
                pick_usual_records(_open_stage(worksheet, definition))
    return worksheet


def update_heading(
    *, user: User, worksheet: Worksheet, revision: int | None = None, **heading: Any
) -> None:
    with editing(user, worksheet, revision=revision):
        _set_heading(worksheet, heading)


def _usual_expiry(worksheet: Worksheet) -> date | None:
    shelf_days = worksheet.procedure.shelf_days
    return worksheet.measured_on + timedelta(days=shelf_days) if shelf_days else None


def _set_heading(worksheet: Worksheet, heading: dict[str, object]) -> None:
    usual_before = _usual_expiry(worksheet)
    for name, value in heading.items():
        if name not in HEADING:
            raise TypeError(f"{name} is not part of a worksheet's heading")
        setattr(worksheet, name, value)
    validate(worksheet, exclude=("number",))
    if not 1990 <= worksheet.measured_on.year <= 2200:
        raise Refused(_("Check the year."), code="invalid", field="measured_on")
    # An expiry that came from the shelf life moves with the day of preparation.
    if worksheet.expires_on is None or (worksheet.pk and worksheet.expires_on == usual_before):
        worksheet.expires_on = _usual_expiry(worksheet)
    if worksheet.expires_on and worksheet.expires_on < worksheet.measured_on:
        message = _("It cannot expire before it was prepared.")
        raise Refused(message, code="invalid", field="expires_on")
    humidity, temperature = worksheet.ambient_humidity, worksheet.ambient_temperature
    if humidity is not None and not 0 <= humidity <= 100:
        raise Refused(_("Give a value from 0 to 100."), code="invalid", field="ambient_humidity")
    if temperature is not None and not -20 <= temperature <= 60:
        message = _("Give a value from −20 to 60.")
        raise Refused(message, code="invalid", field="ambient_temperature")


def _open_stage(
    worksheet: Worksheet, definition: ProcedureStage, *, repeating: Stage | None = None
) -> Stage:
    stage = Stage.objects.create(
        worksheet=worksheet, definition=definition, after_adjustment=repeating is not None
    )
    prefill(stage, None, lasting_values(repeating, None) if repeating else {})
    kept = repeating.measurements.filter(left_out_reason="") if repeating else []
    if kept:
        for row in kept:
            open_row(Measurement(stage=stage, nominal=row.nominal), lasting_values(row.stage, row))
    elif definition.form.prefill:
        for nominal in definition.points or _usual_points(worksheet, definition.form):
            open_row(Measurement(stage=stage, nominal=nominal))
    elif worksheet.procedure.purpose != Purpose.TEST:
        open_row(Measurement(stage=stage))
    seam.tell(lambda follower: follower.rows_changed(stage, []))
    return stage


def _usual_points(worksheet: Worksheet, form: Form) -> list[Decimal]:
    capacity = worksheet.device.capacity if form.usual_points else None
    if not (capacity and form.usual_points):
        return []
    points = form.usual_points(convert(capacity, item_unit(worksheet.procedure.service), form.unit))
    return [Decimal(f"{point.normalize():f}") for point in points]


def repeat_after_adjustment(*, user: User, stage: Stage) -> Stage:
    """A second run with the same standards, points and resolutions. The first stays."""
    worksheet = stage.worksheet
    with editing(user, worksheet):
        runs = worksheet.stages.filter(definition=stage.definition).count()
        if worksheet.procedure.purpose != Purpose.CALIBRATION or runs > 1:
            raise Refused(_("This stage cannot be repeated after an adjustment."))
        repeat = _open_stage(worksheet, stage.definition, repeating=stage)
        for pick in stage.picks.all():
            pick.pk, pick.stage = None, repeat
            pick.save()
    return repeat


def remove_repeat(*, user: User, stage: Stage) -> None:
    """Undo `repeat_after_adjustment`, as long as nothing was typed in it."""
    with editing(user, stage.worksheet):
        is_used = stage.readings.filter(entered_by__isnull=False).exists()
        if is_used or not stage.after_adjustment:
            raise Refused(_("This stage holds readings. Leave its rows out instead."))
        for record in [*stage.readings.all(), *stage.picks.all(), *stage.measurements.all()]:
            record.delete()
        stage.delete()

"""Importing a file of readings into a stage, all or nothing."""

from collections.abc import Mapping

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.translation import gettext as _

from budgets.files.choices import Choices, remember
from budgets.files.destinations import Destination
from budgets.files.plan import Filling, Plan, place_lines, plan_import
from budgets.models import Attachment, Measurement, Purpose, Sample, Stage
from budgets.snapshot.stages import unit_in_row
from budgets.worksheets.services.editing import editing
from budgets.worksheets.services.entry import Cell, save_cells
from budgets.worksheets.services.rows import add_point, add_samples
from laboratory.access import BENCH, require_role
from laboratory.errors import Refused, Stale
from laboratory.models import User
from laboratory.numbers import format_number, reader_mark
from laboratory.services.files import store_upload
from laboratory.writing import acting


def import_readings(
    *,
    user: User,
    stage: Stage,
    content: bytes,
    name: str,
    choices: Choices | None = None,
    receipt: Mapping[str, object] | None = None,
    overwrite: bool = False,
    previewed: str | None = None,
    revision: int | None = None,
) -> Plan:
    """Fill the stage from the file, and keep the file with the worksheet.

    `receipt` holds the fields of new samples: at least `customer` and `condition`. `previewed`
    is the digest of the plan that the user saw. Show the returned plan's `notes`.
    """
    require_role(user, BENCH)
    choices = choices or Choices()
    # Reading a workbook is slow, so only the placing is done again under the write lock.
    plan = plan_import(stage=stage, content=content, name=name, choices=choices)
    with acting(channel="import"), editing(user, stage.worksheet, revision=revision):
        place_lines(plan, stage=stage, choices=choices)
        _check(plan, overwrite, previewed)
        cells = []
        for line, place in plan.imported:
            row = _open_row(user, stage, place, line.name, receipt) if place.is_new else place.row
            for filling in line.fillings:
                cells += _cells(stage, row, filling)
        save_cells(user=user, stage=stage, cells=cells, decimal_mark=reader_mark())
        file = store_upload(upload=SimpleUploadedFile(name or "readings", content), kinds=["table"])
        Attachment.objects.create(worksheet=stage.worksheet, file=file)
        if plan.layout:
            remember(stage, plan.layout, plan.choices)
    return plan


def _check(plan: Plan, overwrite: bool, previewed: str | None) -> None:
    if plan.refusal:
        raise plan.refusal
    if previewed is not None and previewed != plan.digest:
        raise Stale(_("The preview was out of date. Look it over and import again."))
    if plan.overwrites and not overwrite:
        message = _("The file would replace readings that were already entered. Confirm that.")
        raise Refused(message, code="would-overwrite", field="overwrite")


def _open_row(
    user: User, stage: Stage, place: Destination, name: str, receipt: Mapping[str, object] | None
) -> Measurement:
    if stage.worksheet.procedure.purpose != Purpose.TEST:
        return add_point(user=user, stage=stage, nominal=place.nominal)
    if not place.sample and not (receipt and receipt.get("customer")):
        message = _("Choose the customer of the new samples.")
        raise Refused(message, code="required", field="customer")
    sample = place.sample or Sample(name=name, **(receipt or {}))
    return add_samples(user=user, stage=stage, samples=[sample])[0]


def _cells(stage: Stage, row: Measurement | None, filling: Filling) -> list[Cell]:
    """The file's series takes the place of the whole old one, so that no stray replicate stays."""
    if filling.slot is None:
        return []
    path = filling.slot.path
    old = {
        reading.position: reading for reading in stage.readings.filter(measurement=row, path=path)
    }
    texts = dict.fromkeys(old, "")
    values = filling.values_in(unit_in_row(filling.slot, stage.definition.form, row))
    for position, value in enumerate(values):
        if value is None:
            continue
        is_same = position in old and old[position].value == value
        texts[position] = old[position].text if is_same else format_number(value)
    return [Cell(row.pk if row else None, path, position, text) for position, text in texts.items()]

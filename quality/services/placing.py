"""Which of a worksheet's rows are controls, and which results take the uncertainty of sampling."""

from collections.abc import Collection

from django.utils.translation import gettext as _

from budgets.models import Measurement, Purpose, Stage
from budgets.worksheets.services.editing import editing
from budgets.worksheets.services.rows import MOST_ROWS, open_row
from laboratory.errors import Refused
from laboratory.models import User
from quality.models import Series
from quality.runs import with_stand_ins
from samples.models import Arrival
from samples.models.reception import Sampler


def _open_control(stage: Stage, series: Series, parent: Measurement | None) -> Measurement:
    row = Measurement(
        stage=stage, role=series.role, material=series.material, added=series.added, parent=parent
    )
    return open_row(row)


def _parents(series: Series, rows: list[Measurement]) -> list[int | None]:
    """One for each of its rows that counts. None for a control that needs no sample."""
    own = [row for row in rows if series.is_for(row.role, row.material_id, row.added)]
    return [row.parent_id for row in own if not row.left_out_reason]


def place_planned(stage: Stage) -> None:
    """Add what the plan demands and the stage lacks. Call it while editing the worksheet."""
    procedure = stage.worksheet.procedure
    if procedure.purpose != Purpose.TEST:
        return
    unit = stage.definition.form.unit
    known = list(Series.objects.filter(procedure_code=procedure.code, unit=unit))
    rows = list(stage.measurements.all()) if known else []
    samples = [row for row in rows if row.sample_id and not row.left_out_reason]
    room = MOST_ROWS - len(rows)
    usable = {None, *(row.pk for row in samples)}
    parents = {series: _parents(series, rows) for series in known}
    counts = {series: sum(each in usable for each in parents[series]) for series in known}
    for series, present in with_stand_ins(counts).items():
        # The first sample of each batch, and failing those any other.
        choices = dict.fromkeys([*samples[:: series.every or 1], *samples])
        free = [row for row in choices if row.pk not in parents[series]]
        for _count in range(min(series.demanded(len(samples)) - present, room)):
            _open_control(stage, series, free.pop(0) if series.needs_sample else None)
            room -= 1


def add_control(
    *, user: User, stage: Stage, series: Series, parent: Measurement | None = None
) -> Measurement:
    """One more than the plan put in place, or one on another sample."""
    with editing(user, stage.worksheet):
        is_own = series.procedure_code == stage.worksheet.procedure.code
        if not (is_own and series.is_active and series.unit == stage.definition.form.unit):
            raise Refused(_("That control is not in this procedure's plan."), code="not-found")
        if not series.needs_sample:
            return _open_control(stage, series, None)
        samples = stage.measurements.filter(sample__isnull=False, left_out_reason="")
        if parent is None or not samples.filter(pk=parent.pk).exists():
            raise Refused(_("Choose the sample to duplicate or spike."), code="required")
        return _open_control(stage, series, parent)


def mark_sampled_by_lab(stage: Stage, added: list[Measurement]) -> None:
    """A study of the lab's own sampling says nothing of a customer's."""
    if "sampling" not in stage.worksheet.procedure.evidence:
        return
    arrivals = Arrival.objects.filter(sample__in=[row.sample_id for row in added])
    own = set(arrivals.filter(sampled_by=Sampler.LAB).values_list("sample", flat=True))
    for row in added:
        if row.sample_id in own:
            row.with_sampling = True
            row.save()


def choose_sampling(*, user: User, stage: Stage, row_ids: Collection[int]) -> None:
    """These rows take the uncertainty of sampling, and the others do not."""
    with editing(user, stage.worksheet):
        if "sampling" not in stage.worksheet.procedure.evidence:
            raise Refused(_("This version of the procedure has no study of sampling."))
        for row in stage.measurements.filter(sample__isnull=False, left_out_reason=""):
            row.with_sampling = row.pk in row_ids
            row.save()

"""CMCs proposed from an approved calibration of the lab's best device."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.rounding import report
from budgets.engine.units import convert
from budgets.models import Purpose, Worksheet
from budgets.snapshot import evaluated_rows, materials_in
from budgets.snapshot.build import snapshot_of
from budgets.snapshot.format import EvaluatedRow, Snapshot, StageData, Statement
from budgets.snapshot.statements import applied_in, is_at_point
from laboratory.errors import Refused, Stale
from laboratory.models import Part, User
from laboratory.services.cmcs import GUIDE_POINTS, Cmc, adopt_cmcs, unit_of
from laboratory.writing import writing


def propose_cmcs(worksheet: Worksheet) -> list[Cmc]:
    procedure = worksheet.procedure
    if procedure.purpose != Purpose.CALIBRATION or procedure.service not in GUIDE_POINTS:
        raise Refused(_("A CMC can be proposed only from a calibration."))
    if worksheet.state != Worksheet.State.APPROVED:
        raise Refused(_("A CMC can be proposed only from an approved worksheet."))
    return cmcs_of(snapshot_of(worksheet))


def cmcs_of(snapshot: Snapshot) -> list[Cmc]:
    """For each point, the largest U before any raising, rounded up to two digits."""
    service = snapshot["procedure"]["service"]
    largest: dict[tuple[str, Decimal], Decimal] = {}
    for stage, row in evaluated_rows(snapshot):
        part = stage["part"]
        if part not in GUIDE_POINTS[service]:
            continue
        unit = unit_of(service, part)
        uncertainty = max(_rounded_up(statement, unit) for statement in row["statements"])
        points = _materials(stage, unit) if part == Part.MATERIAL else _point(stage, row, unit)
        for point in points:
            largest[part, point] = max(uncertainty, largest.get((part, point), uncertainty))
    parts = list(GUIDE_POINTS[service])
    cmcs = [Cmc(part, point, uncertainty) for (part, point), uncertainty in largest.items()]
    return sorted(cmcs, key=lambda cmc: (parts.index(cmc.part), cmc.nominal))


def _rounded_up(statement: Statement, unit: str) -> Decimal:
    figures = report(0, statement["computed_uncertainty"], 1, rounding="up")
    return convert(Decimal(figures["expanded_uncertainty"]), statement["unit"], unit)


def _point(stage: StageData, row: EvaluatedRow, unit: str) -> list[Decimal]:
    """The row's nominal point, unless it has none or something else was applied."""
    reference = applied_in(row["result"], stage["part"])
    if row["nominal"] is None or reference is None:
        return []
    nominal = convert(Decimal(row["nominal"]), row["unit"], unit)
    applied = convert(Decimal(reference["value"]), stage["unit"], unit)
    return [nominal] if is_at_point(applied, nominal, stage["part"]) else []


def _materials(stage: StageData, unit: str) -> list[Decimal]:
    lots = materials_in(stage).values()
    return [convert(Decimal(lot["nominal"]), lot["unit"], unit) for lot in lots if lot["nominal"]]


def adopt_proposal(
    *, user: User, worksheet: Worksheet, chosen: Collection[Cmc], valid_from: date
) -> None:
    reason = _("Proposed from worksheet %(number)s.") % {"number": worksheet.number}
    with writing(user):
        proposed = propose_cmcs(Worksheet.objects.get(pk=worksheet.pk))
        if any(cmc not in proposed for cmc in chosen):
            raise Stale(_("The worksheet has changed meanwhile. Open the page again."))
        service = worksheet.procedure.service
        adopt_cmcs(user=user, service=service, cmcs=chosen, valid_from=valid_from, reason=reason)

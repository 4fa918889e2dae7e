"""Setting up routine checks, and recording a morning's."""

from collections.abc import Sequence
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.engine.quantities import measures
from instruments.kinds import InstrumentKind
from instruments.models import IntermediateCheck, RoutineCheck
from instruments.models.routines import WAYS, Way
from instruments.services import record_check
from instruments.validity import last_calibration
from labincerteza.checks.measuring import check_weight
from laboratory.access import BENCH, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import validate
from laboratory.writing import writing

PARTS = ("point", "standard", "thermometer", "material")
# What each way of checking needs, with the kind of each instrument.
NEEDS: dict[Way, dict[str, str]] = {
    "weight": {"point": "", "standard": InstrumentKind.WEIGHTS},
    "volume": {
        "point": "",
        "standard": InstrumentKind.BALANCE,
        "thermometer": InstrumentKind.THERMOMETER,
    },
    "thermometer": {"standard": InstrumentKind.THERMOMETER},
    "chamber": {"point": "", "standard": InstrumentKind.THERMOMETER},
    "material": {"material": ""},
}


def save_routine(*, user: User, routine: RoutineCheck) -> RoutineCheck:
    require_role(user, BENCH)
    instrument = routine.instrument
    if instrument.kind not in WAYS:
        raise Refused(_("This kind of instrument has no routine check."), code="invalid")
    with writing(user):
        validate(routine)
        _check_parts(routine)
        if routine.material and not measures(routine.material.unit, instrument.unit):
            message = _("A value in %(given)s cannot be converted to %(needed)s.")
            units = {"given": routine.material.unit, "needed": instrument.unit}
            raise Refused(message % units, code="unit", field="material")
        if routine.way == "weight" and routine.is_active:
            check_weight(routine, timezone.localdate())
        routine.save()
    return routine


def _check_parts(routine: RoutineCheck) -> None:
    needs = NEEDS[routine.way]
    for name in PARTS:
        given = getattr(routine, name)
        if name in needs and given is None:
            raise Refused(_("This is required."), code="required", field=name)
        is_wrong = given is not None and name not in needs
        if is_wrong or (
            needs.get(name) and (given.kind != needs[name] or given == routine.instrument)
        ):
            raise Refused(_("That cannot serve in this check."), code="invalid", field=name)
    if routine.way == "volume" and (routine.point or 0) <= 0:
        raise Refused(_("It must be greater than zero."), code="invalid", field="point")


def record_checks(*, user: User, checks: Sequence[IntermediateCheck]) -> None:
    """All or none. Each that fails takes its instrument out of service."""
    with writing(user):
        for check in checks:
            check.passed = not is_beyond_limit(check)
            record_check(user=user, check=check)


def is_beyond_limit(check: IntermediateCheck) -> bool:
    return check.error is not None and check.limit is not None and abs(check.error) > check.limit


def last_known_good(failed: IntermediateCheck) -> date | None:
    """The day of the same check's last pass before this failure, or of a later calibration."""
    passes = IntermediateCheck.objects.filter(routine=failed.routine, passed=True, pk__lt=failed.pk)
    certificate = last_calibration(failed.instrument, failed.checked_on)
    days = [passes.values_list("checked_on", flat=True).first()]
    days += [certificate.calibrated_on] if certificate else []
    return max(filter(None, days), default=None)

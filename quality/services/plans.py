"""A procedure's control plan."""

from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.quantities import measures
from budgets.models import Procedure
from budgets.snapshot.roles import ControlRole
from instruments.models import ReferenceLot
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import require_reason, save_valid
from laboratory.writing import writing
from quality.basis import require_test, unit_of
from quality.models import Series
from quality.models.controls import INTERVAL_UNITS


def plan_control(
    *,
    user: User,
    procedure: Procedure,
    role: str,
    material: ReferenceLot | None = None,
    added: Decimal | None = None,
    u_added: Decimal | None = None,
    every: int | None = None,
    replacing: Series | None = None,
) -> Series:
    """Put a control in the plan. Another lot or another addition starts another series."""
    require_role(user, MANAGERS)
    require_test(procedure)
    code, unit = procedure.code, unit_of(procedure)
    wanted = Series(
        procedure_code=code, unit=unit, role=role, material=material, added=added, u_added=u_added
    )
    _check(wanted, every)
    with writing(user):
        known = Series.objects.filter(procedure_code=code, unit=unit)
        series = next((s for s in known if s.is_for(role, wanted.material_id, added)), wanted)
        if series.pk and series.is_active and series != replacing:
            raise Refused(_("The plan already has this control."), code="duplicate")
        series.every, series.u_added, series.is_active = every, u_added, True
        save_valid(series)
        if replacing and replacing != series:
            _deactivate(replacing)
    return series


def _check(series: Series, every: int | None) -> None:
    needed = {
        ControlRole.CONTROL.value: ["material"],
        ControlRole.SPIKE.value: ["added", "u_added"],
    }
    for name in ("material", "added", "u_added"):
        value, is_needed = getattr(series, name), name in needed.get(series.role, [])
        if is_needed and value is None:
            raise Refused(_("This is required."), code="required", field=name)
        if value is not None and not is_needed:
            message = _("This kind of control does not use it. Leave it blank.")
            raise Refused(message, code="invalid", field=name)
    for name, value in (("added", series.added), ("u_added", series.u_added), ("every", every)):
        if value is not None and value <= 0:
            message = _("Give a number above %(gt)s.") % {"gt": 0}
            raise Refused(message, code="invalid", field=name)
    if series.material and not measures(series.material.unit, series.unit):
        message = _("A value in %(given)s cannot be converted to %(needed)s.")
        message %= {"given": series.material.unit, "needed": series.unit}
        raise Refused(message, code="invalid", field="material")
    if series.role == ControlRole.SPIKE and series.unit in INTERVAL_UNITS:
        message = _("Results in %(unit)s do not add up, so they have no recovery.")
        raise Refused(message % {"unit": series.unit}, code="invalid", field="role")


def drop_control(*, user: User, series: Series, reason: str) -> None:
    """Its chart stays."""
    require_role(user, MANAGERS)
    with writing(user, reason=require_reason(reason)):
        _deactivate(series)


def _deactivate(series: Series) -> None:
    series.refresh_from_db()
    series.is_active = False
    series.save()

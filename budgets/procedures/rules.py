"""What a procedure as a whole must satisfy: to be saved as a draft, and to be published."""

import re
from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.methods.registry import METHODS
from budgets.models import Procedure, ProcedureStage, Purpose
from budgets.procedures.stage_rules import stage_obstacles
from budgets.snapshot.checks import REQUIRED_PARTS
from laboratory.errors import Refused
from laboratory.models import Part, Service
from laboratory.numbers import format_number

CODE = re.compile(r"\w[\w./ -]*")
BOUNDS: dict[str, tuple[Decimal | int, Decimal | int]] = {
    "coverage_probability": (Decimal("0.68"), Decimal("0.999")),
    "coverage_factor": (1, 20),
    # Every row of a worksheet is simulated when it is submitted.
    "monte_carlo_trials": (10_000, 1_000_000),
    "shelf_days": (1, 3650),
}
# How the names of the methods that calibrate each kind of instrument begin.
METHOD_PREFIXES: dict[str, str] = {
    Service.PH_METER: "ph-",
    Service.SIMULATOR: "simulator-",
    Service.CONDUCTIVITY_METER: "conductivity-meter-",
    Service.BALANCE: "balance-indication",
    Service.THERMOMETER: "thermometer-",
}


def service_of(method: str, setup: str = "") -> str:
    if method in METHODS and METHODS[method].part == Part.VOLUME:
        return setup or Service.FLASK
    return next((name for name, start in METHOD_PREFIXES.items() if method.startswith(start)), "")


def check_options(procedure: Procedure) -> None:
    for field, message in _faults(procedure):
        raise Refused(message, code="invalid", field=field)


def _faults(procedure: Procedure) -> Iterator[tuple[str, str]]:
    if not CODE.fullmatch(procedure.code) or procedure.code != procedure.code.strip():
        yield "code", _("Use letters, digits, hyphens and points.")
    for name, (low, high) in BOUNDS.items():
        value = getattr(procedure, name)
        if value is not None and not low <= value <= high:
            limits = {"low": format_number(low), "high": format_number(high)}
            yield name, _("Give a value from %(low)s to %(high)s.") % limits
    if procedure.coverage_factor and procedure.coverage_interval != Procedure.Interval.STUDENT:
        yield "coverage_factor", _("Choose a fixed k or the Monte Carlo interval, not both.")
    limit = procedure.quantification_limit
    if limit is not None and procedure.purpose != Purpose.TEST:
        yield "quantification_limit", _("Only a test has a quantification limit.")
    if limit is not None and limit <= 0:
        yield "quantification_limit", _("Give a number above %(gt)s.") % {"gt": 0}
    if procedure.shelf_days and procedure.purpose != Purpose.SOLUTION:
        yield "shelf_days", _("Only a solution has a shelf life.")
    is_calibration = procedure.purpose == Purpose.CALIBRATION
    if procedure.service and not (is_calibration and procedure.service in REQUIRED_PARTS):
        yield "service", _("A service is the kind of instrument that a calibration is for.")
    others = Procedure.objects.filter(code=procedure.code).exclude(purpose=procedure.purpose)
    if others.exists():
        yield "purpose", _("A new version keeps the purpose. Use another code.")


def obstacles(procedure: Procedure) -> list[str]:
    """Why no worksheet of this draft could work. Publishing needs the list empty."""
    stages = list(procedure.stages.all())
    found = list(_of_composition(procedure, stages))
    for stage in stages:
        found += [f"{stage}: {message}" for message in stage_obstacles(stage)]
    return found


def _of_composition(procedure: Procedure, stages: list[ProcedureStage]) -> Iterator[str]:
    if not stages:
        yield _("Add a stage.")
    if len(stages) > 1 and procedure.purpose != Purpose.CALIBRATION:
        yield _("A test or a solution has one stage only. Remove the others.")
    for stage in stages:
        if METHODS[stage.method].purpose not in ("any", procedure.purpose):
            message = _("“%(method)s” does not serve the purpose “%(purpose)s”.")
            yield message % {"method": stage, "purpose": procedure.get_purpose_display()}
        elif (service := service_of(stage.method, stage.setup)) not in ("", procedure.service):
            message = _("“%(method)s” needs the service “%(service)s”.")
            yield message % {"method": stage, "service": Service(service).label}
    top_down = procedure.evidence.get("top_down")
    if top_down and any(stage.form.unit != top_down["unit"] for stage in stages):
        message = _(
            "This version takes its U from a study in %(unit)s. To change the unit, discard this "
            "draft and first stop using that study, under Quality control."
        )
        yield message % {"unit": top_down["unit"]}
    parts = {METHODS[stage.method].part for stage in stages}
    for part in REQUIRED_PARTS.get(procedure.service, []):
        if part not in parts:
            yield _("This service needs a stage of the kind “%(part)s”.") % {
                "part": Part(part).label
            }

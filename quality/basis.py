"""What a procedure's U rests on.

Controls speak only for the U that they were given. A new version that computes U another way
starts its tests afresh; one that only changes its name, its LQ or its usual instruments does not.
"""

from django.utils.translation import gettext as _

from budgets.models import Procedure, Purpose
from laboratory.canonical import canonical_json, sha256
from laboratory.errors import Refused


def basis_of(procedure: Procedure) -> str:
    stages = procedure.stages.values_list("method", "setup", "settings", "treatments")
    parts = [list(stages), procedure.approach, procedure.evidence.get("top_down")]
    return sha256(canonical_json(parts))[:16]


def unit_of(procedure: Procedure) -> str:
    return procedure.stages.get().form.unit


def latest_version(code: str) -> Procedure:
    """The one in use, or else the last that was."""
    versions = Procedure.objects.filter(code=code).exclude(state=Procedure.State.DRAFT)
    return versions.order_by("state", "-version")[0]


def require_test(procedure: Procedure) -> None:
    if procedure.purpose != Purpose.TEST or procedure.state == Procedure.State.DRAFT:
        raise Refused(_("Only a published test has controls and studies."), code="wrong-state")

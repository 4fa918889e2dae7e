"""Gives a lab the built-in procedures."""

import copy

from budgets.methods.registry import METHODS
from budgets.models import Procedure, ProcedureStage
from budgets.procedures.catalogue import BUILTINS, Builtin
from laboratory.access import MANAGERS, require_role
from laboratory.models import User
from laboratory.services.saving import save_valid
from laboratory.writing import writing


def install_builtin_procedures() -> list[Procedure]:
    """Publish those whose code the lab lacks. What it has changed or retired stays as it is."""
    with writing():
        return [_install(builtin) for builtin in missing_builtins()]


def add_builtin_procedures(*, user: User) -> list[Procedure]:
    """For a lab that was set up before a release brought more of them."""
    require_role(user, MANAGERS)
    with writing(user):
        return install_builtin_procedures()


def missing_builtins() -> list[Builtin]:
    taken = set(Procedure.objects.values_list("code", flat=True))
    return [builtin for builtin in BUILTINS if builtin.code not in taken]


def _install(builtin: Builtin) -> Procedure:
    procedure = Procedure(
        code=builtin.code,
        state=Procedure.State.PUBLISHED,
        name=builtin.name,
        english_name=builtin.english_name,
        purpose=METHODS[builtin.stages[0]["method"]].purpose,
        reference=builtin.reference,
        instructions=builtin.instructions,
        english_instructions=builtin.english_instructions,
        **builtin.options,
    )
    save_valid(procedure)
    for position, stage in enumerate(copy.deepcopy(builtin.stages)):
        save_valid(ProcedureStage(procedure=procedure, position=position, **stage))
    return procedure

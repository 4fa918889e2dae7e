"""The tests that the lab offers."""

from budgets.models import Procedure, Purpose


def tests_in_use() -> dict[str, Procedure]:
    """By code."""
    found = Procedure.objects.filter(state=Procedure.State.PUBLISHED, purpose=Purpose.TEST)
    return {procedure.code: procedure for procedure in found}


def tests_ever_offered() -> dict[str, Procedure]:
    """Each code's newest version, so that a retired test keeps its name."""
    found = Procedure.objects.filter(purpose=Purpose.TEST).exclude(state=Procedure.State.DRAFT)
    return {procedure.code: procedure for procedure in found.order_by("version")}


def unit_of(procedure: Procedure) -> str:
    return procedure.stages.all()[0].form.unit

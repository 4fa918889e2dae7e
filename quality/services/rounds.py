"""Proficiency rounds."""

from django.utils.translation import gettext as _

from budgets.engine.problems import Refusal
from budgets.models import Procedure
from budgets.snapshot.wording import sentence
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import validate
from laboratory.writing import writing
from quality.basis import require_test, unit_of
from quality.models import Round


def save_round(*, user: User, procedure: Procedure, entry: Round) -> Round:
    require_role(user, MANAGERS)
    require_test(procedure)
    if entry.pk is None:
        entry.procedure_code, entry.unit = procedure.code, unit_of(procedure)
    validate(entry)
    if entry.coverage_factor and not entry.expanded_uncertainty:
        raise Refused(_("This is required."), code="required", field="expanded_uncertainty")
    try:
        scores = entry.scores
    except Refusal as refused:
        message = sentence(refused.problems[0].as_json())
        raise Refused(message, code="invalid", field="sigma_pt") from None
    entry.verdict, entry.is_understated = scores.verdict, scores.is_understated
    entry.action = entry.action.strip()
    with writing(user):
        entry.save()
    return entry


def rounds_needing_action() -> list[Round]:
    unanswered = Round.objects.filter(action="")
    bad = unanswered.filter(verdict=Round.Verdict.UNSATISFACTORY)
    return list(bad | unanswered.filter(is_understated=True))

"""A procedure's life: a draft is edited, published once, and later retired."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.db.models import Max
from django.utils.translation import gettext as _

from budgets.models import Procedure, ProcedureStage
from budgets.procedures.rules import check_options, obstacles
from budgets.procedures.stage_rules import KINDS, carry_over, check_stage
from laboratory.access import MANAGERS, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.saving import save_valid
from laboratory.writing import writing

State = Procedure.State
MOST_STAGES = 12
OPTIONS = (
    "code",
    "name",
    "english_name",
    "purpose",
    "service",
    "reference",
    "instructions",
    "english_instructions",
    "approach",
    "coverage_probability",
    "coverage_factor",
    "coverage_interval",
    "rounding",
    "significant_digits",
    "monte_carlo_trials",
    "quantification_limit",
    "shelf_days",
    "evidence",
)
STAGE_FIELDS = (
    "method",
    "setup",
    "replicates",
    "settings",
    "points",
    "defaults",
    "picks",
    "treatments",
    "solutions_from",
)


def create_procedure(
    *, user: User, stages: Sequence[str | Mapping[str, Any]], **options: Any
) -> Procedure:
    """A draft under a new code. A stage is a method's name, or any of STAGE_FIELDS."""
    require_role(user, MANAGERS)
    with writing(user):
        _require_free(options.get("code", ""))
        return open_draft(user=user, stages=stages, **options)


def open_draft(
    *, user: User, stages: Sequence[str | Mapping[str, Any]], **options: Any
) -> Procedure:
    """A draft of the next version of its code, which is the first if the code is new."""
    require_role(user, MANAGERS)
    with writing(user):
        draft = Procedure()
        _assign(draft, options, OPTIONS)
        versions = Procedure.objects.filter(code=draft.code)
        if not versions.exists():
            _require_free(draft.code)
        if versions.filter(state=State.DRAFT).exists():
            message = _("%(code)s already has a draft. Edit it, or discard it first.")
            raise Refused(message % {"code": draft.code}, code="draft-exists", field="code")
        draft.version = (versions.aggregate(last=Max("version"))["last"] or 0) + 1
        _save_options(draft)
        for stage in stages:
            fields = {"method": stage} if isinstance(stage, str) else stage
            add_stage(user=user, procedure=draft, **fields)
    return draft


def new_version(*, user: User, procedure: Procedure) -> Procedure:
    stages = list(procedure.stages.values(*STAGE_FIELDS))
    options = Procedure.objects.values(*OPTIONS).get(pk=procedure.pk)
    return open_draft(user=user, stages=stages, **options)


def update_draft(*, user: User, procedure: Procedure, **options: Any) -> None:
    with _drafting(user, procedure):
        if options.get("code", procedure.code) != procedure.code:
            if procedure.version > 1:
                raise Refused(_("A new version keeps the code."), code="invalid", field="code")
            _require_free(options["code"], but=procedure)
        _assign(procedure, options, OPTIONS)
        _save_options(procedure)


def add_stage(*, user: User, procedure: Procedure, **fields: Any) -> ProcedureStage:
    with _drafting(user, procedure):
        positions = list(procedure.stages.values_list("position", flat=True))
        if len(positions) >= MOST_STAGES:
            message = _("A procedure has at most %(limit)s stages.") % {"limit": MOST_STAGES}
            raise Refused(message, code="too-many", field="method")
        stage = ProcedureStage(procedure=procedure, position=max(positions, default=-1) + 1)
        _assign(stage, fields, STAGE_FIELDS)
        check_stage(stage)
        return save_valid(stage)


def update_stage(*, user: User, stage: ProcedureStage, **fields: Any) -> ProcedureStage:
    """Usual values and instruments go with the fields that new settings do away with."""
    with _drafting(user, stage.procedure):
        before, changed = _stored(stage), _stored(stage)
        _assign(changed, fields, STAGE_FIELDS)
        carry_over(before, changed, [table for table in KINDS if table not in fields])
        check_stage(changed)
        return save_valid(changed)


def remove_stage(*, user: User, stage: ProcedureStage) -> None:
    with _drafting(user, stage.procedure):
        _stored(stage).delete()


def publish(*, user: User, procedure: Procedure) -> None:
    """Worksheets already opened keep their version."""
    with _drafting(user, procedure):
        if found := obstacles(procedure):
            raise Refused(" ".join(found), code="cannot-work")
        for former in Procedure.objects.filter(code=procedure.code, state=State.PUBLISHED):
            former.state = State.RETIRED
            former.save()
        procedure.state = State.PUBLISHED
        procedure.save()


def retire(*, user: User, procedure: Procedure, reason: str = "") -> None:
    require_role(user, MANAGERS)
    with writing(user, reason=reason):
        procedure.refresh_from_db()
        if procedure.state != State.PUBLISHED:
            raise Refused(_("This procedure is not in use."), code="wrong-state")
        procedure.state = State.RETIRED
        procedure.save()


def discard_draft(*, user: User, procedure: Procedure) -> None:
    with _drafting(user, procedure):
        for stage in procedure.stages.all():
            stage.delete()
        procedure.delete()


def set_usual_records(
    *, user: User, procedure: Procedure, picks: Sequence[Mapping[str, str]]
) -> Procedure:
    """Publish a version that differs only in its usual instruments: record keys by path, for
    each stage in turn."""
    require_role(user, MANAGERS)
    with writing(user):
        procedure.refresh_from_db()
        if procedure.state != State.PUBLISHED:
            raise Refused(_("This procedure is not in use."), code="wrong-state")
        if [stage.picks for stage in procedure.stages.all()] == list(picks):
            return procedure
        draft = new_version(user=user, procedure=procedure)
        for stage, chosen in zip(draft.stages.all(), picks, strict=True):
            update_stage(user=user, stage=stage, picks=dict(chosen))
        publish(user=user, procedure=draft)
    return draft


@contextmanager
def _drafting(user: User, procedure: Procedure) -> Iterator[None]:
    require_role(user, MANAGERS)
    with writing(user):
        try:
            procedure.refresh_from_db()
        except Procedure.DoesNotExist:
            raise Refused(_("This draft was discarded."), code="not-found") from None
        if procedure.state != State.DRAFT:
            message = _("A published version never changes. Make a new version.")
            raise Refused(message, code="wrong-state")
        yield


def _stored(stage: ProcedureStage) -> ProcedureStage:
    try:
        return ProcedureStage.objects.get(pk=stage.pk)
    except ProcedureStage.DoesNotExist:
        raise Refused(_("This stage was removed."), code="not-found") from None


def _assign(record: object, values: Mapping[str, Any], allowed: tuple[str, ...]) -> None:
    for name, value in values.items():
        if name not in allowed:
            raise TypeError(f"{name} cannot be set")
        setattr(record, name, value)


def _require_free(code: str, but: Procedure | None = None) -> None:
    if Procedure.objects.filter(code__iexact=code).exclude(pk=but.pk if but else 0).exists():
        message = _("Another procedure has the code %(code)s.") % {"code": code}
        raise Refused(message, code="duplicate", field="code")


def _save_options(draft: Procedure) -> None:
    save_valid(draft)
    check_options(draft)

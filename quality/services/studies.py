"""A study's life: drafted, submitted, approved by someone else, and frozen."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine import VERSION
from budgets.engine.format import Json
from budgets.engine.problems import Refusal
from budgets.models import Procedure
from budgets.snapshot.wording import sentence
from laboratory.access import BENCH, MANAGERS, require_role
from laboratory.canonical import canonical_json, sha256
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.services.audit import check_version
from laboratory.services.numbering import take_number
from laboratory.services.saving import require_reason, validate
from laboratory.writing import writing
from quality.basis import latest_version, require_test, unit_of
from quality.columns import require_order, require_unit
from quality.dilutions import shared_by, usual_dilution
from quality.from_worksheets import approvals_of, draw_rows
from quality.kinds import KINDS, takes_points
from quality.models import FrozenStudy, Study
from quality.models.studies import FORMAT, Judged, StudyContent
from quality.pasting import Rows, read_rows
from quality.studies.evaluation import STUDIES, run_study

PREFIX = "EST"
State = Study.State


def new_study(procedure: Procedure, kind: str) -> Study:
    """Not yet saved."""
    require_test(procedure)
    return Study(procedure_code=procedure.code, kind=kind, unit=unit_of(procedure))


def save_study(
    *,
    user: User,
    study: Study,
    title: str = "",
    text: str = "",
    worksheets: Sequence[str] = (),
    row_name: str = "",
    options: Mapping[str, str] | None = None,
    criteria: Mapping[str, str] | None = None,
) -> Study:
    """The data are `text`, as pasted, or are drawn from the `worksheets` of those numbers."""
    require_role(user, BENCH)
    options, numbers = dict(options or {}), list(dict.fromkeys(worksheets))
    if numbers:
        options["submissions"] = approvals_of(numbers)
    data, dilutions = _data(study, text, numbers, row_name, options)
    if study.kind == "top-down":
        usual = usual_dilution(latest_version(study.procedure_code))
        options["dilution"] = shared_by(dilutions or [usual])
    with writing(user):
        if study.pk:
            _require_state(study, State.DRAFT)
        study.title, study.text, study.worksheets, study.data = title, text, numbers, data
        study.options = options | ({"row_name": row_name} if numbers and row_name else {})
        study.criteria = dict(criteria or {})
        validate(study, exclude=("number",))
        study.number = study.number or take_number(PREFIX)
        _sign(study, user)
        study.save()
    return study


def _data(
    study: Study, text: str, numbers: list[str], row_name: str, options: dict[str, str]
) -> tuple[Json, list[float]]:
    """With the dilution of each worksheet that they were drawn from."""
    kind = KINDS[study.kind]
    if bool(text.strip()) == bool(numbers) or (numbers and not kind.drawn):
        raise Refused(
            _("Paste the data or name worksheets, not both."), code="invalid", field="text"
        )
    if study.kind == "top-down" and not (
        options.get("replicates", "").isdecimal() and 0 < int(options["replicates"]) <= 200
    ):
        raise Refused(_("Give a whole number."), code="invalid", field="replicates")
    try:
        if numbers:
            rows, dilutions = draw_rows(study, numbers, row_name, options)
        else:
            rows, dilutions = _pasted(study, text, options), []
        data = kind.to_data(rows, options, study.unit) | {"unit": study.unit}
        run_study(STUDIES[study.kind], data)
    except Refusal as refused:
        problem = refused.problems[0]
        key = problem.path.rpartition(".")[2]
        field = key if key in options else "worksheets" if numbers else "text"
        raise Refused(sentence(problem.as_json()), code="invalid", field=field) from None
    except Refused as refused:
        refused.field = refused.field or "text"
        raise
    return data, dilutions


def _pasted(study: Study, text: str, options: dict[str, str]) -> Rows:
    rows, titles = read_rows(text, may_be_numbered=study.kind in ("precision", "recovery"))
    is_curve = takes_points(study.kind, options)
    require_unit(titles, study.unit, has_responses=is_curve)
    if study.kind == "recovery" or (is_curve and max(map(len, rows)) == 2):
        require_order(titles, rows, known=0 if is_curve else 1)
    return rows


def _require_same_worksheets(study: Study) -> None:
    drawn_from = study.options.get("submissions")
    if drawn_from and drawn_from != approvals_of(study.worksheets):
        message = _(
            "A worksheet that these data came from was reopened since. Return the study, and save "
            "it again."
        )
        raise Refused(message, code="invalid")


def _sign(study: Study, user: User) -> None:
    if not study.is_work_of(user):
        study.authors = [*study.authors, [user.pk, user.name]]


def _require_state(study: Study, *states: Study.State) -> None:
    study.refresh_from_db()
    if study.state not in states:
        message = _("This cannot be done now: the study's state is “%(state)s”.")
        raise Refused(message % {"state": study.get_state_display()}, code="wrong-state")


def content_of(study: Study) -> StudyContent:
    if frozen := getattr(study, "frozen", None):
        return frozen.content
    result = run_study(STUDIES[study.kind], study.data)
    return {
        "format": FORMAT,
        "engine_version": VERSION,
        "number": study.number,
        "kind": study.kind,
        "title": study.title,
        "procedure_code": study.procedure_code,
        "unit": study.unit,
        "data": study.data,
        "result": result,
        "options": study.options,
        "criteria": list(_judge(study, result)),
        "worksheets": study.worksheets,
        "authors": [author.name for author in study.people],
    }


def _judge(study: Study, result: Json) -> Iterator[Judged]:
    """A criterion whose figure could not be computed is not met."""
    for figure, is_minimum in KINDS[study.kind].criteria:
        if limit := study.criteria.get(figure):
            found = None if result[figure] is None else Decimal(f"{result[figure]:.12g}")
            bound = Decimal(limit)
            is_met = found is not None and (found >= bound if is_minimum else found <= bound)
            yield {"figure": figure, "is_minimum": is_minimum, "limit": limit, "is_met": is_met}


def meets_criteria(content: StudyContent) -> bool:
    return all(each["is_met"] for each in content["criteria"])


def needs_reason(content: StudyContent) -> bool:
    has_warning = any(found["level"] == "warning" for found in content["result"]["findings"])
    return has_warning or not meets_criteria(content)


@contextmanager
def _moving(
    user: User, study: Study, version: str | None, *states: Study.State, reason: str = ""
) -> Iterator[None]:
    """`version` is that of the study as the person saw it."""
    with writing(user, reason=reason):
        _require_state(study, *states)
        if version is not None:
            check_version(study, version)
        yield
        study.save()


def submit(*, user: User, study: Study, version: str | None = None) -> None:
    require_role(user, BENCH)
    with _moving(user, study, version, State.DRAFT):
        _sign(study, user)
        study.state, study.comment = State.SUBMITTED, ""


def approve(*, user: User, study: Study, reason: str = "", version: str | None = None) -> None:
    require_role(user, MANAGERS)
    with _moving(user, study, version, State.SUBMITTED):
        if study.is_work_of(user):
            message = _("You worked on this study, so someone else must approve it.")
            raise Refused(message, code="own-work")
        _require_same_worksheets(study)
        content = content_of(study)
        if needs_reason(content) or reason.strip():
            reason = require_reason(reason)
        text = canonical_json(content)
        FrozenStudy.objects.create(
            study=study, text=text, sha256=sha256(text), reason=reason.strip(), approved_by=user
        )
        study.state = State.APPROVED


def send_back(*, user: User, study: Study, reason: str, version: str | None = None) -> None:
    """By a manager, or taken back by one of its authors."""
    require_role(user, BENCH if study.is_work_of(user) else MANAGERS)
    reason = require_reason(reason)
    with _moving(user, study, version, State.SUBMITTED, reason=reason):
        study.state, study.comment = State.DRAFT, reason


def cancel(*, user: User, study: Study, reason: str, version: str | None = None) -> None:
    """It stays on record, and leaves the dossier."""
    reason = require_reason(reason)
    with _moving(user, study, version, State.DRAFT, State.APPROVED, reason=reason):
        require_role(user, BENCH if study.state == State.DRAFT else MANAGERS)
        versions = Procedure.objects.filter(code=study.procedure_code).exclude(state="retired")
        named = [term["origin"]["ref"] for each in versions for term in each.evidence.values()]
        if study.key in named:
            raise Refused(_("The procedure takes its uncertainty from this study."), code="in-use")
        study.state, study.comment = State.CANCELLED, reason


def check_studies() -> Iterator[str]:
    """One line for each frozen study that was altered, or that would now come out otherwise."""
    for frozen in FrozenStudy.objects.select_related("study").iterator(chunk_size=100):
        name = f"Study {frozen.study.number}"
        if sha256(frozen.text) != frozen.sha256:
            yield f"{name}: the frozen results do not match their hash"
            continue
        content = frozen.content
        try:
            result = run_study(STUDIES[content["kind"]], content["data"])
        except Refusal as refused:
            yield f"{name} is now refused: {refused}"
            continue
        for key, then in content["result"].items():
            if isinstance(then, float) and not math.isclose(then, result[key], rel_tol=1e-9):
                yield f"{name}: {key} was frozen as {then}, and is now {result[key]}"

"""What one stage must satisfy: to be saved in a draft, and to be published."""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from budgets.engine.problems import Refusal
from budgets.methods.entry import PICKED_KINDS, TYPED_KINDS, Field, Form
from budgets.methods.registry import METHODS
from budgets.methods.schema import validate
from budgets.models import Procedure, ProcedureStage, Purpose
from budgets.procedures.own_settings import SHAPES
from budgets.procedures.trials import dry_run, errors_of
from budgets.snapshot.wording import sentence, translate
from budgets.worksheets.services.picks import find_record, fits
from budgets.worksheets.services.rows import MOST_ROWS
from laboratory.errors import Refused

MOST_REPLICATES = 30
NUMBER = re.compile(r"-?[0-9]{1,31}(\.[0-9]{1,40})?")
TREATMENTS = {
    "correct": gettext_lazy("Correct the errors"),
    "uncorrected": gettext_lazy("Count each error as uncertainty"),
    "worst-case": gettext_lazy("Worst case of the whole range"),
}
# The kinds of field that each of a stage's tables speaks of.
KINDS = {
    "defaults": TYPED_KINDS,
    "picks": PICKED_KINDS,
    "treatments": ("instrument",),
    "solutions_from": ("standard",),
}


def settings_fields(form: Form) -> list[Field]:
    return [slot for slot in form.fields if slot.scope == "procedure"]


def flatten(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings by their dotted paths."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, dict) and "." not in key:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def check_stage(stage: ProcedureStage) -> None:
    """A draft may be incomplete, but nothing in it is malformed. Errors name `table.path`."""
    _check_method(stage)
    if not 1 <= stage.replicates <= MOST_REPLICATES:
        limits = {"low": 1, "high": MOST_REPLICATES}
        raise _invalid("replicates", _("Give a value from %(low)s to %(high)s.") % limits)
    if stage.method not in SHAPES:
        _check_settings(stage)
    _check_points(stage)
    for table, kinds in KINDS.items():
        for path, value in getattr(stage, table).items():
            slot = stage.field(path)
            if slot is None or slot.kind not in kinds or slot.scope == "procedure":
                raise _unknown(table, path)
            if fault := _fault(stage, table, slot, value):
                raise _invalid(f"{table}.{path}", fault)


def lasting_name(stage: ProcedureStage, path: str) -> str:
    """A field's path, with an own model's input named by its symbol, since inputs move."""
    if stage.method == "model" and path.startswith("inputs."):
        _inputs, index, rest = path.split(".", 2)
        return f"inputs.{stage.settings['inputs'][int(index)]['symbol']}.{rest}"
    return path


def carry_over(before: ProcedureStage, after: ProcedureStage, tables: Iterable[str]) -> None:
    """What was said of a field follows it, and is forgotten where it no longer applies."""
    _check_method(after)
    slots = {lasting_name(after, slot.path): slot for slot in after.form.fields}
    for table in tables:
        kept = {}
        for path, value in getattr(before, table).items():
            old, new = before.field(path), slots.get(lasting_name(before, path))
            if not (old and new and old.kind == new.kind):
                continue
            is_in_another_unit = table == "defaults" and old.unit != new.unit
            if not is_in_another_unit and not _fault(after, table, new, value):
                kept[new.path] = value
        setattr(after, table, kept)


def _invalid(field: str, message: str) -> Refused:
    return Refused(message, code="invalid", field=field)


def _unknown(table: str, path: str) -> Refused:
    message = _("This stage has no field “%(path)s” of that kind.") % {"path": path}
    return _invalid(f"{table}.{path}", message)


def _is_number(value: object) -> bool:
    return isinstance(value, str) and bool(NUMBER.fullmatch(value))


def _not_a_number(value: object) -> str:
    return _("“%(text)s” is not a number.") % {"text": str(value)[:40]}


def _check_method(stage: ProcedureStage) -> None:
    method = METHODS.get(stage.method)
    if method is None:
        raise _invalid("method", _("There is no method “%(name)s”.") % {"name": stage.method})
    if stage.setup and stage.setup not in method.setups:
        raise _invalid("setup", _("This method has no set-up “%(name)s”.") % {"name": stage.setup})
    if stage.method in SHAPES:
        try:
            validate(SHAPES[stage.method], stage.settings, "settings")
        except Refusal as refused:
            problem = refused.problems[0]
            raise _invalid(problem.path, sentence(problem.as_json())) from None


def _check_settings(stage: ProcedureStage) -> None:
    blank = METHODS[stage.method].form({}, stage.setup)
    slots = {slot.path: slot for slot in settings_fields(blank)}
    for key in stage.settings:
        if "." in key:
            raise _unknown("settings", key)
    for path, value in flatten(stage.settings).items():
        if path not in slots:
            raise _unknown("settings", path)
        kind = slots[path].kind
        if kind == "number" and not _is_number(value):
            raise _invalid(f"settings.{path}", _not_a_number(value))
        if kind == "flag" and value not in (True, False, "true", "false"):
            raise _invalid(f"settings.{path}", _("Give true or false."))
        if kind == "text" and not isinstance(value, str):
            raise _invalid(f"settings.{path}", _("Give text."))
    # The rest of what the engine says is about the stand-ins, or about what is still to be given.
    for error in errors_of(dry_run(stage.method, stage.form)):
        path = error["path"].removeprefix("data.")
        if path in flatten(stage.settings):
            raise _invalid(f"settings.{path}", sentence(error))


def _check_points(stage: ProcedureStage) -> None:
    prefill = stage.form.prefill
    if stage.points and (prefill is None or len(stage.points) > MOST_ROWS):
        limit = MOST_ROWS if prefill else 0
        raise _invalid("points", _("This stage takes at most %(limit)s points.") % {"limit": limit})
    for point in stage.points:
        if not _is_number(point):
            raise _invalid("points", _not_a_number(point))
        if prefill and not prefill(Decimal(point)):
            raise _invalid("points", _("The point %(point)s cannot be applied.") % {"point": point})


def _fault(stage: ProcedureStage, table: str, slot: Field, value: Any) -> str:
    if table == "defaults":
        numbers = value if isinstance(value, list) and slot.kind == "series" else [value]
        return next((_not_a_number(each) for each in numbers if not _is_number(each)), "")
    if table == "treatments" and value not in TREATMENTS:
        return _("Choose one of: %(choices)s.") % {"choices": ", ".join(TREATMENTS)}
    if table == "picks" and not fits(record := find_record(value), slot, stage):
        message = _("%(record)s cannot serve as “%(field)s” in this procedure.")
        return message % {"record": record, "field": translate(slot.label)}
    return ""


def stage_obstacles(stage: ProcedureStage) -> Iterator[str]:
    if stage.method in SHAPES:
        yield from _of_own_budget(stage)
    else:
        yield from _of_settings(stage)
    solutions = Procedure.objects.filter(purpose=Purpose.SOLUTION)
    for code in stage.solutions_from.values():
        if not solutions.filter(code=code).exists():
            yield _("No procedure %(code)s makes solutions.") % {"code": code}


def _of_settings(stage: ProcedureStage) -> Iterator[str]:
    given = flatten(stage.form.base)
    refused = {error["path"] for error in errors_of(dry_run(stage.method, stage.form))}
    for slot in settings_fields(stage.form):
        if slot.path not in given and (slot.required or f"data.{slot.path}" in refused):
            yield _("Still to fill in: %(fields)s.") % {"fields": translate(slot.label)}


def _of_own_budget(stage: ProcedureStage) -> Iterator[str]:
    if not stage.settings.get("equations" if stage.method == "model" else "rows"):
        yield _("Write the budget first.")
        return
    result = dry_run(stage.method, stage.form)
    yield from map(sentence, errors_of(result))
    if result.get("rows") == []:
        yield _("No input has a source of uncertainty. Add one.")
    is_by_sample = any(slot.scope == "row" for slot in stage.form.fields)
    if stage.procedure.purpose == Purpose.TEST and not is_by_sample:
        yield _("Every sample would get the same result. Have an input typed for each sample.")

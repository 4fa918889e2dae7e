"""A procedure as a file, to pass from one lab to another.

Usual instruments stay behind: they are records of one lab's register.
"""

import json
from decimal import Decimal
from typing import Annotated, Any, Literal

from django.utils.translation import gettext as _
from pydantic import Field

from budgets.engine.problems import Refusal
from budgets.methods.schema import AS_WHOLE, Data, Reading, Text, validate, whole
from budgets.methods.strict_json import UnreadableJSON, read_json
from budgets.models import Procedure
from budgets.procedures import services
from budgets.snapshot.wording import sentence
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.numbers import LARGEST_EXPONENT
from laboratory.writing import writing

FORMAT = "labincerteza-procedure"
VERSION = 1
LARGEST_FILE = 1024 * 1024
DEEPEST = 10
Whole = Annotated[int, Field(strict=True, ge=0, le=10**9), AS_WHOLE]
LongText = Annotated[str, Field(strict=True, max_length=20_000)]


class Options(Data):
    """None may be left out: a default in its place could change a figure unnoticed."""

    code: Text
    name: Text
    english_name: Text
    purpose: Text
    service: Text
    reference: LongText
    instructions: LongText
    english_instructions: LongText
    approach: Text
    coverage_probability: Reading
    coverage_factor: Reading | None
    coverage_interval: Text
    rounding: Text
    significant_digits: Whole
    monte_carlo_trials: Whole
    quantification_limit: Reading | None
    shelf_days: Whole | None


class Stage(Data):
    method: Text
    setup: Text
    replicates: Whole
    settings: dict[str, Any]
    points: list[Any]
    defaults: dict[str, Any]
    treatments: dict[str, Text]
    solutions_from: dict[str, Text]


class File(Data):
    format: Literal["labincerteza-procedure"]
    format_version: Whole
    procedure: Options
    stages: Annotated[list[Stage], Field(max_length=services.MOST_STAGES)]


def export_procedure(procedure: Procedure) -> str:
    content = {
        "format": FORMAT,
        "format_version": VERSION,
        "procedure": Procedure.objects.values(*Options.model_fields).get(pk=procedure.pk),
        "stages": list(procedure.stages.values(*Stage.model_fields)),
    }
    return json.dumps(content, ensure_ascii=False, indent=2, default=lambda n: f"{n:f}") + "\n"


def import_procedure(
    *, user: User, content: bytes, code: str = "", as_version: bool = False
) -> Procedure:
    """A draft, to be looked over and published. With `as_version`, its code may be in use."""
    file = _read(content)
    options = dict(file.procedure) | {"code": code or file.procedure.code}
    begin = services.open_draft if as_version else services.create_procedure
    place = "procedure"
    try:
        with writing(user):
            draft = begin(user=user, stages=[], **options)
            for index, stage in enumerate(file.stages):
                place = f"stages.{index}"
                fields = {name: _as_stored(value) for name, value in stage}
                fields["replicates"] = stage.replicates
                services.add_stage(user=user, procedure=draft, **fields)
    except Refused as refusal:
        if refusal.field in ("", "code"):
            raise
        raise _fault(f"{place}.{refusal.field}", refusal.message) from refusal
    return draft


def _read(content: bytes) -> File:
    if len(content) > LARGEST_FILE:
        raise _fault("", _("The file is larger than %(limit)s MB.") % {"limit": 1})
    try:
        data = read_json(content)
        _check_format(data)
        _check_values(data, ())
        return validate(File, data, "")
    except UnreadableJSON as unreadable:
        raise _fault(unreadable.path, sentence(unreadable.message.as_json())) from None
    except Refusal as refused:
        problem = refused.problems[0]
        raise _fault(problem.path, sentence(problem.as_json())) from None


def _check_format(data: Any) -> None:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise _fault("", _("This is not a procedure exported by LabIncerteza."))
    if whole(data.get("format_version")) != VERSION:
        message = _("This installation reads version %(version)s of the format only. Update it.")
        raise _fault("format_version", message % {"version": VERSION})


def _check_values(value: Any, path: tuple[str, ...]) -> None:
    """What valid JSON can hold and a database, or a page, cannot."""
    is_number = isinstance(value, int | Decimal)
    if is_number and abs(Decimal(value).adjusted()) > LARGEST_EXPONENT:
        raise _fault(".".join(path), _("Give a finite number of ordinary size."))
    if len(path) > DEEPEST or (isinstance(value, str) and "\0" in value):
        raise _fault(".".join(path), _("This value is not valid."))
    if isinstance(value, dict):
        for key, item in value.items():
            _check_values(key, path)
            _check_values(item, (*path, key))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _check_values(item, (*path, str(index)))


def _as_stored(value: Any) -> Any:
    """A stage keeps its numbers as text."""
    if isinstance(value, dict):
        return {key: _as_stored(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_stored(item) for item in value]
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return f"{Decimal(value):f}"
    return value


def _fault(path: str, cause: str) -> Refused:
    return Refused(f"{path[:200]}: {cause}" if path else cause, code="bad-file", field="file")

"""What the user settled about a file, and the memory of it for the instrument's next file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from budgets.models import Device, ImportAnswers, Stage
from laboratory.canonical import sha256
from laboratory.tables.columns import Layout
from laboratory.tables.questions import FOR_ONE_FILE


@dataclass(frozen=True)
class Choices:
    """What the user settled. What is left out is remembered, or worked out from the file."""

    sheet: str = ""
    decimal_mark: str = ""
    # From a column's letter to a field's path, or to a role such as "sample" or "ignored".
    roles: Mapping[str, str] = field(default_factory=dict)
    # From a name in the file to "new", "skip", "row-<id>" or "stage-<first path of a group>".
    destinations: Mapping[str, str] = field(default_factory=dict)
    # The answers to questions that are not about a column, such as {"flagged": "skip"}.
    answers: Mapping[str, str] = field(default_factory=dict)
    # False to be asked afresh. The import then replaces what was remembered.
    recall: bool = True


def memory_of(stage: Stage, layout: Layout) -> ImportAnswers:
    """The answers for this instrument and layout: saved ones, or else an empty record.

    They hold for one procedure only, since the calcium test and the magnesium test take
    different rows of the same file.
    """
    procedure = stage.worksheet.procedure
    instruments = _instruments(stage)
    keys = [quantity.key for quantity in layout.quantities]
    facts = (sorted(instruments), procedure.code, stage.definition.position, keys, layout.signature)
    fingerprint = sha256(repr(facts))
    columns = "; ".join(column.title for column in layout.columns if column.title)
    parts = [*instruments.values(), procedure.code, layout.export or columns]
    description = " · ".join(filter(None, parts))[:300]
    saved = ImportAnswers.objects.filter(fingerprint=fingerprint).first()
    return saved or ImportAnswers(fingerprint=fingerprint, description=description)


def _instruments(stage: Stage) -> dict[str, str]:
    """Those that could have written the file, by key: the customer's, or the ones picked."""
    if device := Device.objects.filter(worksheet=stage.worksheet).first():
        model = f"{device.make} {device.model}"
        return {model.casefold(): model}
    found = {}
    for pick in stage.picks.select_related("instrument"):
        slot = stage.definition.field(pick.path)
        if pick.instrument and slot and slot.gives != "glassware":
            found[pick.instrument.key] = pick.instrument.code
    return found


def with_recalled(choices: Choices, memory: ImportAnswers) -> Choices:
    return replace(
        choices,
        decimal_mark=choices.decimal_mark or memory.decimal_mark,
        roles={**memory.roles, **choices.roles},
        answers={**memory.answers, **choices.answers},
    )


def remember(stage: Stage, layout: Layout, choices: Choices) -> None:
    """Leaving out a flagged row is decided anew for each file."""
    memory = memory_of(stage, layout)
    memory.roles, memory.decimal_mark = dict(choices.roles), choices.decimal_mark
    memory.answers = {k: v for k, v in choices.answers.items() if k not in FOR_ONE_FILE}
    if memory.pk or memory.roles or memory.answers or memory.decimal_mark:
        memory.save()

"""Choosing instruments, lots and solutions from the register."""

import unicodedata
from datetime import date

from django.apps import apps
from django.db.models import Q
from django.utils.translation import gettext as _

from budgets.engine.quantities import measures
from budgets.methods.entry import PICKED_KINDS, Field
from budgets.models import Pick, ProcedureStage, Solution, Stage
from budgets.snapshot.resources import function_unit
from budgets.worksheets.services.editing import editing
from instruments.models import Instrument, ReagentLot, ReferenceLot, State
from instruments.validity import INSTRUMENT_PREFETCH, LOT_PREFETCH
from laboratory.errors import Refused
from laboratory.models import User

Record = Instrument | ReagentLot | ReferenceLot | Solution
COLUMNS = {
    Instrument: "instrument",
    ReagentLot: "reagent",
    ReferenceLot: "material",
    Solution: "solution",
}


def find_record(key: str) -> Record:
    """From a key such as "instruments.instrument:3"."""
    label, _colon, pk = key.partition(":")
    is_sound = (
        label in {model._meta.label_lower for model in COLUMNS} and pk.isascii() and pk.isdigit()
    )
    found = apps.get_model(label).objects.filter(pk=pk[:18]).first() if is_sound else None
    if found is None:
        raise Refused(_("That record is not in the register."), code="not-found", field="record")
    return found


def _plain_formula(formula: str) -> str:
    """Na₂CO₃ is Na2CO3, and a hydrate's dot may be written in several ways."""
    plain = unicodedata.normalize("NFKC", formula).replace(" ", "")
    return plain.translate(str.maketrans("·•*⋅", "...."))


def fits(record: Record, slot: Field, definition: ProcedureStage) -> bool:
    if isinstance(record, Instrument):
        is_of_kind = slot.kind == "instrument" and record.kind in slot.instrument_kinds
        return is_of_kind and function_unit(record, slot.unit) is not None
    if isinstance(record, ReagentLot):
        is_same = _plain_formula(record.formula) == _plain_formula(slot.formula)
        return slot.kind == "reagent" and (is_same or not slot.formula)
    if slot.kind != "standard":
        return False
    if isinstance(record, ReferenceLot):
        return not slot.unit or measures(record.unit, slot.unit)
    origin = definition.solutions_from.get(slot.path)
    is_right_kind = slot.solutions and (not origin or origin == record.procedure.code)
    return is_right_kind and (not slot.unit or measures(record.result.unit, slot.unit))


class Register:
    """What could be picked on one day, read once for a whole page."""

    def __init__(self, day: date) -> None:
        instruments = Instrument.objects.exclude(state=State.RETIRED)
        solutions = Solution.objects.filter(
            Q(discarded_on=None) | Q(discarded_on__gt=day),
            expires_on__gte=day,
            prepared_on__lte=day,
        ).select_related("procedure", "result__worksheet")
        self.records: list[Record] = [
            *instruments.prefetch_related(*INSTRUMENT_PREFETCH),
            *ReagentLot.objects.filter(expires_on__gte=day).prefetch_related(*LOT_PREFETCH),
            *(solution for solution in solutions if solution.is_approved),
            *ReferenceLot.objects.filter(expires_on__gte=day).prefetch_related(*LOT_PREFETCH),
        ]

    def candidates(self, slot: Field, definition: ProcedureStage) -> list[Record]:
        return [record for record in self.records if fits(record, slot, definition)]


def pick(*, user: User, stage: Stage, path: str, record: Record | None) -> None:
    """Whether it was valid on the day is the snapshot's to say, since the day may yet change."""
    slot = stage.definition.field(path)
    if slot is None or slot.kind not in PICKED_KINDS:
        raise Refused(_("This stage has no such field."), code="unknown-field", field="path")
    if record and not fits(record, slot, stage.definition):
        message = _("%(record)s cannot serve as “%(field)s” in this procedure.")
        figures = {"record": record, "field": _(slot.label)}
        raise Refused(message % figures, code="does-not-fit", field="record")
    with editing(user, stage.worksheet):
        _store(stage, path, record)


def _store(stage: Stage, path: str, record: Record | None) -> None:
    stored = stage.picks.filter(path=path).first()
    if record is None:
        if stored:
            stored.delete()
        return
    stored = stored or Pick(stage=stage, path=path)
    for model, column in COLUMNS.items():
        setattr(stored, column, record if isinstance(record, model) else None)
    stored.save()


def pick_usual_records(stage: Stage) -> None:
    definition = stage.definition
    for path, key in definition.picks.items():
        slot, record = definition.field(path), find_record(key)
        if slot and fits(record, slot, definition):
            _store(stage, path, record)

"""The columns that a stage can import. They follow from its method's form."""

from django.conf import settings
from django.utils import translation

from budgets.engine.units import compatible
from budgets.methods.entry import Field, Form
from budgets.snapshot.stages import all_row_fields, stage_fields
from budgets.snapshot.wording import field_label, name_of, translate
from laboratory.tables import vocabulary
from laboratory.tables.headers import UNITS, fold
from laboratory.tables.kinds import ABSORBANCE, kind_of_unit
from laboratory.tables.vocabulary import Quantity

SMALL_WORDS = frozenset(
    {"a", "o", "de", "da", "do", "e", "em", "com", "of", "the", "and", "in", "s"}
)


def column_keys(form: Form) -> dict[str, str]:
    """From each typed field's path to its column's key, the rows' main series first.

    The readings of buffers and standards share a column with the samples' own: the name at the
    start of each line of the file says whose they are.
    """
    own = sorted(all_row_fields(form), key=lambda slot: (slot.kind != "series", not slot.required))
    leaders = list(own)
    keys = {slot.path: slot.path for slot in own}
    for slot in stage_fields(form):
        if slot.path not in keys:
            leader = next((other for other in leaders if _shares_column(slot, other)), slot)
            keys[slot.path] = leader.path
            leaders.append(leader)
    return keys


def _shares_column(slot: Field, other: Field) -> bool:
    if (slot.group, slot.group_number) == (other.group, other.group_number) or not slot.group:
        return False
    if slot.kind != "series" or (slot.kind, slot.unit) != (other.kind, other.unit):
        return False
    # As `buffers.0.readings_mv` is to `readings_mv`.
    return slot.label == other.label or slot.path.rpartition(".")[2] == other.path


def quantities_of(form: Form) -> list[Quantity]:
    fields = {slot.path: slot for slot in form.fields}
    keys = list(column_keys(form).values())
    return [_quantity(form, fields[key], keys.count(key) > 1) for key in dict.fromkeys(keys)]


def _quantity(form: Form, slot: Field, is_shared: bool) -> Quantity:
    label = translate(slot.label) if is_shared else field_label(name_of(slot))
    names = frozenset(_in_each_language(slot.label))
    words: set[str] = set()
    if slot.kind == "series" or slot.scope == "row":
        words = {word for name in names for word in name.split()}
        words -= SMALL_WORDS | vocabulary.READING_WORDS | vocabulary.SAMPLE_WORDS
    # “Potential” is what was read, rather than the voltage that was applied.
    has_series = any(other.kind == "series" and other.unit == slot.unit for other in form.fields)
    if slot.kind == "series" or (slot.scope == "row" and not has_series):
        for unit, usual in vocabulary.WORDS_OF_UNIT.items():
            if _same_kind(unit, slot.unit):
                words |= usual
    units = frozenset(unit for unit in (*UNITS, slot.unit) if unit and _same_kind(unit, slot.unit))
    title = label if label.endswith(slot.unit) else f"{label} ({slot.unit})"
    kind = ABSORBANCE if slot.kind == "series" and not slot.unit else kind_of_unit(slot.unit)
    return Quantity(slot.path, title, names, frozenset(words), units, kind)


def _same_kind(a: str, b: str) -> bool:
    """pH, a percentage and a plain number all convert, but are not the same thing."""
    return a == b or (compatible(a, b) and not compatible(a, ""))


def _in_each_language(label: str) -> list[str]:
    names = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            names.append(fold(translate(label)))
    return names

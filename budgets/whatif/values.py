"""The numbers of a request that can be given another value."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.format import RequestData
from budgets.methods.entry import TYPED_KINDS
from budgets.snapshot.wording import field_label, name_of
from budgets.whatif.levels import Level, numbers_at, read_at, write_at


@dataclass
class Value:
    """One number, or one series, at every place where the request has it."""

    key: str
    level: Level
    label: str
    unit: str
    # A list of paths for each place.
    places: list[list[str]]
    # Each reading belongs to its own portion, as a mass and its titre do.
    is_paired: bool = False
    is_setting: bool = False
    numbers: list[Decimal] = field(default_factory=list)

    @property
    def mean(self) -> Decimal:
        return sum(self.numbers, Decimal(0)) / len(self.numbers)

    def multiply(self, request: RequestData, factor: Decimal) -> None:
        for paths in self.places:
            _write(request, paths, [number * factor for number in numbers_at(request, paths)])

    def move_to(self, request: RequestData, mean: Decimal) -> None:
        """Readings keep their scatter. Portions keep their ratios, or they would disagree."""
        if self.is_paired and self.mean:
            self.multiply(request, mean / self.mean)
            return
        for paths in self.places:
            _write(request, paths, [number - self.mean + mean for number in self.numbers])


def _write(request: RequestData, paths: list[str], numbers: list[Decimal]) -> None:
    for path, number in zip(paths, numbers, strict=True):
        write_at(request, path, format(number, "f"))


def values_of(levels: list[Level], request: RequestData) -> list[Value]:
    """A lot or a solution that is used twice is one quantity, so it changes in both places."""
    found: dict[str, Value] = {}
    for level in levels:
        for value in (*_of_fields(level, request), *_fixed_in_model(level, request)):
            if value.key in found:
                found[value.key].places += value.places
            else:
                value.numbers = numbers_at(request, value.places[0])
                found[value.key] = value
    return list(found.values())


def _of_fields(level: Level, request: RequestData) -> Iterator[Value]:
    for slot in level.fields:
        key, label = f"{level.key}.{slot.path}", field_label(name_of(slot))
        resource, path = level.picked.get(slot.path), level.path_of(slot)
        if slot.kind in TYPED_KINDS and (paths := level.number_paths(slot, request)):
            is_paired, is_setting = "*" in slot.path, slot.scope == "procedure"
            yield Value(key, level, label, slot.unit, [paths], is_paired, is_setting)
        elif (
            resource and (resource["kind"] == "reagent" or resource["kind"] == "material") and path
        ):
            is_reagent = resource["kind"] == "reagent"
            unit = "" if is_reagent else slot.unit or resource["unit"]
            label = f"{_('Purity') if is_reagent else label} · {resource['code']}"
            yield Value(f"{resource['key']}.{unit}", level, label, unit, [[f"{path}.value"]])
        elif resource and slot.gives == "glassware" and path:
            yield Value(key, level, label, slot.unit, [[f"{path}.volume"]])


def _fixed_in_model(level: Level, request: RequestData) -> Iterator[Value]:
    """A lab's own model may fix an input, which then has no field."""
    for index, given in enumerate(level.stage.definition.form.base.get("inputs") or []):
        path = f"{level.root}.inputs.{index}"
        paths = [f"{path}.readings.{at}" for at in range(len(given.get("readings") or []))]
        if given.get("value") is not None and read_at(request, f"{path}.value") is not None:
            paths = [f"{path}.value"]
        if paths:
            label, unit = given.get("label") or given["symbol"], given.get("unit", "")
            yield Value(f"{level.key}.inputs.{index}", level, label, unit, [paths])

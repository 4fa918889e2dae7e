"""The parts of a row's request: its own data, and the data of each solution nested in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from budgets.engine.format import RequestData
from budgets.methods.entry import Field
from budgets.models import Solution, Stage
from budgets.snapshot import Json, evaluated_rows, picked_in
from budgets.snapshot.format import (
    EvaluatedRow,
    InputData,
    Picked,
    StageData,
)
from budgets.snapshot.requests import BuiltData, build_data, inputs_of, made_up_input
from budgets.snapshot.resources import Resource


def read_at(data: Any, path: str) -> Any:
    """What stands at a dotted path, or None."""
    for step in path.split("."):
        if isinstance(data, list):
            data = data[int(step)] if int(step) < len(data) else None
        elif data is not None:
            data = data.get(step)
    return data


def write_at(data: Any, path: str, value: Any) -> None:
    parent, _dot, step = path.rpartition(".")
    holder = read_at(data, parent)
    holder[int(step) if isinstance(holder, list) else step] = value


@dataclass
class Level:
    stage: Stage
    # Where its data stands in the whole request.
    root: str
    # None for the row itself.
    solution: Picked | None
    # The snapshot's inputs, and what was picked, by the field's path.
    inputs: dict[str, InputData]
    picked: dict[str, Picked]

    def __post_init__(self) -> None:
        self._field_paths = self._build(self.inputs, {}).field_paths

    @property
    def key(self) -> str:
        return self.solution["key"] if self.solution else "row"

    @property
    def fields(self) -> tuple[Field, ...]:
        return self.stage.definition.form.fields

    def path_of(self, slot: Field) -> str | None:
        """The field's place in the whole request, which a blank group before it may have moved."""
        if slot.scope == "procedure":
            return f"{self.root}.{slot.path}"
        paths = (path for path, field in self._field_paths.items() if field == slot.path)
        return next((f"{self.root}.{path}" for path in paths), None)

    def number_paths(self, slot: Field, request: RequestData) -> list[str]:
        """Where each of the field's numbers stands."""
        path = self.path_of(slot)
        if path is None:
            return []
        if slot.kind != "series":
            return [] if read_at(request, path) is None else [path]
        pattern = path if "*" in path else f"{path}.*"
        count = len(read_at(request, pattern.partition(".*")[0]) or [])
        return [pattern.replace("*", str(index)) for index in range(count)]

    def figures_with(self, slot: Field, resource: Resource, request: RequestData) -> Json:
        """What a worksheet would put in the request for this pick, by path, at the new values."""
        inputs = dict(self.inputs)
        measured = self.stage.definition.field(slot.at)
        if measured and (paths := self.number_paths(measured, request)):
            inputs[slot.at] = made_up_input(measured, [read_at(request, path) for path in paths])
        built = {"data": self._build(inputs, {slot.path: resource}).data}
        path = self.path_of(slot) or ""
        paths = [path, f"{path}_origin"] if slot.gives == "resolution" else [path]
        return {each: read_at(built, "data" + each.removeprefix(self.root)) for each in paths}

    def _build(self, inputs: dict[str, InputData], resources: dict[str, Resource]) -> BuiltData:
        blanks = {path: Resource(described, {}) for path, described in self.picked.items()}
        return build_data(self.stage.definition.form, inputs, blanks | resources)


def levels_of(stage: StageData, row: EvaluatedRow) -> list[Level]:
    """The row first. A solution that is used twice has a level for each use."""
    return list(_descend(stage, row, "data", None))


def _descend(
    stage: StageData, row: EvaluatedRow, root: str, solution: Picked | None
) -> Iterator[Level]:
    inputs, picked = inputs_of(stage, row["inputs"]), picked_in(stage)
    record = Stage.objects.select_related("definition").get(pk=stage["id"])
    level = Level(record, root, solution, inputs, picked)
    yield level
    for slot in level.fields:
        resource, path = picked.get(slot.path), level.path_of(slot)
        if path and resource and resource["kind"] == "solution":
            made = Solution.objects.select_related("result__submission__content").get(
                pk=resource["key"].partition(":")[2]
            )
            inner_stage, inner_row = next(evaluated_rows(made.result.submission.snapshot))
            yield from _descend(inner_stage, inner_row, f"{path}.data", resource)


def numbers_at(request: RequestData, paths: list[str]) -> list[Decimal]:
    return [Decimal(str(read_at(request, path))) for path in paths]

"""Builds one row's `data` for the engine from its readings and its stage's picks."""

import copy
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_noop

from budgets.engine.units import convert
from budgets.methods.entry import Field, Form
from budgets.snapshot import Json
from budgets.snapshot.findings import finding
from budgets.snapshot.format import FieldData, Finding, InputData, ReadingData, StageData
from budgets.snapshot.loads import Weight, make_up
from budgets.snapshot.resources import (
    Resource,
    beyond_range,
    ranged_resolutions,
    resolution_at,
    text,
)
from budgets.snapshot.wording import name_of

LIST_ITEM = re.compile(r"(?P<list>[^.]+)\.(?P<index>\d+)(?P<rest>\..*)?")


@dataclass
class BuiltData:
    data: Json
    # What stops the row from being evaluated, and what only goes with its result.
    findings: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    # From a path in `data` back to the field that filled it.
    field_paths: dict[str, str] = field(default_factory=dict)

    def field_at(self, data_path: str) -> str:
        parts = data_path.removeprefix("data.").split(".")
        prefixes = (".".join(parts[:length]) for length in range(len(parts), 0, -1))
        return next((self.field_paths[path] for path in prefixes if path in self.field_paths), "")


def counted(entry: InputData) -> dict[int, Decimal]:
    """The readings that count, by position."""
    return {
        reading["position"]: Decimal(reading["value"])
        for reading in entry["readings"]
        if reading["value"] is not None and not reading["left_out_reason"]
    }


def made_up_input(slot: Field, values: list[str]) -> InputData:
    """As if these had been typed, for a trial that saves nothing."""
    readings: list[ReadingData] = [
        {
            "id": 0,
            "position": position,
            "text": value,
            "value": value,
            "left_out_reason": "",
            "by": "",
            "at": "",
            "earlier": [],
        }
        for position, value in enumerate(values)
    ]
    return {**describe_field(slot), "unit": slot.unit, "length": len(values), "readings": readings}


def describe_field(slot: Field) -> FieldData:
    return {**name_of(slot), "path": slot.path, "kind": slot.kind, "required": slot.required}


def inputs_of(stage: StageData, own: list[InputData]) -> dict[str, InputData]:
    """By path: a row's own over its stage's."""
    shared = {entry["path"]: entry for entry in stage["inputs"]}
    return shared | {e["path"]: e for e in own if e["path"] not in shared or counted(e)}


def build_data(
    form: Form, inputs: dict[str, InputData], resources: dict[str, Resource]
) -> BuiltData:
    built = BuiltData(copy.deepcopy(dict(form.base)))
    series = {slot.path: _in_fields_unit(slot, inputs.get(slot.path)) for slot in form.fields}
    given = [
        slot for slot in form.fields if slot.sent and (series[slot.path] or slot.path in resources)
    ]
    paths = _without_gaps([slot.path for slot in given], built.data)

    for slot in given:
        path, values = paths[slot.path], series[slot.path]
        built.field_paths[path] = slot.path
        if slot.gives == "weights":
            _place_weights(built, path, inputs, resources)
        elif slot.path in resources:
            _place_resource(built, path, slot, resources[slot.path], series)
        elif "*" in path:
            _place_paired(built, path, slot, series, inputs)
        elif slot.partner:
            positions = _paired_positions(built, slot, [slot.path, slot.partner], series, inputs)
            _place(built.data, path, [text(values.get(position)) for position in positions])
        elif slot.kind == "series":
            _place(built.data, path, [text(value) for value in values.values()])
        else:
            _place(built.data, path, text(values[0]))
    return built


def _in_fields_unit(slot: Field, entry: InputData | None) -> dict[int, Decimal]:
    if entry is None:
        return {}
    values = counted(entry)
    return {at: convert(value, entry["unit"], slot.unit) for at, value in values.items()}


def _without_gaps(paths: list[str], base: Json) -> dict[str, str]:
    """With the second buffer left blank, the third becomes the second."""
    items = {path: LIST_ITEM.fullmatch(path) for path in paths}
    renumbered = {}
    for path, item in items.items():
        if item is None or item["list"] in base:
            renumbered[path] = path
            continue
        used = sorted({int(m["index"]) for m in items.values() if m and m["list"] == item["list"]})
        renumbered[path] = f"{item['list']}.{used.index(int(item['index']))}{item['rest'] or ''}"
    return renumbered


def _place_resource(
    built: BuiltData,
    path: str,
    slot: Field,
    resource: Resource,
    series: dict[str, dict[int, Decimal]],
) -> None:
    figures, instrument = resource.figures, resource.instrument
    if instrument:
        built.warnings += beyond_range(instrument, slot, series.get(slot.at, {}).values())
    needs_resolution = slot.gives == "resolution"
    if instrument and (ranges := ranged_resolutions(instrument, slot.unit or instrument.unit)):
        needs_resolution = True
        if values := list(series.get(slot.at, {}).values()):
            # Where the readings straddle two ranges, the coarser resolution holds.
            step = resolution_at(instrument, max(values, key=abs), slot.unit or instrument.unit)
        else:
            # A net mass does not tell the load, and so not the range either.
            step = max(*ranges, Decimal(figures.get("resolution", 0)))
        figures = figures | ({"resolution": text(step)} if step else {})

    if needs_resolution and "resolution" not in figures:
        template = gettext_noop("The register gives no resolution for %(name)s. Enter it there.")
        built.findings.append(finding("no-resolution", template, name=resource.description["code"]))
    elif slot.gives != "resolution":
        _place(built.data, path, copy.deepcopy(figures))
    else:
        _place(built.data, path, figures["resolution"])
        if instrument:
            _place(built.data, f"{path}_origin", {"ref": instrument.key, "label": instrument.code})


def weights_for(
    inputs: dict[str, InputData], resources: dict[str, Resource]
) -> list[Weight] | None:
    """Those for the row's load, from all the sets picked. None if they cannot make it up."""
    load = counted(inputs["load"]).get(0) if "load" in inputs else None
    sets = {resource.description["key"]: resource.weights for resource in resources.values()}
    weights = [weight for each in sets.values() for weight in each]
    return None if load is None else make_up(load, weights)


def _place_weights(
    built: BuiltData, path: str, inputs: dict[str, InputData], resources: dict[str, Resource]
) -> None:
    weights = weights_for(inputs, resources)
    if weights is None:
        template = gettext_noop(
            "The weights picked cannot make up this load. Change the load, or pick a further set."
        )
        built.findings.append(finding("no-such-load", template))
    else:
        _place(built.data, path, [weight.figures for weight in weights])


def _place_paired(
    built: BuiltData,
    path: str,
    slot: Field,
    series: dict[str, dict[int, Decimal]],
    inputs: dict[str, InputData],
) -> None:
    prefix = slot.path.partition("*")[0] + "*"
    partners = [other for other in inputs if other.startswith(prefix)]
    for index, position in enumerate(_paired_positions(built, slot, partners, series, inputs)):
        item_path = path.replace("*", str(index))
        built.field_paths[item_path] = slot.path
        _place(built.data, item_path, text(series[slot.path].get(position)))


def _paired_positions(
    built: BuiltData,
    slot: Field,
    partners: list[str],
    series: dict[str, dict[int, Decimal]],
    inputs: dict[str, InputData],
) -> list[int]:
    """A mass goes with the volume at the same position; leaving out either leaves out both."""
    left_out = {
        reading["position"]
        for other in partners
        for reading in inputs[other]["readings"]
        if reading["left_out_reason"]
    }
    positions = sorted({at for other in partners for at in series[other]} - left_out)
    for position in positions:
        if position not in series[slot.path]:
            template = gettext_noop("Still to fill in: %(field)s, no. %(number)s.")
            built.findings.append(
                finding("missing", template, field=slot.label, number=position + 1)
            )
    return positions


def _place(data: Any, path: str, value: Any) -> None:
    """Set a dotted path, making the lists and objects on the way. Objects merge."""
    name, _dot, rest = path.partition(".")
    key: Any = name
    if isinstance(data, list):
        key = int(name)
        data.extend({} for _ in range(key + 1 - len(data)))
    elif rest or isinstance(value, dict):
        data.setdefault(key, [] if rest.partition(".")[0].isdigit() else {})
    if rest:
        _place(data[key], rest, value)
    elif isinstance(value, dict):
        data[key].update(value)
    else:
        data[key] = value


RowData = BuiltData  # Its released name.

"""What changed between two submissions of one worksheet, in the reader's language."""

from collections.abc import Iterator
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from budgets.models import Device, Worksheet
from budgets.snapshot.format import InputData, Picked, Snapshot, Statement
from budgets.snapshot.wording import field_label, row_label, stage_label, stated_result
from laboratory.numbers import format_number
from laboratory.services.conformity import outcome_label


class Difference(NamedTuple):
    what: str
    before: str
    after: str


# A key that is the same in both snapshots, a label, and the content as text.
Fact = tuple[tuple[object, ...], str, str]


def differences(earlier: Snapshot, later: Snapshot) -> list[Difference]:
    before = {key: (label, text) for key, label, text in _facts(earlier)}
    after = {key: (label, text) for key, label, text in _facts(later)}
    found = []
    for key, (label, _text) in (before | after).items():
        old, new = before.get(key, ("", ""))[1], after.get(key, ("", ""))[1]
        if old != new:
            found.append(Difference(label, old, new))
    return found


def _facts(snapshot: Snapshot) -> Iterator[Fact]:
    for model, described in ((Worksheet, snapshot["worksheet"]), (Device, snapshot["device"])):
        for field in model._meta.fields:
            value = described.get(field.name) if described else None
            text = _("Yes") if value is True else str(value or "")
            yield (model, field.name), str(capfirst(field.verbose_name)), text
    for stage in snapshot["stages"]:
        prefix = f"{stage_label(stage)} · " if len(snapshot["stages"]) > 1 else ""
        for pick in stage["picks"]:
            yield (stage["id"], pick["path"]), prefix + field_label(pick), _picked(pick["resource"])
        yield from _typed(stage["inputs"], (stage["id"], None), prefix)
        for row in stage["rows"]:
            label = prefix + row_label(row, stage)
            yield from _typed(row["inputs"], (stage["id"], row["id"]), f"{label} · ")
            if row["sample"]:
                customer = f"{label} · {capfirst(_('customer'))}"
                yield (stage["id"], row["id"], "customer"), customer, row["sample"]["customer"]
            stated = "; ".join(map(_stated, row["statements"])) or _("left out")
            yield (stage["id"], row["id"]), label, stated


def _stated(statement: Statement) -> str:
    judged = statement["conformity"]
    verdict = f" · {judged['specification']}: {outcome_label(judged)}" if judged else ""
    return stated_result(statement) + verdict


def _picked(resource: Picked | None) -> str:
    if resource is None:
        return ""
    certificate = resource["certificate"]
    return f"{resource['code']} ({certificate['number']})" if certificate else resource["code"]


def _typed(entries: list[InputData], place: tuple[object, ...], prefix: str) -> Iterator[Fact]:
    for entry in entries:
        for reading in entry["readings"]:
            label = prefix + field_label(entry)
            if entry["kind"] == "series":
                label += f" {reading['position'] + 1}"
            text = f"{format_number(reading['value'])} {entry['unit']}" if reading["value"] else ""
            if reading["left_out_reason"]:
                text = f"{text} ({_('left out')})"
            yield (*place, entry["path"], reading["position"]), label, text

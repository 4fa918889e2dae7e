"""Holds a frozen worksheet against what the register, the scope and the rules now say of it.

Nothing here changes a result. Errors stop it from being approved or issued; warnings are shown.
"""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext_noop

from budgets.engine.format import RequestData
from budgets.models import Worksheet
from budgets.snapshot import Json, evaluated_rows, picked_in, seam
from budgets.snapshot.build import scope_of, snapshot_of, stages_with_records
from budgets.snapshot.findings import finding
from budgets.snapshot.format import Finding, Picked, Snapshot
from budgets.snapshot.resources import Resource, resource_of
from budgets.snapshot.statements import Stating
from budgets.worksheets.services.corrected_rules import check_rules
from instruments.models import Certificate

POINT_FIGURES = ("value", "error", "expanded_uncertainty", "coverage_factor", "dof")


def register_errors(worksheet: Worksheet, snapshot: Snapshot | None = None) -> list[Finding]:
    return [found for found in recheck(worksheet, snapshot) if found["level"] == "error"]


def recheck(worksheet: Worksheet, snapshot: Snapshot | None = None) -> list[Finding]:
    """A balance may have failed a check since. `snapshot` is for one about to be frozen."""
    found = []
    if snapshot is None:
        assert worksheet.submission is not None
        snapshot = worksheet.submission.snapshot
        found = seam.ask("reviewing", worksheet, snapshot)
    for check in (check_rules, _check_picks, _check_scope):
        found += check(worksheet, snapshot)
    return [each for place, each in enumerate(found) if each not in found[:place]]


def _check_picks(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    used = {stage["id"]: stage for stage, _row in evaluated_rows(snapshot)}
    for stage in stages_with_records(worksheet).filter(pk__in=used):
        frozen = picked_in(used[stage.pk])
        requests = [row["request"] for row in used[stage.pk]["rows"] if row["request"]]
        for pick in stage.picks.all():
            slot = stage.definition.field(pick.path)
            now = resource_of(pick, slot, worksheet.measured_on) if slot else None
            then = frozen.get(pick.path)
            # A colleague may pick another while a draft is being submitted, which is then refused.
            if not (now and then and then["key"] == now.description["key"]):
                continue
            if now.findings:
                yield from now.findings
            elif pick.solution:
                yield from _check_solution(pick.solution.number, pick.solution.result.worksheet)
            elif pick.instrument:
                yield from _check_certificate(then, now, requests)
            else:
                yield from _check_lot(then, now.description)


def _check_solution(name: str, made_by: Worksheet) -> Iterator[Finding]:
    template = gettext_noop("In the preparation of %(name)s: %(fault)s")
    for fault in recheck(made_by, snapshot_of(made_by)):
        yield finding(fault["code"], template, level=fault["level"], name=name, fault=fault)


def _check_certificate(
    then: Picked, now: Resource, requests: list[RequestData]
) -> Iterator[Finding]:
    old, new = then["certificate"], now.description["certificate"]
    if old is None:
        return
    are_same_figures = all(_still_holds(use, now) for use in _uses_in(requests, old["key"]))
    if new and new["key"] == old["key"]:
        if not are_same_figures:
            yield _corrected(old["number"])
        return
    name, number = then["code"], old["number"]
    if not are_same_figures and Certificate.objects.get(pk=old["key"].partition(":")[2]).is_void:
        template = gettext_noop(
            "Certificate %(old)s of %(name)s is void, and these results were computed with it."
        )
        yield finding("certificate-void", template, name=name, old=number)
    elif new:
        template = gettext_noop(
            "These results name certificate %(old)s of %(name)s, but the one that counts on that "
            "day is now %(new)s."
        )
        yield finding(
            "other-certificate", template, level="warning", new=new["number"], name=name, old=number
        )


def _uses_in(data: object, certificate_key: str) -> Iterator[Json]:
    """Each instrument or weight that took its figures from a certificate."""
    if isinstance(data, dict):
        if (data.get("origin") or {}).get("ref") == certificate_key:
            yield data
        data = list(data.values())
    if isinstance(data, list):
        for part in data:
            yield from _uses_in(part, certificate_key)


def _still_holds(use: Json, now: Resource) -> bool:
    if "points" in use:
        return list(map(_figures, use["points"])) == list(
            map(_figures, now.figures.get("points", []))
        )
    return _figures(use) in [_figures(weight.figures) for weight in now.weights]


def _figures(point: Json) -> list[Decimal]:
    return [Decimal(point.get(name, 0)) for name in POINT_FIGURES]


def _check_lot(then: Picked, now: Picked) -> Iterator[Finding]:
    def certified(lot: Picked) -> list[object]:
        if lot["kind"] == "instrument":
            return []
        factor = lot["coverage_factor"] if lot["kind"] == "material" else 0
        figures = (lot["value"], lot["expanded_uncertainty"] or 0, factor)
        return [lot["unit"], *map(Decimal, figures)]

    if certified(then) != certified(now):
        yield _corrected(f"{then['name']} · {then['code']}")


def _corrected(name: str) -> Finding:
    template = gettext_noop(
        "The figures of %(name)s were corrected. These results were computed with the old ones."
    )
    return finding("figures-corrected", template, level="warning", name=name)


def _check_scope(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    """A change of scope may be entered some days after it took effect."""
    accredited = [pair for pair in evaluated_rows(snapshot) if pair[1]["statements"][0]["in_scope"]]
    scope = scope_of(worksheet) if accredited else None
    if not all(Stating(worksheet.procedure, scope, stage).holds(row) for stage, row in accredited):
        template = gettext_noop(
            "The scope of that day has changed: a result is now outside it, or its U is below "
            "the CMC. Return or reopen the worksheet, and submit it again."
        )
        yield finding("scope-changed", template)

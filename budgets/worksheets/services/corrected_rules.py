"""What today's rules would state of results that were frozen under earlier ones."""

import copy
from collections.abc import Iterator

from django.utils.translation import gettext_noop

from budgets.engine.format import RequestData
from budgets.methods.request import MODEL_VERSION
from budgets.models import Worksheet
from budgets.snapshot import evaluated_rows, picked_in, resources_of, rows_of
from budgets.snapshot.build import scope_of
from budgets.snapshot.deviations import check_deviations, deviations_in
from budgets.snapshot.evaluating import first_order, only_what_is_stated
from budgets.snapshot.findings import finding
from budgets.snapshot.format import (
    EvaluatedRow,
    Figures,
    Finding,
    Picked,
    Snapshot,
    StageData,
    Statement,
)
from budgets.snapshot.quantification import with_reference_volume
from budgets.snapshot.statements import Stating
from instruments.models import InstrumentKind

CODE = "rules-corrected"


def check_rules(worksheet: Worksheet, snapshot: Snapshot) -> Iterator[Finding]:
    """No corrected rule bears on the calibration of a meter or a simulator."""
    earlier = [
        (stage, row)
        for stage, row in evaluated_rows(snapshot)
        if row["request"]["model_version"] < MODEL_VERSION and not stage["part"]
    ]
    if not earlier:
        return
    scope = scope_of(worksheet)
    for stage, row in earlier:
        request, result = first_order(_todays_request(worksheet, snapshot, stage, row))
        assert "errors" not in result
        again: EvaluatedRow = {**row, "request": request, "result": result}
        yield from _compare(row, again, Stating(worksheet.procedure, scope, stage))
    yield from (found for found in check_deviations(snapshot) if found["level"] == "error")


def _todays_request(
    worksheet: Worksheet, snapshot: Snapshot, stage: StageData, row: EvaluatedRow
) -> RequestData:
    request = copy.deepcopy(only_what_is_stated(row["request"]))
    request["model_version"] = MODEL_VERSION
    _set_to_zero(request["data"], set(_burette_certificates(resources_of(snapshot))))
    pipette = picked_in(stage).get("pipette")
    definition = worksheet.stages.get(pk=stage["id"]).definition
    request["data"] = with_reference_volume(request["data"], definition, pipette)
    return request


def _burette_certificates(resources: list[Picked]) -> Iterator[str]:
    for resource in resources:
        if resource["kind"] == "solution":
            yield from _burette_certificates(resource["resources"])
        elif resource.get("instrument_kind") == InstrumentKind.BURETTE and resource["certificate"]:
            yield resource["certificate"]["key"]


def _set_to_zero(data: object, certificates: set[str]) -> None:
    """A lab's own model cannot tell a burette from another instrument unless it is told."""
    if isinstance(data, dict):
        if "points" in data and (data.get("origin") or {}).get("ref") in certificates:
            data["set_to_zero"] = True
        data = list(data.values())
    if isinstance(data, list):
        for part in data:
            _set_to_zero(part, certificates)


def _compare(row: EvaluatedRow, again: EvaluatedRow, stating: Stating) -> Iterator[Finding]:
    then, now = row["statements"][-1], stating.statements(again, None)[-1]
    name = row["sample"]["number"] if row["sample"] else then["symbol"]
    if _stated(then) != _stated(now):
        template = gettext_noop("%(name)s was stated as %(then)s. Today's rules give %(now)s.")
        yield finding(CODE, template, name=name, then=_stated(then), now=_stated(now))
    elif stating.is_impossible(again) and (then["conformity"] or not then["below_limit"]):
        template = gettext_noop(
            "%(name)s lies too far below zero. Today's rules warn of it, and give no verdict."
        )
        yield finding(CODE, template, name=name)


def _stated(statement: Statement) -> dict[str, Figures]:
    return {
        "stated": {
            "value": statement["value"],
            "expanded_uncertainty": statement["expanded_uncertainty"],
            "below_limit": statement["below_limit"],
            "unit": statement["unit"],
        }
    }


def check_what_was_printed(snapshot: Snapshot) -> Iterator[Finding]:
    """What an earlier release's reports told that today's would not. The figures stand."""
    customers = {row["sample"]["customer_id"] for _stage, row in rows_of(snapshot) if row["sample"]}
    if len(customers) > 1 and any(deviation.samples for deviation in deviations_in(snapshot)):
        template = gettext_noop(
            "A deviation that names one customer's sample was printed for every customer."
        )
        yield finding(CODE, template, level="warning")
    valued = {f["row"] for f in snapshot["findings"] if f["deviation"] and "value" in f["params"]}
    for _stage, row in rows_of(snapshot):
        if row["sample"] and row["id"] in valued and row["statements"][-1]["below_limit"]:
            template = gettext_noop(
                "%(name)s was stated as “< LQ”, but its reading was printed among the deviations."
            )
            yield finding(CODE, template, level="warning", name=row["sample"]["number"])

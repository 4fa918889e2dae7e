"""A certificate's device, standards and stages."""

from collections.abc import Sequence
from decimal import Decimal

from budgets.engine.coverage import whole_dof
from budgets.engine.rounding import round_like
from budgets.engine.units import convert
from budgets.models import Result, Stage
from budgets.snapshot import resources_of
from budgets.snapshot.requests import counted
from budgets.snapshot.statements import intermediate, is_at_point
from laboratory.models import Part
from reports.content import Json
from reports.content.parts import budget_of, describe_statement, deviations_of, only, without

DEVICE = (
    "make",
    "model",
    "serial_number",
    "asset_code",
    "sensor",
    "sensor_serial_number",
    "chip_sensor",
    "received_on",
    "condition",
    "customer_data",
    "recalibration_months",
)
CHARACTERISTICS = ("slope", "slope_percent", "ph0", "cell_constant")


def describe_calibration(
    results: Sequence[Result], with_budgets: bool, is_accredited: bool
) -> Json:
    snapshot = results[0].submission.snapshot
    ids = {result.measurement_id: result.pk for result in results}
    # A procedure may use one method twice, as with two reference materials.
    runs = Stage.objects.filter(worksheet=results[0].worksheet_id).select_related("definition")
    definitions = {run.pk: (run.definition.position, run.definition.pk) for run in runs}
    stages = sorted(_stages_with_results(snapshot), key=lambda stage: definitions[stage["id"]])
    adjusted = {definitions[stage["id"]] for stage in stages if stage["after_adjustment"]}

    def describe_row(stage: Json, row: Json) -> Json:
        return only(row, ("nominal", "unit")) | {
            "id": ids[row["id"]],
            "row": row["id"],
            "statements": [describe_statement(each) for each in row["statements"]],
            "deviations": deviations_of(snapshot, stage, row),
            "budget": budget_of(row) if with_budgets else None,
        }

    return {
        "device": only(snapshot["device"], DEVICE),
        "standards": [_standard(each, is_accredited) for each in resources_of({"stages": stages})],
        "stages": [
            _describe_stage(stage, definitions[stage["id"]] in adjusted)
            | {"rows": [describe_row(stage, row) for row in stage["rows"]]}
            for stage in stages
        ],
    }


def _stages_with_results(snapshot: Json) -> list[Json]:
    """With their points rising."""
    stages = []
    for stage in snapshot["stages"]:
        rows = [row for row in stage["rows"] if not row["left_out_reason"]]
        if stage["has_points"]:
            rows.sort(key=lambda row: _size(_point(row, stage), stage))
        if rows:
            stages.append(stage | {"rows": rows})
    return stages


def _describe_stage(stage: Json, was_adjusted: bool) -> Json:
    adjustment = "after" if stage["after_adjustment"] else "before" if was_adjusted else ""
    first = stage["rows"][0]
    return only(stage, ("label", "method", "part", "unit")) | {
        "adjustment": adjustment,
        "range": _calibrated_range(stage) if stage["part"] else [],
        "characteristics": _characteristics(first) if stage["part"] == Part.MATERIAL else [],
        "temperatures": _temperatures(stage),
        "line": first["result"]["line"],
    }


def _standard(resource: Json, is_accredited: bool) -> Json:
    """Without the symbol a document names no accreditation, not even another laboratory's."""
    certificate = resource["certificate"] and without(resource["certificate"], "key")
    if certificate and not is_accredited:
        certificate["accreditation_number"] = ""
    internal = ("key", "treatment", "nominal", "follows_iso_17034")
    return without(resource, *internal) | {"certificate": certificate}


def _size(point: Json, stage: Json) -> Decimal:
    return convert(Decimal(point["value"]), point["unit"], stage["unit"])


def _point(row: Json, stage: Json) -> Json:
    """The nominal point, unless another value altogether was applied."""
    applied = {"value": row["statements"][-1]["reference"], "unit": row["unit"]}
    if row["nominal"] is None:
        return applied
    nominal = {"value": row["nominal"], "unit": row["unit"]}
    is_near = is_at_point(_size(applied, stage), _size(nominal, stage), stage["part"])
    return nominal if is_near else applied


def _materials(stage: Json) -> dict[str, Json]:
    picked = {pick["path"]: pick["resource"] for pick in stage["picks"] if pick["resource"]}
    return {path: lot for path, lot in picked.items() if lot["kind"] == "material"}


def _calibrated_range(stage: Json) -> list[Json]:
    """DOQ-CGCRE-022, 9.1: with buffers it is the buffers' span. Elsewhere, what was measured."""
    points = [only(lot, ("value", "unit")) for lot in _materials(stage).values()]
    if not (stage["part"] == Part.MATERIAL and stage["unit"] == "pH"):
        points += [_point(row, stage) for row in stage["rows"]]
    points.sort(key=lambda point: _size(point, stage))
    return [points[0], points[-1]]


def _characteristics(row: Json) -> list[Json]:
    """pH₀ is a pH, so the CMC bears on it: below the CMC it goes with no U, and no finer digits."""
    error = row["statements"][-1]
    cmc = error["cmc"]
    described = []
    for symbol in CHARACTERISTICS:
        if quantity := intermediate(row["result"], symbol):
            figures = only(quantity, ("symbol", "label", "unit")) | quantity["reported"]
            figures["dof"] = whole_dof(quantity["dof"])
            has_cmc = cmc is not None and quantity["unit"] == row["unit"]
            if has_cmc and Decimal(figures["expanded_uncertainty"]) < Decimal(cmc):
                value = round_like(quantity["value"], error["expanded_uncertainty"])
                figures |= {"value": value, "expanded_uncertainty": None}
            described.append(figures)
    return described


def _temperatures(stage: Json) -> list[Json]:
    if stage["part"] != Part.MATERIAL:
        return []
    in_materials = [
        {"material": lot["name"], "solution": None} | _both_thermometers(stage, f"{path}.")
        for path, lot in _materials(stage).items()
    ]
    in_solutions = [
        {"material": None, "solution": place} | _both_thermometers(row, "")
        for place, row in enumerate(stage["rows"], 1)
    ]
    return in_materials + in_solutions


def _both_thermometers(holder: Json, prefix: str) -> Json:
    readings = {entry["path"]: list(counted(entry).values()) for entry in holder["inputs"]}
    return {
        "reference": readings.get(f"{prefix}temperatures", []),
        "sensor": readings.get(f"{prefix}sensor_temperatures", []),
    }

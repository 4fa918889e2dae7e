"""A certificate's device, standards and stages."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from budgets.engine.coverage import whole_dof
from budgets.engine.format import Summary
from budgets.engine.rounding import round_like
from budgets.engine.units import convert
from budgets.models import Result, Stage
from budgets.snapshot import figure, materials_in, resources_in
from budgets.snapshot.format import (
    CertificateData,
    CertificateFacts,
    DeviceData,
    DeviceFacts,
    EvaluatedRow,
    InputData,
    Picked,
    StageData,
)
from budgets.snapshot.requests import counted
from budgets.snapshot.resources import text
from budgets.snapshot.statements import intermediate, is_at_point
from laboratory.models import Part
from reports.content.bench import bench_facts, spread_of
from reports.content.format import (
    Amount,
    Calibration,
    CertifiedRow,
    CertifiedStage,
    Characteristic,
    StandardData,
    Temperatures,
)
from reports.content.parts import budget_of, describe_statement, deviations_of

CHARACTERISTICS = ("slope", "slope_percent", "ph0", "cell_constant")


def describe_calibration(
    results: Sequence[Result], with_budgets: bool, is_accredited: bool
) -> Calibration:
    snapshot = results[0].submission.snapshot
    assert snapshot["device"] is not None
    ids = {result.measurement_id: result.pk for result in results}
    # A procedure may use one method twice, as with two reference materials.
    runs = Stage.objects.filter(worksheet=results[0].worksheet_id).select_related("definition")
    definitions = {run.pk: (run.definition.position, run.definition.pk) for run in runs}
    stages = [stage for stage in snapshot["stages"] if _rows(stage)]
    stages.sort(key=lambda stage: definitions[stage["id"]])
    adjusted = {definitions[stage["id"]] for stage in stages if stage["after_adjustment"]}

    def describe_row(stage: StageData, row: EvaluatedRow) -> CertifiedRow:
        return {
            "id": ids[row["id"]],
            "row": row["id"],
            "nominal": row["nominal"],
            "unit": row["unit"],
            "statements": [describe_statement(each) for each in row["statements"]],
            "spread": spread_of(stage, row),
            "deviations": deviations_of(snapshot, stage, row),
            "budget": budget_of(row) if with_budgets else None,
        }

    return {
        "device": _device(snapshot["device"]),
        "standards": [_standard(each, is_accredited) for each in resources_in(stages)],
        "stages": [
            _describe_stage(
                stage,
                definitions[stage["id"]] in adjusted,
                [describe_row(stage, row) for row in _rows(stage)],
            )
            for stage in stages
        ],
    }


def _device(device: DeviceData) -> DeviceFacts:
    return {
        "make": device["make"],
        "model": device["model"],
        "serial_number": device["serial_number"],
        "asset_code": device["asset_code"],
        "sensor": device["sensor"],
        "sensor_serial_number": device["sensor_serial_number"],
        "chip_sensor": device["chip_sensor"],
        "received_on": device["received_on"],
        "condition": device["condition"],
        "customer_data": device["customer_data"],
        "recalibration_months": device["recalibration_months"],
        "capacity": device["capacity"],
        "unit": device["unit"],
    }


def _rows(stage: StageData) -> list[EvaluatedRow]:
    """With their points rising."""
    rows = [row for row in stage["rows"] if row["result"] is not None]
    if stage["has_points"]:
        rows.sort(key=lambda row: _size(_point(row, stage), stage))
    return rows


def _describe_stage(
    stage: StageData, was_adjusted: bool, rows: list[CertifiedRow]
) -> CertifiedStage:
    first = _rows(stage)[0]
    is_material = stage["part"] == Part.MATERIAL
    before: Literal["", "before"] = "before" if was_adjusted else ""
    return {
        "label": stage["label"],
        "method": stage["method"],
        "part": stage["part"],
        "unit": stage["unit"],
        "adjustment": "after" if stage["after_adjustment"] else before,
        "range": _calibrated_range(stage) if stage["part"] else [],
        "characteristics": _characteristics(first)
        if is_material
        else bench_facts(stage, _rows(stage)),
        "temperatures": _temperatures(stage),
        "line": first["result"]["line"],
        "rows": rows,
    }


def _standard(resource: Picked, is_accredited: bool) -> StandardData:
    certificate = resource["certificate"]
    standard: StandardData = {
        "kind": resource["kind"],
        "code": resource["code"],
        "name": resource["name"],
        "english_name": resource["english_name"],
        "maker": resource["maker"],
        "serial_number": resource["serial_number"],
        "valid_until": resource["valid_until"],
        "certificate": _certificate(certificate, is_accredited) if certificate else None,
    }
    if resource["kind"] == "instrument":
        return {**standard, "instrument_kind": resource["instrument_kind"]}
    if resource["kind"] == "material":
        standard["coverage_factor"] = resource["coverage_factor"]
    return {
        **standard,
        "value": resource["value"],
        "expanded_uncertainty": resource["expanded_uncertainty"],
        "unit": resource["unit"],
    }


def _certificate(certificate: CertificateData, is_accredited: bool) -> CertificateFacts:
    """Without the symbol a document names no accreditation, not even another laboratory's."""
    return {
        "number": certificate["number"],
        "issuer": certificate["issuer"],
        "accreditation_number": certificate["accreditation_number"] if is_accredited else "",
        "calibrated_on": certificate["calibrated_on"],
    }


def _size(point: Amount, stage: StageData) -> Decimal:
    return convert(Decimal(point["value"]), point["unit"], stage["unit"])


def _point(row: EvaluatedRow, stage: StageData) -> Amount:
    """The nominal point, unless another value altogether was applied."""
    error = row["statements"][-1]
    at = error["indication"] if stage["part"] == Part.VOLUME else error["reference"]
    applied = Amount(value=text(figure(at)), unit=row["unit"])
    if row["nominal"] is None:
        return applied
    nominal = Amount(value=row["nominal"], unit=row["unit"])
    is_near = is_at_point(_size(applied, stage), _size(nominal, stage), stage["part"])
    return nominal if is_near else applied


def _calibrated_range(stage: StageData) -> list[Amount]:
    """DOQ-CGCRE-022, 9.1: with buffers it is the buffers' span. Elsewhere, what was measured."""
    points = [Amount(value=lot["value"], unit=lot["unit"]) for lot in materials_in(stage).values()]
    if not (stage["part"] == Part.MATERIAL and stage["unit"] == "pH"):
        points += [_point(row, stage) for row in _rows(stage)]
    points.sort(key=lambda point: _size(point, stage))
    return [points[0], points[-1]]


def _characteristics(row: EvaluatedRow) -> list[Characteristic]:
    quantities = (intermediate(row["result"], symbol) for symbol in CHARACTERISTICS)
    return [_characteristic(quantity, row) for quantity in quantities if quantity]


def _characteristic(quantity: Summary, row: EvaluatedRow) -> Characteristic:
    """pH₀ is a pH, so the CMC bears on it: below the CMC it goes with no U, and no finer digits."""
    error, reported = row["statements"][-1], quantity["reported"]
    described: Characteristic = {
        "symbol": quantity["symbol"],
        "label": quantity["label"],
        "unit": quantity["unit"],
        "value": reported["value"],
        "expanded_uncertainty": reported["expanded_uncertainty"],
        "coverage_factor": reported["coverage_factor"],
        "dof": whole_dof(quantity["dof"]),
    }
    cmc = error["cmc"] if quantity["unit"] == row["unit"] else None
    if cmc and Decimal(reported["expanded_uncertainty"]) < Decimal(cmc):
        value = round_like(quantity["value"], text(figure(error["expanded_uncertainty"])))
        return {**described, "value": value, "expanded_uncertainty": None}
    return described


def _temperatures(stage: StageData) -> list[Temperatures]:
    if stage["part"] != Part.MATERIAL:
        return []
    in_materials = [
        _both_thermometers(stage["inputs"], f"{path}.", lot["name"], None)
        for path, lot in materials_in(stage).items()
    ]
    in_solutions = [
        _both_thermometers(row["inputs"], "", None, place)
        for place, row in enumerate(_rows(stage), 1)
    ]
    return in_materials + in_solutions


def _both_thermometers(
    inputs: list[InputData], prefix: str, material: str | None, solution: int | None
) -> Temperatures:
    readings = {entry["path"]: [text(each) for each in counted(entry).values()] for entry in inputs}
    return {
        "material": material,
        "solution": solution,
        "reference": readings.get(f"{prefix}temperatures", []),
        "sensor": readings.get(f"{prefix}sensor_temperatures", []),
    }


# Released as a list of keys, which the format now declares.
DEVICE = tuple(DeviceFacts.__annotations__)

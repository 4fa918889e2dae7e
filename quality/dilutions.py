"""How far the controls were diluted. Their scatter already holds that much of a dilution."""

import math
from collections.abc import Sequence

from budgets.engine.units import convert
from budgets.methods.aliquots import REFERENCE_VOLUME
from budgets.methods.evidence import dilution_in
from budgets.methods.registry import METHODS
from budgets.methods.schema import validate
from budgets.models import Procedure
from budgets.snapshot.format import EvaluatedRow
from budgets.worksheets.services.picks import find_record
from instruments.models import Instrument


def data_of(row: EvaluatedRow) -> object:
    request = row["request"]
    return validate(METHODS[request["method"]].data, request["data"], "")


def dilution_of(row: EvaluatedRow) -> float:
    return dilution_in(data_of(row))


def usual_dilution(procedure: Procedure) -> float:
    """That of a new worksheet, which results that were pasted in are taken to have had."""
    stage = procedure.stages.get()
    volumes = {
        path: float(convert(record.nominal_volume, record.unit, "mL"))
        for path, key in stage.picks.items()
        if isinstance(record := find_record(key), Instrument) and record.nominal_volume
    }
    if (usual := stage.settings.get(REFERENCE_VOLUME.path)) and "pipette" in volumes:
        return max(1.0, float(usual) / volumes["pipette"])
    steps = [path.removesuffix("flask") for path in volumes if path.startswith("dilutions.")]
    pairs = [(volumes.get(f"{step}flask"), volumes.get(f"{step}pipette")) for step in steps]
    return max(1.0, math.prod(flask / pipette for flask, pipette in pairs if flask and pipette))


def shared_by(dilutions: Sequence[float]) -> str:
    """The most that three runs in four had. Too high a figure would make U too small."""
    return f"{sorted(dilutions)[len(dilutions) // 4]:.10g}"

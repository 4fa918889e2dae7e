"""The quantification limit (LQ) that holds for one sample."""

import math
from decimal import ROUND_UP, Context, Decimal

from budgets.engine.quantities import measures
from budgets.engine.units import convert
from budgets.methods.aliquots import REFERENCE_VOLUME
from budgets.models import ProcedureStage
from budgets.snapshot import Json
from budgets.snapshot.format import Picked
from instruments.models import Instrument
from laboratory.models import AccreditedTest

# In mL: the smaller of the two portions that Standard Methods usually takes. It serves, with a
# warning, only where the procedure names no volume and the aliquot is smaller still.
ASSUMED_VOLUME = Decimal(50)


def with_reference_volume(data: Json, definition: ProcedureStage, picked: Picked | None) -> Json:
    """Where the procedure states no volume for its LQ and precision, its usual pipette's holds."""
    usual = definition.picks.get("pipette")
    if REFERENCE_VOLUME.path in data or not (usual and definition.field(REFERENCE_VOLUME.path)):
        return data
    if picked and picked["key"] == usual:
        return data | {REFERENCE_VOLUME.path: data["pipette"]["volume"]}
    pipette = Instrument.objects.get(pk=usual.partition(":")[2])
    volume = convert(pipette.nominal_volume or ASSUMED_VOLUME, pipette.unit, "mL")
    return data | {REFERENCE_VOLUME.path: f"{volume:f}"}


def scope_limits(tests: list[AccreditedTest], unit: str) -> list[Decimal | None]:
    """Each scope line's LQ in `unit`, or None for one that cannot be put in it."""
    limits: list[Decimal | None] = []
    for test in tests:
        own_unit = test.unit or unit
        if test.quantification_limit:
            fits = measures(own_unit, unit)
            limits.append(convert(test.quantification_limit, own_unit, unit) if fits else None)
    return limits


def is_volume_assumed(data: Json) -> bool:
    if "pipette" not in data or REFERENCE_VOLUME.path in data:
        return False
    return Decimal(data["pipette"]["volume"]) < ASSUMED_VOLUME


def for_sample(limit: Decimal, data: Json) -> Decimal:
    """A sample diluted tenfold, or a tenth of the usual aliquot, has ten times the limit."""
    steps = data.get("dilutions", [])
    whole = Decimal(math.prod(Decimal(step["flask"]["volume"]) for step in steps))
    taken = Decimal(math.prod(Decimal(step["pipette"]["volume"]) for step in steps))
    if "pipette" in data:
        whole *= Decimal(data.get(REFERENCE_VOLUME.path, ASSUMED_VOLUME))
        taken *= Decimal(data["pipette"]["volume"])
    if whole <= taken:
        return limit
    digits = len(limit.as_tuple().digits) + 2
    return Context(digits, ROUND_UP).divide(limit * whole, taken)

"""A balance's printout names no points. Each weighing's size says which one it belongs to."""

from decimal import Decimal

from budgets.engine.units import compatible, convert
from budgets.methods.registry import METHODS
from budgets.models import Stage
from laboratory.models import Part
from laboratory.tables.readings import Sample, Series

# A millilitre of water weighs a gram to well within this.
NEAR = Decimal("0.05")


def by_point(stage: Stage, samples: list[Sample], decimal_mark: str) -> list[Sample]:
    """One line for each point, if every weighing lies near just one. Otherwise as they came."""
    is_weighed = METHODS[stage.definition.method].part in (Part.MASS, Part.VOLUME)
    if (
        not is_weighed
        or len(samples) != 1
        or samples[0].name
        or [*samples[0].series] != ["readings"]
    ):
        return samples
    series = samples[0].series["readings"]
    rows = stage.measurements.filter(left_out_reason="")
    points = [row.nominal for row in rows if row.nominal is not None]
    if len(points) < 2 or not compatible(series.unit or "g", "g"):
        return samples
    smallest = min(filter(None, points), default=Decimal(0))
    found: dict[Decimal, Series] = {}
    for reading in series.readings:
        grams = convert(reading, series.unit or "g", "g")
        near = [point for point in points if abs(grams - point) <= NEAR * (point or smallest)]
        if len(near) != 1:
            return samples
        found.setdefault(near[0], Series(series.unit)).values.append(reading)
    unit = stage.definition.form.unit
    return [
        Sample(
            f"{point:f} {unit}".replace(".", decimal_mark or "."),
            samples[0].first_row,
            {"readings": own},
        )
        for point, own in found.items()
    ]

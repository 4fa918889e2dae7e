"""Gathers what a procedure's controls and rounds show, as the data of a top-down study."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from budgets.engine.format import Json
from budgets.engine.problems import Refusal
from budgets.engine.sources import mean, standard_deviation
from budgets.models import Procedure
from budgets.snapshot.roles import ControlRole
from quality import claims, runs
from quality.basis import unit_of
from quality.dilutions import shared_by, usual_dilution
from quality.models import Point, Round, Series
from quality.models.controls import INTERVAL_UNITS
from quality.studies import moments, top_down
from quality.studies.evaluation import run_study
from quality.studies.shapes import Reference

LOOK_BACK = timedelta(days=730)
MOST_RUNS = 60
# Controls whose levels are within this factor of the lowest count as one level.
SAME_LEVEL = 2


@dataclass(frozen=True)
class Control:
    certified: Reference
    runs: list[Point]

    @property
    def values(self) -> list[float]:
        return [run.value for run in self.runs]

    @property
    def error(self) -> float:
        """Its scatter and its bias together, to tell which control is the worst."""
        return math.hypot(standard_deviation(self.values), mean(self.values) - self.certified.value)


@dataclass(frozen=True)
class Evidence:
    data: Json
    result: Json
    # The controls' dilution and replicates, and how much of their scatter those explain.
    options: dict[str, str]
    worksheet_ids: set[int]

    def at(self, level: float) -> float:
        """The top-down U."""
        keys = ("expanded_uncertainty", "expanded_uncertainty_percent", "crossover")
        return top_down.at_level(level, *(self.result[key] for key in keys))


def _recent(series: Series) -> list[Point]:
    since = timezone.localdate() - LOOK_BACK
    points = Point.objects.filter(series=series, measured_on__gte=since).of_reported_runs()
    return claims.one_a_run(points[: claims.MOST_POINTS])[-MOST_RUNS:]


def _control(series: Series, is_doubted: bool) -> Control | None:
    certified = series.certified
    if certified is None or len(runs := _recent(series)) < top_down.LEAST_RUNS:
        return None
    whole, latest = Control(certified, runs), Control(certified, runs[-moments.WINDOW :])
    # Good runs of long ago must not dilute those that raised the doubt.
    chosen = latest if is_doubted and latest.error > whole.error else whole
    return chosen if len(set(chosen.values)) > 1 else None


def _by_block(controls: list[Control], unit: str) -> dict[str, Control]:
    """The worst of the lowest level gives the absolute terms, and the worst above, the relative.

    With one level only it gives both, so that U never falls below it nor lags above it.
    """
    lowest = min(each.certified.value for each in controls)
    if unit in INTERVAL_UNITS or lowest <= 0 or min(mean(each.values) for each in controls) <= 0:
        return {"absolute": max(controls, key=lambda each: each.error)}
    low = [each for each in controls if each.certified.value <= SAME_LEVEL * lowest]
    high = [each for each in controls if each not in low] or low
    return {
        "absolute": max(low, key=lambda each: each.error),
        "relative": max(high, key=lambda each: each.error / each.certified.value),
    }


def control_block(values: list[float] | list[str], certified: Json) -> Json:
    return {"control": {"results": values}, "crms": [{"certified": certified, "results": values}]}


def gather(procedure: Procedure, doubted: Collection[int] = ()) -> Evidence | None:
    """None until a control sample has enough runs. `doubted` holds the ids of series."""
    unit = unit_of(procedure)
    known = [each for each in runs.series_of(procedure.code) if each.unit == unit]
    controls = list(filter(None, (_control(each, each.pk in doubted) for each in known)))
    if not controls:
        return None
    chosen = _by_block(controls, unit)
    data: Json = {
        name: control_block(each.values, each.certified.model_dump(exclude_none=True))
        for name, each in chosen.items()
    }
    border = chosen["absolute"].certified.value if "relative" in chosen else math.inf
    used = [run for control in chosen.values() for run in control.runs]
    used += _add_samples_own(data, known, border)
    _add_rounds(data, procedure.code, unit, border)
    try:
        result = run_study(top_down.STUDY, data | {"unit": unit})
    except Refusal:
        return None
    options = _replicates(chosen, result, procedure.stages.get().replicates)
    usual = usual_dilution(procedure)
    options["dilution"] = shared_by([run.dilution or usual for run in chosen["absolute"].runs])
    worksheets = {run.worksheet_id for run in used if run.worksheet_id}
    return Evidence(data | {"unit": unit}, result, options, worksheets)


def _block_at(level: float, border: float) -> str:
    return "absolute" if level < border else "relative"


def _add_samples_own(data: Json, known: list[Series], border: float) -> list[Point]:
    """Duplicates and spikes show the samples' matrix. They count once they are enough."""
    used: list[Point] = []
    duplicates = [p for each in known if each.role == ControlRole.DUPLICATE for p in _recent(each)]
    for name, block in data.items():
        own = [
            p for p in duplicates if _block_at((p.result + (p.partner or 0)) / 2, border) == name
        ]
        if len(own) >= top_down.LEAST_RUNS:
            block["duplicates"] = [[point.partner, point.result] for point in own]
            used += own
    spikes = [each for each in known if each.role == ControlRole.SPIKE]
    recoveries = [point for each in spikes for point in _recent(each)]
    if "relative" in data and len(recoveries) >= top_down.LEAST_FOR_BIAS:
        u_added = max(float(each.u_added or 0) for each in spikes)
        percents = [point.value for point in recoveries]
        data["relative"]["recovery"] = {"percent": percents, "u_added": [u_added]}
        used += recoveries
    return used


def _add_rounds(data: Json, code: str, unit: str, border: float) -> None:
    rounds = Round.objects.filter(procedure_code=code, unit=unit, u_assigned__isnull=False)
    latest = list(rounds[: 2 * top_down.LEAST_FOR_BIAS])
    for name, block in data.items():
        own = [each for each in latest if _block_at(float(each.assigned), border) == name]
        if len(own) >= top_down.LEAST_FOR_BIAS:
            keys = ("result", "assigned", "u_assigned")
            block["proficiency_tests"] = [{k: f"{getattr(r, k):f}" for k in keys} for r in own]


def _replicates(chosen: dict[str, Control], result: Json, usual: int) -> dict[str, str]:
    counts = Counter(run.replicates or usual for each in chosen.values() for run in each.runs)
    ((count, _times),) = counts.most_common(1)
    options = {"replicates": str(count)}
    for name, control in chosen.items():
        spreads = [run.repeatability for run in control.runs if run.repeatability is not None]
        if len(spreads) >= top_down.LEAST_RUNS:
            u_rw = result["u_rw"]
            if name == "relative":
                u_rw = result["u_rw_percent"] * mean(control.values) / 100
            share = mean([spread**2 for spread in spreads]) / count / u_rw**2
            options[f"{name}_share"] = f"{min(share, 1):.4f}"
    return options

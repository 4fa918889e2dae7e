"""Control limits, and the rules that judge a run against them (Nordtest TR 569)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

from pydantic import Discriminator, Tag

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import note, refusal, warning
from budgets.engine.sources import mean, standard_deviation
from budgets.methods.schema import Number, Positive
from quality.studies.shapes import (
    Count,
    Findings,
    Row,
    Some,
    Study,
    StudyData,
    numbered,
    one_of,
    percent_of,
    refuse_unused,
    require_base,
    require_count,
    settled,
    whole_rows,
)

Chart = Literal["x", "range", "relative-range"]
Status = Literal["incomplete", "action", "two-of-three", "trend", "shift", "warning", "in-control"]
OUT_OF_CONTROL = ("action", "two-of-three")
DRIFTING = ("trend", "shift")
LEAST_RUNS = 25
TREND_RUNS = 7
# The rules look at no more runs than this, the judged one included.
SHIFT_RUNS = 11


class RangeFactors(NamedTuple):
    """In standard deviations of one result."""

    mean: float
    warning: float
    action: float


# By the number of replicates.
RANGE_FACTORS = {
    2: RangeFactors(1.128, 2.833, 3.686),
    3: RangeFactors(1.693, 3.470, 4.358),
    4: RangeFactors(2.059, 3.818, 4.698),
    5: RangeFactors(2.326, 4.054, 4.918),
}


@dataclass(frozen=True)
class Limits:
    centre: float
    s: float
    # Of each run, on a chart of ranges. None on a chart of values.
    replicates: int | None = None

    @property
    def reach(self) -> tuple[float, float]:
        """Of the warning and the action limit from the centre, in standard deviations."""
        if self.replicates is None:
            return 2, 3
        factors = RANGE_FACTORS[self.replicates]
        return settled(factors.warning - factors.mean), settled(factors.action - factors.mean)

    @property
    def lines(self) -> dict[str, float | None]:
        near, far = (times * self.s for times in self.reach)
        is_two_sided = self.replicates is None
        return {
            "lower_action": self.centre - far if is_two_sided else None,
            "lower_warning": self.centre - near if is_two_sided else None,
            "upper_warning": self.centre + near,
            "upper_action": self.centre + far,
        }

    def judge(self, value: float, before: Sequence[float] = ()) -> Status:
        """`before` holds the values of the earlier runs, in time order."""
        recent = [*before[1 - SHIFT_RUNS :], value]
        scores = [settled((each - self.centre) / self.s) for each in recent]
        # On a chart of values, the side that this run lies on is taken as the upper one.
        if self.replicates is None and scores[-1] < 0:
            scores = [-score for score in scores]
        near, far = self.reach
        if scores[-1] > far:
            return "action"
        if scores[-1] > near and any(score > near for score in scores[-3:-1]):
            return "two-of-three"
        if self.replicates is None and (drift := _drift(scores)):
            return drift
        return "warning" if scores[-1] > near else "in-control"

    def judge_all(self, values: Sequence[float]) -> list[Status]:
        return [
            self.judge(value, values[max(place - SHIFT_RUNS, 0) : place])
            for place, value in enumerate(values)
        ]


def _drift(scores: list[float]) -> Status | None:
    steps = [after - before for before, after in pairwise(scores[-TREND_RUNS:])]
    if len(scores) >= TREND_RUNS and (min(steps) > 0 or max(steps) < 0):
        return "trend"
    above = sum(score > 0 for score in scores)
    is_shifted = len(scores) == SHIFT_RUNS and scores[-1] > 0 and above >= SHIFT_RUNS - 1
    return "shift" if is_shifted else None


Run = Annotated[
    Annotated[Row, Tag("<replicates>")] | Annotated[Number | None, Tag("<value>")],
    Discriminator(lambda run: "<replicates>" if isinstance(run, list) else "<value>"),
]


class ControlChart(StudyData):
    runs: Some[Run]
    chart: Chart = "x"
    centre: Number | None = None
    s: Positive | None = None
    s_percent: Positive | None = None
    baseline: Count | None = None


def _values(data: ControlChart, findings: Findings) -> tuple[dict[int, float], int]:
    """The value of each complete run by its place, and how many replicates a run has."""
    first = next((run for run in data.runs if run is not None), None)
    size = len(first) if isinstance(first, list) else 1
    for place, run in enumerate(data.runs):
        if run is not None and isinstance(run, list) != isinstance(first, list):
            template = gettext_noop("Give every run as a number, or every run as a list.")
            raise refusal(f"runs.{place}", "length", template)
    if data.chart != "x" and size not in RANGE_FACTORS:
        template = gettext_noop("A chart of ranges needs 2 to 5 replicates in each run.")
        raise refusal(f"runs.{data.runs.index(first)}", "length", template)
    require_count(size, 1, f"runs.{data.runs.index(first)}")
    rows = [run if run is None or isinstance(run, list) else [run] for run in data.runs]
    whole = whole_rows(rows, size, "runs", findings)
    return {at: value_of(data.chart, row, f"runs.{at}") for at, row in whole.items()}, size


def value_of(chart: Chart, replicates: Sequence[float], path: str = "") -> float:
    if chart == "x":
        return mean(replicates)
    spread = max(replicates) - min(replicates)
    return spread if chart == "range" else percent_of(spread, mean(replicates), path)


def _centre(values: Sequence[float]) -> float:
    require_count(len(values), 1, "runs")
    return mean(values)


def estimate_limits(
    values: Sequence[float],
    replicates: int | None = None,
    centre: float | None = None,
    s: float | None = None,
) -> Limits:
    """What is not given comes from the values. A chart of ranges takes one of the two at most."""
    if replicates and s:
        centre = RANGE_FACTORS[replicates].mean * s
    if centre is None:
        centre = _centre(values)
    if s is None and replicates:
        s = centre / RANGE_FACTORS[replicates].mean
    if s is None:
        require_count(len(values), 2, "runs")
        s = standard_deviation(values)
    if s <= 1e-13 * abs(centre):
        template = gettext_noop(
            "The runs show no scatter, so they give no limits. Record more digits, or type s."
        )
        raise refusal("runs", "no-scatter", template)
    return Limits(centre, s, replicates)


def _limits(data: ControlChart, baseline: list[float], size: int, findings: Findings) -> Limits:
    is_x, s = data.chart == "x", data.s
    if not is_x:
        refuse_unused(data, ["s_percent"])
        if data.centre is not None:
            one_of(data, "centre", "s")
            if data.centre <= 0:
                template = gettext_noop("Give a number above %(gt)s.")
                raise refusal("centre", "greater-than", template, gt=0)
    if data.s_percent:
        one_of(data, "s", "s_percent")
        centre = _centre(baseline) if data.centre is None else data.centre
        require_base(abs(centre), "runs" if data.centre is None else "centre")
        s = data.s_percent * abs(centre) / 100
    typed = [figure is not None for figure in (data.centre, s)]
    if all(typed) if is_x else any(typed):
        refuse_unused(data, ["baseline"])
    elif s is None:
        findings.expect(gettext_noop("runs behind the limits"), len(baseline), LEAST_RUNS)
    return estimate_limits(baseline, None if is_x else size, data.centre, s)


def _report(statuses: list[Status], findings: Findings) -> None:
    if failed := [at for at, status in enumerate(statuses) if status in OUT_OF_CONTROL]:
        template = gettext_noop("Out of control: run %(rows)s. Its results must not be reported.")
        findings.add(warning("out-of-control", template, rows=numbered(failed)))
    if drifting := [at for at, status in enumerate(statuses) if status in DRIFTING]:
        template = gettext_noop("The control drifts at run %(rows)s. Look for the cause.")
        findings.add(note("drifting", template, rows=numbered(drifting)))


def run(data: ControlChart, findings: Findings) -> dict[str, object]:
    values, size = _values(data, findings)
    places = range(len(data.runs))
    if data.baseline and data.baseline > len(places):
        template = gettext_noop("Give a number of at most %(le)s.")
        raise refusal("baseline", "less-than-equal", template, le=len(places))
    baseline = [value for at, value in values.items() if at < (data.baseline or len(places))]
    limits = _limits(data, baseline, size, findings)
    judged = dict(zip(values, limits.judge_all(list(values.values())), strict=True))
    statuses = [judged.get(place, "incomplete") for place in places]
    _report(statuses, findings)
    return {
        "centre": limits.centre,
        "s": limits.s,
        **limits.lines,
        "values": [values.get(place) for place in places],
        "statuses": statuses,
    }


STUDY = Study("control-chart", gettext_noop("Control chart"), ControlChart, run)

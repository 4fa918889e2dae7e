"""Drawings of a series, of a run's place in it, and of proficiency scores."""

from collections.abc import Sequence
from dataclasses import replace

from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from budgets.models import Worksheet
from budgets.snapshot.roles import ControlRole
from quality import runs
from quality.charts import ChartPoint, control_chart
from quality.models import Point, Round, Series
from quality.runs import Placed
from quality.studies.control_chart import Limits

RUNS_BEFORE = 19


def quantity_of(series: Series) -> str:
    names = {
        ControlRole.SPIKE.value: _("Recovery"),
        ControlRole.DUPLICATE.value: pgettext("of two results", "Range"),
    }
    name = names.get(series.role, _("Result"))
    return f"{name} ({series.chart_unit})" if series.chart_unit else name


def _changes(point: Point, before: Point | None) -> str:
    letters = {
        "analyst": pgettext("mark for another analyst", "A"),
        "lots": pgettext("mark for another lot", "L"),
        "calibrations": pgettext("mark for another calibration", "C"),
    }
    pairs = {name: {getattr(point, name), getattr(before, name, "")} for name in letters}
    return "".join(letters[name] for name, pair in pairs.items() if len(pair - {""}) == 2)


def chart_points(series: Series, newest_first: Sequence[Point]) -> list[ChartPoint]:
    points = list(reversed(newest_first))
    return [
        ChartPoint(
            point.measured_on,
            point.value,
            reverse("run-controls", args=[point.worksheet_id]) if point.worksheet_id else "",
            point.limits.for_chart(series) if point.limits else None,
            point.status,
            _changes(point, before),
            is_left_out=bool(point.excluded_reason),
        )
        for point, before in zip(points, [None, *points], strict=False)
    ]


def series_chart(series: Series, newest_first: Sequence[Point], **size: int) -> SafeString:
    points = chart_points(series, newest_first)
    return control_chart(points, title=str(series), y_label=quantity_of(series), **size)


def run_chart(worksheet: Worksheet, placed: Placed, *, small: bool = False) -> SafeString:
    """The runs before, and then this one. The small one, redrawn while typing, has no links."""
    series = placed.series
    earlier = runs.points_before(series, worksheet).charted().select_related("limits")
    points = chart_points(series, list(earlier[:RUNS_BEFORE]))
    limits = placed.limits.for_chart(series) if placed.limits else None
    own = ChartPoint(
        worksheet.measured_on, placed.value, "", limits, placed.status, is_current=True
    )
    if not small:
        label = quantity_of(series)
        return control_chart(
            [*points, own], title=str(series), y_label=label, width=560, height=220
        )
    points = [replace(point, link="", mark="") for point in points]
    return control_chart([*points, own], title=str(series), y_label="", width=306, height=170)


def scores_chart(newest_first: Sequence[Round], **size: int) -> SafeString:
    """The z of each round that has one, between ±2 and ±3."""
    statuses = {"satisfactory": "in-control", "questionable": "warning", "unsatisfactory": "action"}
    points = [
        ChartPoint(each.measured_on, z, limits=Limits(0, 1), status=statuses[each.verdict])
        for each in reversed(newest_first)
        if (z := each.scores.z) is not None
    ]
    return control_chart(points, title=_("Proficiency scores"), y_label="z", **size)

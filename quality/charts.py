"""A control chart as inline SVG, for pages and PDFs. It knows points, and no records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import NamedTuple

from django.template.loader import render_to_string
from django.utils.formats import date_format
from django.utils.safestring import SafeString

from laboratory.charts import CHARACTER_WIDTH, MARKERS, Axis, Frame, linear_axis
from laboratory.numbers import format_figure
from quality.studies.control_chart import OUT_OF_CONTROL, Limits

GOOD, DOUBTFUL, BAD, PLAIN = "#0f6674", "#b35c00", "#a62121", "#55646f"
CIRCLE, SQUARE, TRIANGLE, _DIAMOND = MARKERS
# Each line's colour and dashes.
_LINES = {"centre": (PLAIN, ""), "warning": (DOUBTFUL, "2 3"), "action": (BAD, "6 3")}
DATE_ROOM = 96


@dataclass(frozen=True)
class ChartPoint:
    moment: date
    value: float
    link: str = ""
    # Those that judged it, and what they said.
    limits: Limits | None = None
    status: str = ""
    # Printed above it: a letter for each thing that changed since the point before.
    mark: str = ""
    # Drawn hollow.
    is_left_out: bool = False
    # Drawn with a ring.
    is_current: bool = False


def judged(points: Sequence[ChartPoint], limits: Limits) -> list[ChartPoint]:
    """Points in time order, each with its status under one set of limits."""
    statuses = limits.judge_all([point.value for point in points])
    pairs = zip(points, statuses, strict=True)
    return [replace(point, limits=limits, status=status) for point, status in pairs]


class _Line(NamedTuple):
    path: str
    colour: str
    dashes: str


class _Marker(NamedTuple):
    x: float
    y: float
    shape: str
    colour: str
    title: str
    point: ChartPoint


def control_chart(
    points: Sequence[ChartPoint], *, title: str, y_label: str, width: int = 900, height: int = 280
) -> SafeString:
    """Runs stand at even steps, in the order given, each between the limits that judged it."""
    if not points:
        return SafeString("")
    versions = {point.limits for point in points if point.limits}
    ends = [line for limits in versions for line in limits.lines.values() if line is not None]
    zero = [0.0] if any(limits.replicates for limits in versions) else []
    y_axis = linear_axis([*(point.value for point in points), *ends, *zero], max(height // 40, 4))
    left = round((24 if y_label else 8) + CHARACTER_WIDTH * max(map(len, y_axis.ticks.values())))
    x_axis = Axis(-0.5, len(points) - 0.5, {})
    frame = Frame(left, width - 6, 16, height - 22, x_axis, y_axis)
    markers = [_marker(place, point, frame) for place, point in enumerate(points)]
    context = {
        "title": title,
        "y_label": y_label,
        "width": width,
        "height": height,
        "frame": frame,
        "middle": (frame.top + frame.bottom) / 2,
        "y_ticks": [(frame.y(value), text) for value, text in y_axis.ticks.items()],
        "dates": _dates(markers, width),
        "lines": _limit_lines(points, frame),
        "trace": "M" + "L".join(f"{marker.x} {marker.y}" for marker in markers),
        "markers": markers,
        "has_links": any(point.link for point in points),
    }
    return render_to_string("quality/parts/chart.html", context)


def _day(point: ChartPoint) -> str:
    return date_format(point.moment, "SHORT_DATE_FORMAT")


def _marker(place: int, point: ChartPoint, frame: Frame) -> _Marker:
    shape, colour = (CIRCLE, GOOD) if point.status in ("", "in-control") else (TRIANGLE, DOUBTFUL)
    if point.status in OUT_OF_CONTROL:
        shape, colour = SQUARE, BAD
    title = f"{_day(point)}: {format_figure(point.value, 5)}"
    return _Marker(frame.x(place), frame.y(point.value), shape, colour, title, point)


def _dates(markers: list[_Marker], width: int) -> list[tuple[float, str]]:
    """From the newest back, as many as fit."""
    dates: list[tuple[float, str]] = []
    for marker in reversed(markers):
        x = min(marker.x, width - DATE_ROOM / 2.6)
        if x >= DATE_ROOM / 2 and (not dates or dates[-1][0] - x >= DATE_ROOM):
            dates.append((x, _day(marker.point)))
    return dates


def _limit_lines(points: Sequence[ChartPoint], frame: Frame) -> list[_Line]:
    lines, start = [], -0.5
    for limits, members in groupby(points, key=lambda point: point.limits):
        end = start + len(list(members))
        levels = {"centre": limits.centre, **limits.lines} if limits else {}
        for name, level in levels.items():
            if level is not None:
                path = f"M{frame.x(start)} {frame.y(level)}H{frame.x(end)}"
                lines.append(_Line(path, *_LINES[name.rpartition("_")[2]]))
        start = end
    return lines

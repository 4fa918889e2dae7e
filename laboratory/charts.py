"""An XY plot as inline SVG. It has no CSS of its own, so pages and PDFs draw it alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import cycle
from typing import Any, NamedTuple

from django.template.loader import render_to_string
from django.utils.formats import date_format
from django.utils.safestring import SafeString

from laboratory.numbers import format_figure, format_number

Number = float | Decimal

# Series differ in the shape of their marker too, for print and for colour-blind readers.
COLOURS = ("#0f6674", "#b35c00", "#6b4fa0", "#55646f")
MARKERS = (
    "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0 -6.8 0z",
    "m-3 -3h6v6h-6z",
    "m0 -4l4 7h-8z",
    "m0 -4l4 4l-4 4l-4 -4z",
)
CHARACTER_WIDTH = 6.8
LINE_HEIGHT = 17
INSET = 0.04


class Point(NamedTuple):
    x: Number
    y: Number
    bar: Number | None = None  # Half the length of the error bar.


@dataclass(frozen=True)
class Series:
    """Markers alone by default; `line=True, markers=False` draws a fitted line."""

    points: Sequence[Point]
    label: str = ""
    line: bool = False
    markers: bool = True


@dataclass(frozen=True)
class Limit:
    """A dashed horizontal line. Limits with the same label share an entry in the legend."""

    y: Number
    label: str = ""


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]
    log: bool = False

    def place(self, value: Number, start: float, end: float) -> float:
        position = math.log10(value) if self.log else float(value)
        return round(start + (position - self.low) / (self.high - self.low) * (end - start), 1)


def linear_axis(values: Sequence[float], most_ticks: int) -> Axis:
    """Ticks at multiples of 1, 2 or 5 times a power of ten, around all the values."""
    low, high = min(values, default=0.0), max(values, default=1.0)
    if math.isclose(low, high, rel_tol=1e-12):
        margin = abs(low) / 10 or 1.0
        low, high = low - margin, high + margin
    rough = (high - low) / (most_ticks - 1)
    power = math.floor(math.log10(rough))
    steps = (Decimal(digit).scaleb(power).normalize() for digit in (1, 2, 5, 10))
    step = next(step for step in steps if float(step) >= rough * (1 - 1e-9))
    first = math.floor(low / float(step) + 1e-9)
    last = math.ceil(high / float(step) - 1e-9)
    ticks = {float(n * step): format_number(n * step) for n in range(first, last + 1)}
    inset = (max(ticks) - min(ticks)) * INSET
    return Axis(min(ticks) - inset, max(ticks) + inset, ticks)


def log_axis(values: Sequence[float], most_ticks: int) -> Axis:
    first = math.floor(math.log10(min(values)))
    last = max(math.ceil(math.log10(max(values))), first + 1)
    every = math.ceil((last - first + 1) / most_ticks)
    ticks = {10.0**power: format_figure(10.0**power) for power in range(first, last + 1, every)}
    inset = (last - first) * INSET
    return Axis(first - inset, last + inset, ticks, log=True)


def spans_decades(values: Sequence[Number]) -> bool:
    """Whether these values crowd together unless their axis is logarithmic."""
    return len(values) > 2 and min(values) > 0 and max(values) >= 500 * min(values)


@dataclass(frozen=True)
class Frame:
    """The plotting area, in the drawing's coordinates."""

    left: float
    right: float
    top: float
    bottom: float
    x_axis: Axis
    y_axis: Axis

    def x(self, value: Number) -> float:
        return self.x_axis.place(value, self.left, self.right)

    def y(self, value: Number) -> float:
        return self.y_axis.place(value, self.bottom, self.top)


def day_axis(values: Sequence[float], most_ticks: int) -> Axis:
    """Ticks on whole days, from the first value's to past the last one."""
    first, last = math.floor(min(values)), math.floor(max(values)) + 1
    step = math.ceil((last - first) / (most_ticks - 1))
    days = range(first, last + step, step)
    ticks = {float(day): date_format(date.fromordinal(day), "SHORT_DATE_FORMAT") for day in days}
    margin = (days[-1] - first) * 2 * INSET
    return Axis(first - margin, days[-1] + margin, ticks)


def xy_chart(
    *,
    title: str,
    series: Sequence[Series],
    x_label: str,
    y_label: str,
    limits: Sequence[Limit] = (),
    log_x: bool = False,
    zero_line: bool = False,
    x_is_days: bool = False,
    width: int = 560,
    height: int = 280,
) -> SafeString:
    """`title` is what a screen reader says. `log_x` is ignored unless every x is positive.

    `zero_line` keeps y = 0 in view and marks it, as errors and residuals need. With
    `x_is_days`, x is a date's ordinal, with any fraction of the day.
    """
    xs = [float(point.x) for each in series for point in each.points]
    ys = [y for each in series for point in each.points for y in _ends(point)]
    ys += [float(limit.y) for limit in limits] + ([0.0] if zero_line else [])
    make_x_axis = log_axis if log_x and xs and min(xs) > 0 else linear_axis
    x_axis = make_x_axis(xs, max(width // 70, 3))
    if x_is_days:
        x_axis = day_axis(xs, max(width // 130, 3))
    y_axis = linear_axis(ys, max(height // 38, 3))

    left = round(30 + CHARACTER_WIDTH * max(map(len, y_axis.ticks.values())))
    frame = Frame(left, width - 16, 8, height - 42, x_axis, y_axis)
    styles = zip(series, cycle(COLOURS), cycle(MARKERS), strict=False)
    drawn = [_draw(each, colour, marker, frame) for each, colour, marker in styles]
    legend = _legend(drawn, limits, frame, top=height + 10)
    context = {
        "title": title,
        "x_label": x_label,
        "y_label": y_label,
        "width": width,
        "height": legend[-1]["y"] + 10 if legend else height,
        "frame": frame,
        "middle": {"x": (frame.left + frame.right) / 2, "y": (frame.top + frame.bottom) / 2},
        "x_ticks": [(frame.x(value), text) for value, text in x_axis.ticks.items()],
        "y_ticks": [(frame.y(value), text) for value, text in y_axis.ticks.items()],
        "zero": frame.y(0) if zero_line else None,
        "limits": [frame.y(limit.y) for limit in limits],
        "series": drawn,
        "legend": legend,
    }
    return render_to_string("parts/chart.html", context)


def _ends(point: Point) -> tuple[float, float]:
    bar = float(point.bar or 0)
    return float(point.y) - bar, float(point.y) + bar


def _draw(series: Series, colour: str, marker: str, frame: Frame) -> dict[str, Any]:
    places = [f"{frame.x(point.x)} {frame.y(point.y)}" for point in series.points]
    bars = []
    for point in series.points:
        if point.bar:
            low, high = map(frame.y, _ends(point))
            bars.append(f"M{frame.x(point.x)} {low}m-3 0h6m-3 0V{high}m-3 0h6")
    return {
        "label": series.label,
        "colour": colour,
        "marker": marker if series.markers else "",
        "markers": "".join(f"M{place}{marker}" for place in places) if series.markers else "",
        "line": "M" + "L".join(places) if series.line and places else "",
        "bars": "".join(bars),
    }


def _legend(
    drawn: list[dict[str, Any]], limits: Sequence[Limit], frame: Frame, top: int
) -> list[dict[str, Any]]:
    """Entries in rows under the plot."""
    entries = [each for each in drawn if each["label"]]
    limit_labels = dict.fromkeys(limit.label for limit in limits if limit.label)
    entries += [{"label": label, "is_limit": True} for label in limit_labels]
    x, y, placed = frame.left, top, []
    for entry in entries:
        room = round(38 + CHARACTER_WIDTH * len(entry["label"]))
        if x > frame.left and x + room > frame.right:
            x, y = frame.left, y + LINE_HEIGHT
        placed.append({**entry, "x": x, "y": y})
        x += room
    return placed

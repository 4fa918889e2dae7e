"""A stage's error curve, and a calibration line with its residuals."""

import math
from collections.abc import Sequence
from typing import Any

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from budgets.engine.format import Evaluation, LineData
from budgets.engine.units import convert
from budgets.snapshot import figure
from budgets.snapshot.format import StageData, Stated
from budgets.snapshot.statements import intermediate
from budgets.snapshot.wording import translate, translate_into
from laboratory.charts import Point, Series, spans_decades, xy_chart
from laboratory.numbers import format_figure

POINT, ERROR = gettext_noop("Point"), gettext_noop("Error")
MEASURED, FITTED = gettext_noop("Measured"), gettext_noop("Fitted line")
CURVE_STEPS = 24


def error_curve(stage: StageData, languages: Sequence[str] = (), **size: Any) -> SafeString:
    errors = [(row["nominal"], row["statements"][-1]) for row in stage["rows"] if row["statements"]]
    return error_chart(errors, stage["unit"], languages, **size)


def error_chart(
    errors: Sequence[tuple[str | None, Stated]], unit: str, languages: Sequence[str], **size: Any
) -> SafeString:
    """Error against nominal point, with the stated U. Over decades, in % on a log axis."""
    points = []
    for nominal, stated in errors:
        if stated["is_error"] and nominal is not None:
            figures = (nominal, stated["value"], stated["expanded_uncertainty"])
            points.append([convert(figure(each), stated["unit"], unit) for each in figures])
    if len(points) < 2:
        return SafeString("")
    points.sort()
    is_wide = spans_decades([x for x, _error, _bar in points])
    if is_wide:
        points = [[x, 100 * error / x, 100 * bar / x] for x, error, bar in points]
    return xy_chart(
        title=_("Error at each point, with U"),
        series=[Series([Point(*point) for point in points])],
        x_label=f"{translate_into(POINT, languages)} ({unit})",
        y_label=f"{translate_into(ERROR, languages)} ({'%' if is_wide else unit})",
        log_x=is_wide,
        zero_line=True,
        **size,
    )


def calibration_line(result: Evaluation, languages: Sequence[str] = (), **size: Any) -> SafeString:
    label = ""
    if slope := intermediate(result, "slope_percent"):
        label = _("Slope: %(percent)s %% of Nernst's") % {"percent": format_figure(slope["value"])}
    return line_chart(result["line"], label, languages, **size)


def line_chart(
    line: LineData | None, label: str, languages: Sequence[str], **size: Any
) -> SafeString:
    if not line:
        return SafeString("")
    fitted = _fitted(line)
    label = label or translate_into(FITTED, languages)
    measured = [Point(x, y) for x, y in zip(line["x"], line["y"], strict=True)]
    return xy_chart(
        title=_("Calibration line"),
        series=[
            Series(measured, translate_into(MEASURED, languages)),
            Series(fitted, label, line=True, markers=False),
        ],
        x_label=translate_into(line["x_label"], languages),
        y_label=translate_into(line["y_label"], languages),
        log_x=line.get("is_logarithmic", False),
        **size,
    )


def _fitted(line: LineData) -> list[Point]:
    low, high = min(line["x"]), max(line["x"])
    intercept, slope, curvature = line["intercept"], line["slope"], line.get("curvature", 0)
    if line.get("is_logarithmic"):
        return [Point(x, intercept + slope * math.log10(x)) for x in (low, high)]
    steps = CURVE_STEPS if curvature else 1
    places = [low + (high - low) * step / steps for step in range(steps + 1)]
    return [Point(x, intercept + slope * x + curvature * x * x) for x in places]


def residuals(result: Evaluation) -> SafeString:
    return residual_chart(result.get("line"))


def residual_chart(line: LineData | None, **size: Any) -> SafeString:
    """A line through two points has none."""
    if not line or len(line["x"]) < 3:
        return SafeString("")
    return xy_chart(
        title=_("Residuals of the calibration line"),
        series=[Series([Point(x, y) for x, y in zip(line["x"], line["residuals"], strict=True)])],
        x_label=translate(line["x_label"]),
        y_label=f"{_('Residual')}: {translate(line['y_label'])}",
        log_x=line.get("is_logarithmic", False),
        zero_line=True,
        **size,
    )

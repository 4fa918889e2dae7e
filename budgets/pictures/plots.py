"""A stage's error curve, and a calibration line with its residuals."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from budgets.engine.units import convert
from budgets.snapshot import Json
from budgets.snapshot.statements import intermediate
from budgets.wording import translate, translate_into
from laboratory.charts import Point, Series, spans_decades, xy_chart
from laboratory.numbers import format_figure

POINT, ERROR = gettext_noop("Point"), gettext_noop("Error")
MEASURED, FITTED = gettext_noop("Measured"), gettext_noop("Fitted line")


def error_curve(stage: Json, languages: Sequence[str] = (), **size: Any) -> SafeString:
    """Error against point, with the stated U. Over decades, as a percentage on a log axis."""
    unit = stage["unit"]
    points = []
    for row in stage["rows"]:
        stated = row["statements"][-1] if row["statements"] else None
        if stated and stated["is_error"] and row["nominal"] is not None:
            figures = (row["nominal"], stated["value"], stated["expanded_uncertainty"])
            points.append([convert(Decimal(each), row["unit"], unit) for each in figures])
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


def calibration_line(result: Json, languages: Sequence[str] = (), **size: Any) -> SafeString:
    line = result.get("line")
    if not line:
        return SafeString("")
    ends = [min(line["x"]), max(line["x"])]
    fitted = [Point(x, line["intercept"] + line["slope"] * x) for x in ends]
    label = translate_into(FITTED, languages)
    if slope := intermediate(result, "slope_percent"):
        label = _("Slope: %(percent)s %% of Nernst's") % {"percent": format_figure(slope["value"])}
    measured = [Point(x, y) for x, y in zip(line["x"], line["y"], strict=True)]
    return xy_chart(
        title=_("Calibration line"),
        series=[
            Series(measured, translate_into(MEASURED, languages)),
            Series(fitted, label, line=True, markers=False),
        ],
        x_label=translate_into(line["x_label"], languages),
        y_label=translate_into(line["y_label"], languages),
        **size,
    )


def residuals(result: Json) -> SafeString:
    """A line through two points has none."""
    line = result.get("line")
    if not line or len(line["x"]) < 3:
        return SafeString("")
    return xy_chart(
        title=_("Residuals of the calibration line"),
        series=[Series([Point(x, y) for x, y in zip(line["x"], line["residuals"], strict=True)])],
        x_label=translate(line["x_label"]),
        y_label=f"{_('Residual')}: {translate(line['y_label'])}",
        zero_line=True,
    )

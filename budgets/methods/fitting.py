"""A fitted line as inputs of a model: one ensemble with n − 2 degrees of freedom."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from scipy.special import fdtri

from budgets.engine.checks import brief
from budgets.engine.lines import Line
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Correlation, Input
from budgets.engine.problems import deviation, warning
from budgets.engine.sources import Source, mean, standard_deviation
from budgets.methods.draft import Draft
from budgets.methods.series import floats, last_digit

INTERCEPT = gettext_noop("Intercept")
SLOPE = gettext_noop("Slope")
RESPONSE = gettext_noop("Response")
RESIDUAL_SCATTER = gettext_noop("Scatter about the line")
RESIDUAL_SD = gettext_noop("Residual standard deviation")
_F_TEST_LEVEL = 0.999


class Scatter(NamedTuple):
    """Of one response about a curve. A `Line` has the same two figures."""

    residual_sd: float
    dof: int


def fit_source(uncertainty: float, dof: float) -> Source:
    return Source("fit", gettext_noop("Line fit"), uncertainty, type="A", dof=dof)


def add_line(
    draft: Draft, line: Line, symbols: Sequence[str], units: Sequence[str], *, falling: bool = False
) -> Input:
    """Add the intercept and the slope, and return the former. `falling` is y = a − b·x."""
    sign = -1 if falling else 1
    source = fit_source(line.intercept_uncertainty, line.dof)
    intercept = draft.input(symbols[0], INTERCEPT, line.intercept, units[0], [source])
    source = fit_source(line.slope_uncertainty, line.dof)
    slope = draft.input(symbols[1], SLOPE, sign * line.slope, units[1], [source])
    intercept.ensemble = slope.ensemble = intercept.id
    draft.shared.model.correlations.append(Correlation(intercept, slope, sign * line.correlation))
    return intercept


def add_response(
    draft: Draft,
    symbol: str,
    label: str,
    value: float,
    count: int,
    line: Line | Scatter,
    intercept: Input,
) -> Input:
    """The mean of `count` new readings, which scatter as the line's own points do."""
    source = Source(
        "residual",
        RESIDUAL_SCATTER,
        line.residual_sd,
        math.sqrt(count),
        type="A",
        dof=line.dof,
        replicates=count,
    )
    response = draft.input(symbol, label, value, intercept.unit, [source])
    response.ensemble = intercept.ensemble
    return response


def check_response(draft: Draft, line: Line, readings: Sequence[Decimal], path: str) -> None:
    ends = [line.intercept + line.slope * x for x in (min(line.x), max(line.x))]
    check_readings(draft, [*ends, *line.y], Scatter(line.residual_sd, line.dof), readings, path)


def check_readings(
    draft: Draft, calibrated: list[float], spread: Scatter, readings: Sequence[Decimal], path: str
) -> None:
    """`calibrated` holds the standards' responses, as measured and as fitted."""
    values = floats(readings)
    _check_on_line(draft, min(calibrated), max(calibrated), mean(values), path)
    if len(values) > 1:
        _check_scatter(draft, spread, values, last_digit(readings), path)


def _check_scatter(
    draft: Draft, line: Scatter, values: list[float], step: float, path: str
) -> None:
    """The budget takes the readings' scatter from the line, so it cannot see a larger one."""
    spread = standard_deviation(values)
    ratio = math.sqrt(fdtri(len(values) - 1, line.dof, _F_TEST_LEVEL))
    if spread > max(ratio * line.residual_sd, 3 * step):
        template = gettext_noop(
            "The readings scatter by %(spread)s, far more than the %(residual)s of the line's "
            "points, which is all that the budget counts. Check the readings or repeat them."
        )
        figures = {"spread": brief(spread), "residual": brief(line.residual_sd)}
        draft.find(warning("response-scatter", template, path=path, **figures))


def _check_on_line(draft: Draft, low: float, high: float, response: float, path: str) -> None:
    if not low <= response <= high:
        template = gettext_noop(
            "The response, %(value)s, lies outside the calibration line, %(low)s to %(high)s. "
            "Dilute the sample or extend the line."
        )
        draft.find(
            deviation(
                "outside-calibrated-range", template, path=path, value=response, low=low, high=high
            )
        )

"""Findings of a pH calibration with buffers."""

from collections.abc import Iterator, Sequence

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Finding, deviation, warning
from budgets.methods.draft import Draft

_SLOPE_PERCENT = (95, 102)
_NEUTRAL = 7
_COPYING_SLIP = 0.1
# Keeps float noise from tipping a figure that lies on its limit.
_NOISE = 1e-9


def check_slope(draft: Draft, percent: float) -> None:
    low, high = _SLOPE_PERCENT
    if not low - _NOISE <= percent <= high + _NOISE:
        template = gettext_noop(
            "The slope is %(percent)s %% of Nernst's, outside 95 to 102 %%. Check the buffers "
            "and their potentials, then clean or replace the electrode."
        )
        draft.find(
            warning("slope-out-of-range", template, path="buffers", percent=round(percent, 2))
        )


def check_bracketed(draft: Draft, ph: float, buffers: Sequence[float]) -> None:
    low, high = min(buffers), max(buffers)
    if not low - _NOISE <= ph <= high + _NOISE:
        template = gettext_noop(
            "The solution's pH, %(ph)s, lies outside the buffers, %(low)s to %(high)s. Choose "
            "buffers on both sides of it."
        )
        draft.find(
            deviation(
                "sample-not-bracketed",
                template,
                path="readings_mv",
                ph=round(ph, 3),
                low=low,
                high=high,
            )
        )


def check_both_sides(draft: Draft, buffers: Sequence[float]) -> None:
    low, high = min(buffers), max(buffers)
    if high < _NEUTRAL or low > _NEUTRAL:
        template = gettext_noop(
            "The buffers, %(low)s to %(high)s, are all on one side of pH 7. Use both acid and "
            "alkaline ones."
        )
        draft.find(deviation("buffers-one-sided", template, path="buffers", low=low, high=high))


def check_indication(indication: float, ph: float, expanded: float) -> Iterator[Finding]:
    if abs(indication - ph) > max(2 * expanded, _COPYING_SLIP) + _NOISE:
        template = gettext_noop(
            "The meter showed pH %(indication)s, but its potentials give %(ph)s. Look for a slip "
            "in copying."
        )
        yield warning(
            "indication-disagrees",
            template,
            path="data.readings_ph",
            indication=round(indication, 3),
            ph=round(ph, 3),
        )


def check_above_buffers(smallest: float, expanded: float) -> Iterator[Finding]:
    if expanded < smallest:
        template = gettext_noop(
            "U, %(expanded)s, is below that of the best buffer, %(smallest)s, because the guide's "
            "budget leaves their certificates out. Use the GUM approach."
        )
        yield warning(
            "below-buffer-uncertainty",
            template,
            path="data.buffers",
            expanded=brief(expanded),
            smallest=smallest,
        )

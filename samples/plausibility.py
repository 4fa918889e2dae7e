"""What cannot be so of one water, after Standard Methods 1030 E. Tests are known by their codes.

A difference counts only beyond one and a half times its expanded uncertainty, about three standard
deviations: a sample has a dozen such checks, and ordinary water must pass them all.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import fmean, stdev

from django.utils.translation import gettext_noop
from scipy.special import stdtrit

from budgets.engine.checks import brief
from budgets.engine.quantities import measures
from budgets.engine.units import convert
from budgets.snapshot import figure
from budgets.snapshot.findings import finding
from budgets.snapshot.format import Figures, Finding
from samples.starters import UNITS

MARGIN = 1.5
# Each part with its factor, and the total that holds them.
PARTS: list[tuple[dict[str, float], str]] = [
    ({"CLORO-L": 1}, "CLORO-T"),
    ({"ALC-F": 1}, "ALC-T"),
    ({"SDT": 1, "SST": 1}, "ST"),
    ({"FERRO-D": 1}, "FERRO-T"),
    ({"FOSFORO": 1}, "FOSFORO-T"),
    ({"DBO": 1}, "DQO"),
    ({"COR-V": 1}, "COR-A"),
    ({"CALCIO": 2.497, "MAGNESIO": 4.118}, "DUREZA"),
]
# Standard Methods expects 0.55 to 0.7. Natural waters run wider, and silica weighs but does not
# conduct, which shows most in soft water.
LEAST_RATIO, MOST_RATIO, SILICA = 0.5, 0.9, 20
# In mg/meq.
ANIONS = {
    "ALC-T": 50.04,
    "CLORETO": 35.45,
    "SULFATO": 48.03,
    "NITRATO": 14.007,
    "NITRITO": 14.007,
    "FLUORETO": 19.0,
}
CATIONS = {
    "CALCIO": 20.04,
    "MAGNESIO": 12.153,
    "DUREZA": 50.04,
    "SODIO": 22.99,
    "POTASSIO": 39.1,
    "AMONIA": 14.007,
}
# A side can be called too small only if these were all measured.
MAIN_ANIONS = {"ALC-T", "CLORETO", "SULFATO", "NITRATO"}
MAIN_CATIONS = ({"CALCIO", "MAGNESIO", "SODIO", "POTASSIO"}, {"DUREZA", "SODIO", "POTASSIO"})
LEAST_HISTORY = 6
HISTORY_LEVEL = 0.9999
# However steady a point has been: in pH or °C, and as a fraction of any other value.
LEAST_SCATTER = {"pH": 0.15, "°C": 2.0}
LEAST_RELATIVE_SCATTER = 0.1
_UNITS = {**UNITS, "COND": "µS/cm", "ALC-T": "mg CaCO₃/L", "ALC-F": "mg CaCO₃/L"}


@dataclass(frozen=True)
class Span:
    """A result, or a sum of them. Below the LQ it lies anywhere from zero to that limit."""

    low: float = 0
    high: float = 0
    expanded: float = 0

    def __add__(self, other: "Span") -> "Span":
        expanded = math.hypot(self.expanded, other.expanded)
        return Span(self.low + other.low, self.high + other.high, expanded)

    def __mul__(self, factor: float) -> "Span":
        return Span(self.low * factor, self.high * factor, self.expanded * factor)

    def exceeds(self, other: "Span", allowed: float = 0) -> bool:
        return self.low - other.high > allowed + MARGIN * math.hypot(self.expanded, other.expanded)


@dataclass(frozen=True)
class Doubt:
    codes: tuple[str, ...]
    finding: Finding


def span_of(figures: Figures, unit: str) -> Span | None:
    """None if the result cannot be put in that unit."""
    if not measures(figures["unit"], unit):
        return None
    stated = figure(figures["below_limit"] or figures["value"])
    value = float(convert(stated, figures["unit"], unit))
    if figures["below_limit"]:
        return Span(0, value)
    # With no U, as from the field, a result is as unsure as its last digit.
    step = Decimal(1).scaleb(int(stated.as_tuple().exponent))
    expanded = figure(figures["expanded_uncertainty"]) if figures["expanded_uncertainty"] else step
    return Span(value, value, float(convert(expanded, figures["unit"], unit)))


def _doubt(codes: Sequence[str], code: str, template: str, /, **params: object) -> Doubt:
    return Doubt(tuple(codes), {**finding(code, template, level="warning"), "params": params})


def check_results(results: Mapping[str, Figures]) -> list[Doubt]:
    spans = {
        code: span
        for code, figures in results.items()
        if (span := span_of(figures, _UNITS.get(code, "mg/L")))
    }
    return [*_check_parts(spans), *_check_solids(spans), *_check_ions(spans)]


def _check_parts(spans: dict[str, Span]) -> Iterator[Doubt]:
    for factors, total in PARTS:
        codes = [code for code in factors if code in spans]
        parts = sum((spans[code] * factors[code] for code in codes), Span())
        if codes and total in spans and parts.exceeds(spans[total]):
            template = gettext_noop(
                "%(parts)s gives %(sum)s, more than %(total)s, %(whole)s, of which it is a part."
            )
            figures = {"sum": brief(parts.low), "whole": brief(spans[total].high)}
            names = {"parts": " + ".join(codes), "total": total}
            yield _doubt([*codes, total], "part-above-total", template, **names, **figures)


def _check_solids(spans: dict[str, Span]) -> Iterator[Doubt]:
    solids, conductivity = spans.get("SDT"), spans.get("COND")
    if solids is None or conductivity is None:
        return
    # The ions of water itself conduct far more than their weight.
    acid_or_base = _water_ions(spans, hydrogen=350, hydroxide=200)
    is_low = (conductivity * LEAST_RATIO).exceeds(solids, LEAST_RATIO * acid_or_base)
    if is_low or solids.exceeds(conductivity * MOST_RATIO, SILICA):
        template = gettext_noop(
            "Dissolved solids of %(solids)s mg/L do not go with a conductivity of "
            "%(conductivity)s µS/cm: they are usually 0.55 to 0.7 times it."
        )
        figures = {"solids": brief(solids.high), "conductivity": brief(conductivity.high)}
        yield _doubt(["SDT", "COND"], "solids-and-conductivity", template, **figures)


def _water_ions(spans: dict[str, Span], hydrogen: float, hydroxide: float) -> float:
    """The meq/L of each, times its weight."""
    if "PH" not in spans or not 0 <= spans["PH"].high <= 14:
        return 0
    ph = spans["PH"].high
    return 1000 * (hydrogen * 10**-ph + hydroxide * 10 ** (ph - 14))


def _check_ions(spans: dict[str, Span]) -> Iterator[Doubt]:
    measured = set(spans)
    if measured >= {"CALCIO", "MAGNESIO"}:
        measured.discard("DUREZA")
    elif "DUREZA" in measured:
        measured -= {"CALCIO", "MAGNESIO"}
    anions, cations = (
        sum((spans[code] * (1 / mass) for code, mass in side.items() if code in measured), Span())
        for side in (ANIONS, CATIONS)
    )
    acid = _water_ions(spans, hydrogen=1, hydroxide=0)
    cations += Span(acid, acid)
    allowed = _allowed_difference(anions.high, cations.high)
    lacks_anions = measured >= MAIN_ANIONS and cations.exceeds(anions, allowed)
    has_cations = any(measured >= main for main in MAIN_CATIONS)
    if lacks_anions or (has_cations and anions.exceeds(cations, allowed)):
        template = gettext_noop(
            "The ions do not balance: cations sum to %(cations)s meq/L and anions to %(anions)s, "
            "and they may differ by %(allowed)s (Standard Methods 1030 E)."
        )
        figures = {"cations": cations.low, "anions": anions.low, "allowed": allowed}
        codes = sorted(measured & {*ANIONS, *CATIONS})
        yield _doubt(codes, "ion-balance", template, **{k: brief(v) for k, v in figures.items()})


def _allowed_difference(anions: float, cations: float) -> float:
    if anions <= 3:
        return 0.2
    return (0.02 if anions <= 10 else 0.05) * (anions + cations)


def check_history(code: str, now: Figures, past: Sequence[Figures]) -> Iterator[Doubt]:
    """Against a prediction interval. Contents scatter in proportion, so it is of logarithms."""
    unit = now["unit"]
    span = span_of(now, unit)
    earlier = [each.high for figures in past if (each := span_of(figures, unit))]
    if span is None or len(earlier) < LEAST_HISTORY:
        return
    low, high = _usual_range(earlier, unit, span.expanded)
    is_often_unquantified = any(figures["below_limit"] for figures in past)
    is_low = span.high + span.expanded < low and not is_often_unquantified
    if is_low or span.low - span.expanded > high:
        template = gettext_noop(
            "%(code)s, %(now)s, is far from this point's last %(count)s results, "
            "%(low)s to %(high)s."
        )
        figures = {"count": len(earlier), "low": min(earlier), "high": max(earlier)}
        stated = {"stated": now}
        yield _doubt([code], "far-from-history", template, code=code, now=stated, **figures)


def _usual_range(values: list[float], unit: str, expanded: float) -> tuple[float, float]:
    count = len(values)
    reach = float(stdtrit(count - 1, HISTORY_LEVEL)) * math.sqrt(1 + 1 / count)
    if unit in LEAST_SCATTER or min(values) <= 0:
        half = max(reach * stdev(values), 4 * LEAST_SCATTER.get(unit, expanded))
        return fmean(values) - half, fmean(values) + half
    logarithms = [math.log(value) for value in values]
    half = max(reach * stdev(logarithms), 4 * LEAST_RELATIVE_SCATTER)
    return math.exp(fmean(logarithms) - half), math.exp(fmean(logarithms) + half)

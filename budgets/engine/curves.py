"""Calibration curves by weighted least squares: a line, a quadratic or a line in log₁₀ x.

Follows ISO 8466 and the EURACHEM/CITAC guide CG 4, appendix E.4. Refusals name `x`, `y`,
`weights`, `model` or `readings`; a caller puts them under its own paths.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from budgets.engine.format import LineData
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal
from budgets.engine.sources import mean, standard_deviation

Shape = Literal["line", "quadratic", "log"]
Weighting = Literal["none", "1/x", "1/x2", "1/s2"]
Weights = Weighting | Sequence[float]

LEAST_R_SQUARED = 0.5
# Points that lie closer to the curve than this were calculated from it, not measured.
_PERFECT = 1e-20
ABOVE_ZERO = gettext_noop("A logarithm, or a weight of 1/x or 1/x², needs standards above zero.")


@dataclass(frozen=True, eq=False)
class Polynomial:
    """Fitted in t = (z − centre)/scale, so that the powers are not nearly proportional."""

    centre: float
    scale: float
    in_t: np.ndarray
    # R⁻¹ of the weighted design's QR. Times its transpose it is (XᵀWX)⁻¹.
    root: np.ndarray
    residuals: list[float]
    sum_of_squares: float

    def row(self, z: float) -> np.ndarray:
        return ((z - self.centre) / self.scale) ** np.arange(len(self.in_t))

    @cached_property
    def to_z(self) -> np.ndarray:
        """Turns coefficients of t into those of z, by the binomial theorem."""
        size = len(self.in_t)
        matrix = np.zeros((size, size))
        for power in range(size):
            for lower in range(power + 1):
                shifted = math.comb(power, lower) * (-self.centre) ** (power - lower)
                matrix[lower, power] = shifted / self.scale**power
        return matrix


def fit_polynomial(
    z: Sequence[float], y: Sequence[float], weights: Sequence[float], degree: int
) -> Polynomial:
    centre = mean(z)
    scale = max(abs(value - centre) for value in z)
    with np.errstate(all="raise", under="ignore"):
        design = np.vander((np.array(z) - centre) / scale, degree + 1, increasing=True)
        roots, offset = np.sqrt(weights), mean(y)
        centred = np.array(y) - offset
        q, r = np.linalg.qr(design * roots[:, None])
        try:
            inverse = np.linalg.inv(r)
        except np.linalg.LinAlgError:
            raise ZeroDivisionError from None
        in_t = inverse @ (q.T @ (centred * roots))
        residuals = centred - design @ in_t
        in_t[0] += offset
        squares = float(np.square(residuals * roots).sum())
    return Polynomial(centre, scale, in_t, inverse, residuals.tolist(), squares)


def by_level(x: Sequence[float]) -> dict[float, list[int]]:
    """The places of the points at each x, from the lowest x up."""
    places: dict[float, list[int]] = {level: [] for level in sorted(set(x))}
    for place, level in enumerate(x):
        places[level].append(place)
    return places


@dataclass(frozen=True, eq=False)
class Curve:
    x: Sequence[float]
    y: Sequence[float]
    shape: Shape
    weighting: Weights
    weights: list[float]
    fit: Polynomial

    @property
    def dof(self) -> int:
        return len(self.x) - len(self.fit.in_t)

    @property
    def residuals(self) -> list[float]:
        return self.fit.residuals

    @property
    def residual_sd(self) -> float:
        """Of a point whose weight is one."""
        return math.sqrt(self.fit.sum_of_squares / self.dof)

    @cached_property
    def unexplained(self) -> float:
        """1 − r², weighted."""
        centre = float(np.average(np.array(self.y) - self.y[0], weights=self.weights)) + self.y[0]
        total = math.fsum(w * (y - centre) ** 2 for w, y in zip(self.weights, self.y, strict=True))
        return self.fit.sum_of_squares / total if total else 1.0

    @property
    def coefficients(self) -> list[float]:
        """The constant first."""
        return (self.fit.to_z @ self.fit.in_t).tolist()

    @property
    def uncertainties(self) -> list[float]:
        """Of the coefficients."""
        return [self.residual_sd * math.hypot(*row) for row in self.fit.to_z @ self.fit.root]

    def correlation(self, first: int, second: int) -> float:
        a, b = (self.fit.to_z @ self.fit.root)[[first, second]]
        return float(a @ b) / (math.hypot(*a) * math.hypot(*b))

    def with_one_more_power(self) -> Polynomial:
        return fit_polynomial(_abscissae(self.x, self.shape), self.y, self.weights, self.degree + 1)

    @property
    def degree(self) -> int:
        return len(self.fit.in_t) - 1

    def _row(self, x: float) -> np.ndarray:
        return self.fit.row(math.log10(x) if self.shape == "log" else x)

    def at(self, x: float) -> float:
        return float(self._row(x) @ self.fit.in_t)

    def slope_at(self, x: float) -> float:
        in_t = self.fit.in_t
        in_z = in_t[1] + (2 * in_t[2] * self._row(x)[1] if self.shape == "quadratic" else 0)
        return float(in_z) / self.fit.scale / (x * math.log(10) if self.shape == "log" else 1)

    def solve(self, response: float) -> float:
        """The x that gives a response. A quadratic's is on the standards' side of its vertex."""
        constant, slope, *rest = self.fit.in_t.tolist()
        rise = response - constant
        t = self._root(rise, slope, rest[0]) if rest else rise / slope
        z = self.fit.centre + t * self.fit.scale
        if self.shape != "log":
            return z
        if abs(z) > 100:
            raise OverflowError
        return 10**z

    def _root(self, rise: float, slope: float, bend: float) -> float:
        if self.slope_at(min(self.x)) * self.slope_at(max(self.x)) <= 0:
            template = gettext_noop(
                "The quadratic turns back within the standards, so one response has two "
                "concentrations. Check the standards, or leave out the highest."
            )
            raise refusal("model", "vertex", template)
        discriminant = slope * slope + 4 * bend * rise
        if discriminant <= 0:
            template = gettext_noop(
                "The curve never reaches this response. Check the readings, or dilute the sample."
            )
            raise refusal("readings", "no-root", template)
        # This form does not cancel when the bend is slight.
        return 2 * rise / (slope + math.copysign(math.sqrt(discriminant), slope))

    def weight_at(self, x: float) -> float:
        """Beyond the standards, that of the nearest. A list of weights has no rule to go by."""
        held = min(max(x, min(self.x)), max(self.x))
        if self.weighting == "1/s2":
            spreads = _spreads(self.x, self.y)
            return float(np.interp(held, list(spreads), list(spreads.values()))) ** -2
        assert isinstance(self.weighting, str)
        return _by_rule(held, self.weighting)

    def uncertainty_of(self, x: float, count: int, weight: float) -> float:
        """Of an x read from the mean of `count` responses."""
        leverage = math.hypot(*(self._row(x) @ self.fit.root))
        in_y = self.residual_sd * math.hypot(1 / math.sqrt(count * weight), leverage)
        return in_y / abs(self.slope_at(x))


def fit_curve(
    x: Sequence[float], y: Sequence[float], shape: Shape = "line", weighting: Weights = "none"
) -> Curve:
    for name, given in (("y", y), ("weights", weighting)):
        if not isinstance(given, str) and len(given) != len(x):
            template = gettext_noop("Give one for each of the %(count)s values of x.")
            raise refusal(name, "length", template, count=len(x))
    degree = 2 if shape == "quadratic" else 1
    if len(set(x)) <= degree + 1:
        template = gettext_noop("This curve needs standards at %(count)s levels or more.")
        raise refusal("x", "too-few-levels", template, count=degree + 2)
    if shape == "log" or weighting in ("1/x", "1/x2"):
        for place, value in enumerate(x):
            if value <= 0:
                raise refusal(f"x.{place}", "greater-than", ABOVE_ZERO)
    weights = _weights(x, y, weighting)
    fit = fit_polynomial(_abscissae(x, shape), y, weights, degree)
    curve = Curve(x, y, shape, weighting, weights, fit)
    _check_fit(curve)
    return curve


def describe_curve(curve: Curve, x_label: str, y_label: str) -> LineData:
    intercept, slope, *rest = curve.coefficients
    return {
        "x": list(curve.x),
        "y": list(curve.y),
        "residuals": curve.residuals,
        "intercept": intercept,
        "slope": slope,
        "curvature": rest[0] if rest else 0.0,
        "is_logarithmic": curve.shape == "log",
        "x_label": x_label,
        "y_label": y_label,
    }


def _check_fit(curve: Curve) -> None:
    if curve.unexplained > 1 - LEAST_R_SQUARED:
        template = gettext_noop(
            "The responses hardly follow the standards: r² is %(r_squared)s. Check their order."
        )
        raise refusal("y", "no-curve", template, r_squared=round(1 - curve.unexplained, 3))
    if curve.unexplained < _PERFECT:
        template = gettext_noop(
            "The points lie exactly on the curve, so they show no scatter. Give the responses as "
            "measured, with all their digits."
        )
        raise refusal("y", "no-scatter", template)


def _abscissae(x: Sequence[float], shape: Shape) -> Sequence[float]:
    return [math.log10(value) for value in x] if shape == "log" else x


def _by_rule(x: float, weighting: str) -> float:
    return x ** {"none": 0, "1/x": -1, "1/x2": -2}[weighting]


def _weights(x: Sequence[float], y: Sequence[float], weighting: Weights) -> list[float]:
    if not isinstance(weighting, str):
        return list(weighting)
    if weighting != "1/s2":
        return [_by_rule(value, weighting) for value in x]
    spreads = _spreads(x, y)
    return [spreads[value] ** -2 for value in x]


def _spreads(x: Sequence[float], y: Sequence[float]) -> dict[float, float]:
    spreads = {}
    for level, places in by_level(x).items():
        responses = [y[place] for place in places]
        if len(set(responses)) < 2:
            template = gettext_noop(
                "Weights of 1/s² need replicates that differ at every level, and %(level)s has "
                "none."
            )
            raise refusal("weights", "no-scatter", template, level=level)
        spreads[level] = standard_deviation(responses)
    return spreads

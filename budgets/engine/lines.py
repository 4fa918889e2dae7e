"""A straight line by ordinary least squares (GUM H.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal
from budgets.engine.sources import mean

# Below this spread of x, relative to its size, the covariance of intercept and slope
# cancels their variances beyond a float's precision.
_LEAST_SPREAD = 1e-5


@dataclass(frozen=True)
class Line:
    x: Sequence[float]
    y: Sequence[float]
    intercept: float
    slope: float
    mean_x: float
    sxx: float

    @property
    def dof(self) -> int:
        return len(self.x) - 2

    @property
    def residuals(self) -> list[float]:
        return [y - self.intercept - self.slope * x for x, y in zip(self.x, self.y, strict=True)]

    @property
    def residual_sd(self) -> float:
        return math.hypot(*self.residuals) / math.sqrt(self.dof)

    @property
    def slope_uncertainty(self) -> float:
        return self.residual_sd / math.sqrt(self.sxx)

    @property
    def intercept_uncertainty(self) -> float:
        return self.residual_sd * math.sqrt(1 / len(self.x) + self.mean_x**2 / self.sxx)

    @property
    def correlation(self) -> float:
        """Of the intercept with the slope."""
        return -self.mean_x / math.sqrt(self.sxx / len(self.x) + self.mean_x**2)


def fit_line(x: Sequence[float], y: Sequence[float], path: str) -> Line:
    """The sums are centred, and a perfect fit, or one through two points, is allowed."""
    mean_x, mean_y = mean(x), mean(y)
    sxx = math.fsum((value - mean_x) ** 2 for value in x)
    if math.sqrt(sxx / len(x)) <= _LEAST_SPREAD * abs(mean_x):
        template = gettext_noop("The points are too close together along x to give a line.")
        raise refusal(path, "no-line", template)
    sxy = math.fsum((a - mean_x) * (b - mean_y) for a, b in zip(x, y, strict=True))
    slope = sxy / sxx
    return Line(x, y, mean_y - slope * mean_x, slope, mean_x, sxx)

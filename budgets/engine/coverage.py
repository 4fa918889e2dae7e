"""The coverage factor from Student's t (GUM G.4 and G.6.4)."""

import math
from functools import lru_cache

from scipy.special import ndtri, stdtrit


def whole_dof(dof: float | None) -> int | None:
    """Degrees of freedom truncated to an integer. None stands for infinity."""
    if dof is None or dof == math.inf:
        return None
    # 2.9999999999 is float noise for 3.
    return max(1, math.floor(dof + min(dof * 1e-9, 1e-3)))


def student_factor(dof: float | None, probability: float) -> float:
    return _quantile(whole_dof(dof), (1 + probability) / 2)


@lru_cache(maxsize=1024)
def _quantile(dof: int | None, level: float) -> float:
    return float(ndtri(level) if dof is None else stdtrit(float(dof), level))

"""Propagation of distributions (JCGM 101, section 7).

Trials are drawn in chunks, each from its own stream of the seed, so a result does not
depend on how many threads drew it.
"""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from budgets.engine.expressions import walk
from budgets.engine.format import Histogram
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Model, Quantity
from budgets.engine.problems import refusal
from budgets.engine.sampling import Sampler, generator, is_student

MAX_TRIALS = 10**7
# Trials times the draws and operations in one: about a minute of one core.
MAX_WORK = 10**10
# With chunks of at most 4 MB, this bounds the memory in use.
_MOST_THREADS = 8
_CHUNK_NUMBERS = 2**19
_LARGEST_CHUNK = 2**15
_LEAST_BATCHES = 10
_BINS = 60

Progress = Callable[[int, int], None]
Interval = tuple[float, float]


@dataclass(frozen=True)
class Plan:
    # None for the adaptive rule.
    trials: int | None
    seed: int
    probability: float
    interval_kind: str = "symmetric"


@dataclass(frozen=True)
class Sample:
    """The trials in which the model was defined, sorted."""

    values: np.ndarray
    trials: int
    # The fewest degrees of freedom of any t drawn: at 2 there is no variance, at 1 no mean.
    least_dof: float
    converged: bool = True

    @property
    def mean(self) -> float | None:
        return float(self.values.mean()) if self.least_dof > 1 else None

    @property
    def standard_uncertainty(self) -> float | None:
        if self.least_dof <= 2:
            return None
        centre = self.values.mean()
        # In pieces, so that no second copy of the trials is made.
        pieces = np.array_split(self.values, len(self.values) // _LARGEST_CHUNK + 1)
        squares = sum(float(np.square(piece - centre).sum()) for piece in pieces)
        return math.sqrt(squares / (len(self.values) - 1))

    def interval(self, probability: float, kind: str = "symmetric") -> Interval:
        """Section 7.7."""
        count = len(self.values)
        inside = min(int(probability * count + 0.5), count - 1)
        if kind == "shortest":
            start = int(np.argmin(self.values[inside:] - self.values[: count - inside]))
        else:
            start = (count - inside + 1) // 2 - 1
        return float(self.values[start]), float(self.values[start + inside])

    def noise(self, probability: float) -> float:
        """Four standard deviations of an end of the symmetric interval, from its ranks."""
        tail = (1 - probability) / 2
        spread = 4 * math.sqrt(tail * (1 - tail) / len(self.values))
        outer = self.interval(min(probability + 2 * spread, 1))
        inner = self.interval(probability - 2 * spread)
        return max(inner[0] - outer[0], outer[1] - inner[1]) / 2

    def histogram(self, interval: Interval) -> Histogram:
        """Over the interval and half its width each side: the tails of a t would dwarf it."""
        margin = (interval[1] - interval[0]) / 2
        low = max(interval[0] - margin, self.values[0])
        high = min(interval[1] + margin, self.values[-1])
        edges = np.linspace(low, high, _BINS + 1)
        ranks = np.searchsorted(self.values, edges)
        ranks[-1] = np.searchsorted(self.values, high, side="right")
        return {"edges": edges.tolist(), "counts": np.diff(ranks).tolist()}


def tolerance(uncertainty: float, digits: int) -> float:
    """Half a unit in the last of so many significant digits (section 7.9.2)."""
    if uncertainty == 0:
        return 0.0
    exponent = int(f"{uncertainty:.{digits - 1}e}".partition("e")[2])
    return 10.0 ** (exponent - digits + 1) / 2


def thread_count() -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS)


class Simulation:
    def __init__(self, model: Model, quantity: Quantity, *, student: bool = True) -> None:
        self.model = model
        self.quantity = quantity
        self.sampler = Sampler(model, student=student)
        sources = [source for item in model.inputs for source in item.sources]
        dofs = [s.dof for s in sources if student and is_student(s) and s.standard_uncertainty]
        self.least_dof = min(dofs, default=math.inf)

        correlated = len(self.sampler.correlated)
        arrays = len(self.sampler.recipes) + len(model.derived) + 2 * correlated
        self.chunk = min(_LARGEST_CHUNK, _CHUNK_NUMBERS // (arrays + 1))
        operations = sum(1 for derived in model.derived for _ in walk(derived.tree))
        work = 1 + len(sources) + operations + correlated**2 // 10
        self.most_trials = min(MAX_TRIALS, MAX_WORK // work)

    def run(self, plan: Plan, progress: Progress | None = None) -> Sample:
        total = plan.trials or self.most_trials
        self._check(total, plan.probability)
        # Pages of memory are only taken as they are written.
        values = np.empty(total)
        rule = None if plan.trials else _AdaptiveRule(plan, self.least_dof)
        done = kept = 0
        for size, defined in self._chunks(plan.seed, total):
            values[kept : kept + len(defined)] = defined
            done += size
            kept += len(defined)
            if rule and rule.is_met(values[:kept]):
                break
            if progress and done < total:
                progress(done, total)
        if progress:
            progress(done, done)
        if kept < done / 2:
            template = gettext_noop(
                "The model is undefined in most Monte Carlo trials. Check its equations and "
                "the size of its sources."
            )
            raise refusal("monte_carlo", "undefined", template)
        values[:kept].sort()
        return Sample(values[:kept], done, self.least_dof, converged=not rule or done < total)

    def _check(self, trials: int, probability: float) -> None:
        if trials > self.most_trials:
            template = gettext_noop("A model of this size allows at most %(limit)s trials.")
            raise refusal("monte_carlo.trials", "limit", template, limit=self.most_trials)
        least = round(10 / (1 - probability))
        if trials < least:
            template = gettext_noop("This coverage probability needs at least %(least)s trials.")
            raise refusal("monte_carlo.trials", "limit", template, least=least)

    def _chunks(self, seed: int, total: int) -> Iterator[tuple[int, np.ndarray]]:
        """Each chunk's size and its defined trials, in order. Few are drawn ahead."""

        def draw(start: int) -> tuple[int, np.ndarray]:
            size = min(self.chunk, total - start)
            with np.errstate(all="ignore"):
                draws = self.sampler.draw(generator(seed, start // self.chunk), size)
            trials = np.broadcast_to(self.model.on_arrays(self.quantity, draws), size)
            defined = np.isfinite(trials)
            return size, trials if defined.all() else trials[defined]

        threads = thread_count()
        starts = range(0, total, self.chunk)
        wave = 4 * threads
        with ThreadPoolExecutor(threads) as pool:
            for first in range(0, len(starts), wave):
                yield from pool.map(draw, starts[first : first + wave])


class _AdaptiveRule:
    """Section 7.9.4, at two significant digits. Without a variance it watches the interval."""

    def __init__(self, plan: Plan, least_dof: float) -> None:
        self.plan = plan
        self.least_dof = least_dof
        self.size = max(math.ceil(100 / (1 - plan.probability)), 10_000)
        self.batches: list[list[float]] = []

    def is_met(self, values: np.ndarray) -> bool:
        while (start := len(self.batches) * self.size) + self.size <= len(values):
            self.batches.append(self._figures(values[start : start + self.size]))
        if len(self.batches) < _LEAST_BATCHES:
            return False
        figures = np.array(self.batches)
        if self.least_dof > 2:
            uncertainty = math.sqrt(np.square(figures[:, 3]).mean())
        else:
            # A quarter of the interval stands in for u, to set the tolerance.
            uncertainty = float((figures[:, 1] - figures[:, 0]).mean()) / 4
        spread = (figures - figures[0]).std(axis=0, ddof=1) / math.sqrt(len(figures))
        return bool((2 * spread <= tolerance(uncertainty, 2)).all())

    def _figures(self, values: np.ndarray) -> list[float]:
        batch = Sample(np.sort(values), self.size, self.least_dof)
        figures = list(batch.interval(self.plan.probability, self.plan.interval_kind))
        if self.least_dof > 2:
            figures += [float(values.mean()), float(values.std(ddof=1))]
        return figures

"""Findings that any budget can raise, whatever its method."""

import math
from collections.abc import Iterator

import numpy as np

from budgets.engine.coverage import student_factor
from budgets.engine.format import Evaluation
from budgets.engine.messages import Message, gettext_noop
from budgets.engine.model import Input
from budgets.engine.problems import Finding, note, warning
from budgets.engine.propagation import Budget
from budgets.engine.results import Reporting

# EA-4/02 S9.14: the rest, against one rectangular source.
_DOMINANCE = 0.3
_FACTOR_TOLERANCE = 0.05
_SECOND_ORDER_RISE = 1.05


def check_budget(budget: Budget, result: Evaluation, reporting: Reporting) -> Iterator[Finding]:
    if result["expanded_uncertainty"] == 0:
        template = gettext_noop(
            "The uncertainty comes out as zero, and no measurement is exact. Add the missing "
            "sources, such as the resolution, or take the interval from Monte Carlo."
        )
        yield Finding("zero-uncertainty", "error", Message(template))
    if budget.correlated_dof != math.inf:
        template = gettext_noop(
            "Correlated inputs have finite degrees of freedom, where Welch–Satterthwaite does "
            "not hold. At most their smallest, %(dof)s, is used."
        )
        yield note("correlated-dof", template, path="data.correlations", dof=budget.correlated_dof)
    if result["coverage_interval"] == "t":
        yield from _dominant_rectangular(result)
        yield from _zero_sensitivity(budget)
    yield from _fixed_factor(budget, reporting)


def _dominant_rectangular(result: Evaluation) -> Iterator[Finding]:
    rectangular = [row for row in result["rows"] if row["distribution"] == "rectangular"]
    row = max(rectangular, key=lambda row: row["share"], default=None)
    # A share above one means that it is correlated with something that cancels it.
    if row and 1 / (1 + _DOMINANCE**2) - 1e-12 <= row["share"] <= 1 + 1e-12:
        template = gettext_noop(
            "One rectangular source, %(name)s (%(input)s), makes %(share)s %% of the variance, "
            "so Student's t overstates k (EA-4/02, S9). The procedure may take its interval "
            "from Monte Carlo."
        )
        share = round(100 * row["share"])
        yield note(
            "dominant-rectangular", template, name=row["name"], input=row["input"], share=share
        )


def _fixed_factor(budget: Budget, reporting: Reporting) -> Iterator[Finding]:
    fixed = reporting.coverage_factor
    student = student_factor(budget.dof, reporting.coverage_probability)
    if fixed and abs(fixed - student) > _FACTOR_TOLERANCE * student:
        template = gettext_noop(
            "The fixed k is %(fixed)s, but Student's t gives %(student)s for this budget, so "
            "the stated probability does not hold. Let k be computed, or justify it."
        )
        yield warning("coverage-factor-mismatch", template, fixed=fixed, student=round(student, 2))


def _zero_sensitivity(budget: Budget) -> Iterator[Finding]:
    steps = {item: step for item in budget.sensitivities if (step := item.standard_uncertainty)}
    second_order = _second_order(budget, steps) if steps else {}
    total, centre = budget.standard_uncertainty, budget.quantity.value
    raised = math.hypot(total, *second_order.values())
    if raised > _SECOND_ORDER_RISE * total and 1e-13 * abs(centre) < raised < math.inf:
        template = gettext_noop(
            "To first order %(inputs)s has no effect, but second-order terms raise u from "
            "%(first)s to about %(second)s. Take the interval from Monte Carlo."
        )
        largest = max(second_order.values())
        inputs = [item.symbol for item, size in second_order.items() if size >= 0.1 * largest]
        yield warning(
            "zero-sensitivity", template, inputs=inputs, first=brief(total), second=brief(raised)
        )


def _second_order(budget: Budget, steps: dict[Input, float]) -> dict[Input, float]:
    """The terms of GUM 5.1.2 for each input that has no first-order effect.

    They come from differences over one standard uncertainty.
    """
    items, centre = list(steps), budget.quantity.value
    moves = np.diag(list(steps.values()))
    up, down = _shifted(budget, items, np.stack([moves, -moves], axis=1)).tolist()
    flat = []
    for place, item in enumerate(items):
        first_order = abs(budget.sensitivities[item]) * steps[item]
        bend = abs(up[place] + down[place] - 2 * centre)
        if first_order <= 1e-9 * budget.standard_uncertainty or first_order <= 0.01 * bend:
            flat.append(place)
    if not flat:
        return {}

    in_pairs = _shifted(budget, items, moves[:, flat, None] + moves[:, None, :]).tolist()
    # A pair of flat inputs is met from both sides, and an input's own term is halved.
    weights = [math.sqrt(0.5) if place in flat else 1 for place in range(len(items))]
    sizes = {}
    for place, row in zip(flat, in_pairs, strict=True):
        terms = (
            weight * (both - up[place] - other + centre)
            for weight, both, other in zip(weights, row, up, strict=True)
        )
        sizes[items[place]] = math.hypot(*filter(math.isfinite, terms))
    return sizes


def _shifted(budget: Budget, items: list[Input], moves: np.ndarray) -> np.ndarray:
    """The quantity over a grid of points. `moves` holds a grid of offsets for each input."""
    moves += np.array([item.value for item in items])[:, None, None]
    return budget.model.on_arrays(budget.quantity, dict(zip(items, moves, strict=True)))


def brief(number: float) -> float:
    """Three digits, which is enough for an uncertainty in a message."""
    return float(f"{number:.3g}")

"""Findings that any budget can raise, whatever its method."""

import math
from collections.abc import Iterator

import numpy as np

from budgets.engine.coverage import student_factor
from budgets.engine.messages import Message, gettext_noop
from budgets.engine.model import Input
from budgets.engine.problems import Finding, note, warning
from budgets.engine.propagation import Budget
from budgets.engine.results import Json, Reporting

# EA-4/02 S9.14: the rest, against one rectangular source.
_DOMINANCE = 0.3
_FACTOR_TOLERANCE = 0.05
_SECOND_ORDER_RISE = 1.05


def check_budget(budget: Budget, result: Json, reporting: Reporting) -> Iterator[Finding]:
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


def _dominant_rectangular(result: Json) -> Iterator[Finding]:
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
    """The second-order terms of GUM 5.1.2, by differences over one standard uncertainty."""
    steps = {item: item.standard_uncertainty for item in budget.sensitivities}
    steps = {item: step for item, step in steps.items() if step}
    if not steps:
        return
    total = budget.standard_uncertainty
    centre = budget.quantity.value
    shifts = _shifts(budget, steps)
    count = len(steps)
    up, down = shifts[:count], shifts[count:]
    bends = [abs(a + b - 2 * centre) for a, b in zip(up, down, strict=True)]
    flat = {}
    for place, (item, step) in enumerate(steps.items()):
        first_order = abs(budget.sensitivities[item]) * step
        if first_order <= 1e-9 * total or first_order <= 0.01 * bends[place]:
            flat[item] = place

    second_order = {}
    for item, place in flat.items():
        both = _shifts(budget, steps, held=item)
        terms = []
        for other, position in zip(steps, range(count), strict=True):
            term = both[position] - up[place] - up[position] + centre
            # A pair of flat inputs is met from both sides, and an input's own term is halved.
            terms.append(term / math.sqrt(2) if other in flat else term)
        second_order[item] = math.hypot(*filter(math.isfinite, terms))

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


def _shifts(budget: Budget, steps: dict[Input, float], held: Input | None = None) -> list[float]:
    """The quantity with each input one step up in turn, then down; `held` starts one step up."""
    moves = np.diag(list(steps.values()))
    starts = [item.value + (step if item is held else 0) for item, step in steps.items()]
    points = np.hstack([moves, -moves]) + np.array(starts)[:, None]
    return budget.model.on_arrays(budget.quantity, dict(zip(steps, points, strict=True))).tolist()


def brief(number: float) -> float:
    """Three digits, which is enough for an uncertainty in a message."""
    return float(f"{number:.3g}")

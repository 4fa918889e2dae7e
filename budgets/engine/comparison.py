"""Monte Carlo beside the first-order result (JCGM 101, section 8)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from budgets.engine.checks import brief
from budgets.engine.coverage import student_factor
from budgets.engine.format import Agreement, Simulated, Totals
from budgets.engine.messages import gettext_noop
from budgets.engine.montecarlo import Plan, Progress, Sample, Simulation, tolerance
from budgets.engine.problems import Finding, note, warning
from budgets.engine.propagation import Budget
from budgets.engine.results import Reporting, finite

# Enough to judge one significant digit, in the second run that draws no t.
_CONTROL_TRIALS = 200_000
_TOLERABLE_UNDEFINED = 0.01
# As a fraction of U: the most that rounding may take from it, too.
_TOLERABLE_NOISE = 0.05


@dataclass(frozen=True)
class _Verdict:
    figures: Agreement
    # Whether it disagrees and is the wider, both by more than its own sampling noise.
    wider: bool
    half_width: float


def _compare(budget: Budget, sample: Sample, probability: float) -> _Verdict:
    """The symmetric interval is judged: the ends of the shortest are much noisier."""
    expanded = student_factor(budget.dof, probability) * budget.standard_uncertainty
    first_order = [budget.quantity.value - expanded, budget.quantity.value + expanded]
    low, high = sample.interval(probability)
    differences = [abs(first_order[0] - low), abs(first_order[1] - high)]
    allowed = tolerance(budget.standard_uncertainty, 1)
    noise = sample.noise(probability) + 1e-13 * abs(budget.quantity.value)
    half_width = (high - low) / 2
    wider = max(differences) > allowed + noise and half_width > expanded + noise / 2
    figures: Agreement = {
        "first_order_interval": first_order,
        "differences": differences,
        "tolerance": allowed,
        "agrees": max(differences) <= allowed,
    }
    return _Verdict(figures, wider, half_width)


def simulate(
    budget: Budget, plan: Plan, progress: Progress | None = None, *, judge: bool = True
) -> tuple[Simulated, list[Finding]]:
    """The `monte_carlo` part of a result. `judge` asks whether first order may stand."""
    with np.errstate(all="ignore"):
        sample = Simulation(budget.model, budget.quantity).run(plan, progress)
        interval = sample.interval(plan.probability, plan.interval_kind)
        if not math.isfinite(4 * (interval[1] - interval[0])):
            raise OverflowError
        verdict = _compare(budget, sample, plan.probability)
        mean, uncertainty = sample.mean, sample.standard_uncertainty
        figures: Simulated = {
            "trials": sample.trials,
            "seed": plan.seed,
            "adaptive": plan.trials is None,
            "mean": mean and finite(mean),
            "standard_uncertainty": uncertainty and finite(uncertainty),
            "interval": list(interval),
            "interval_kind": plan.interval_kind,
            "histogram": sample.histogram(interval),
            "comparison": verdict.figures,
        }
        findings = _check_sample(sample)
        if judge and verdict.wider:
            findings.append(_disagreement(budget, plan, sample, verdict))
        if not judge and sample.noise(plan.probability) > _TOLERABLE_NOISE * verdict.half_width:
            template = gettext_noop(
                "U comes from Monte Carlo, and %(trials)s trials leave it unsure by over 5 %%. "
                "Run more trials."
            )
            findings.append(warning("monte-carlo-too-few-trials", template, trials=sample.trials))
    return figures, findings


def _check_sample(sample: Sample) -> list[Finding]:
    findings = []
    if undefined := sample.trials - len(sample.values):
        template = gettext_noop(
            "The model is undefined in %(count)s of %(trials)s Monte Carlo trials, which were "
            "left out. Check whether an input can really reach such values."
        )
        kind = warning if undefined > _TOLERABLE_UNDEFINED * sample.trials else note
        findings.append(
            kind("monte-carlo-undefined", template, count=undefined, trials=sample.trials)
        )
    if not sample.converged:
        template = gettext_noop(
            "Monte Carlo had not settled to two digits after %(trials)s trials. Read its last "
            "digit with care."
        )
        findings.append(note("monte-carlo-unsettled", template, trials=sample.trials))
    return findings


def _disagreement(budget: Budget, plan: Plan, sample: Sample, verdict: _Verdict) -> Finding:
    low, high = verdict.figures["first_order_interval"]
    first, wide = brief((high - low) / 2), brief(verdict.half_width)
    if sample.least_dof != math.inf:
        enough = max(_CONTROL_TRIALS, round(100 / (1 - plan.probability)))
        control_plan = replace(plan, trials=min(sample.trials, enough))
        control = Simulation(budget.model, budget.quantity, student=False).run(control_plan)
        if not _compare(budget, control, plan.probability).wider:
            template = gettext_noop(
                "Monte Carlo gives ± %(wide)s against ± %(first)s to first order. The widening "
                "comes from Student's t for few readings, and more replicates would narrow it."
            )
            return note("monte-carlo-disagrees", template, wide=wide, first=first)
    template = gettext_noop(
        "Monte Carlo gives ± %(wide)s against ± %(first)s to first order, so the first-order "
        "result understates the uncertainty (JCGM 101, section 8). Take the interval from "
        "Monte Carlo."
    )
    return warning("monte-carlo-disagrees", template, wide=wide, first=first)


def totals_from_interval(budget: Budget, figures: Simulated, reporting: Reporting) -> Totals:
    """U reaches the farther end of the interval, so a skewed one is never understated."""
    expanded = max(abs(end - budget.quantity.value) for end in figures["interval"])
    uncertainty = budget.standard_uncertainty or figures["standard_uncertainty"]
    factor = student_factor(math.inf, reporting.coverage_probability)
    if uncertainty and math.isfinite(expanded / uncertainty):
        factor = expanded / uncertainty
    return {**reporting.totals(budget, factor, expanded), "coverage_interval": "monte-carlo"}

"""Statements of conformity: the decision rules of ILAC G8:09/2019, section 4.2."""

import math
from decimal import Decimal
from typing import TypedDict

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from laboratory.models import DecisionRule, Limit, Specification
from laboratory.numbers import format_number

UNBOUNDED = Decimal("Infinity")


class Outcome(models.TextChoices):
    PASS = "pass", pgettext_lazy("conformity", "Pass")
    CONDITIONAL_PASS = "conditional-pass", gettext_lazy("Conditional pass")
    CONDITIONAL_FAIL = "conditional-fail", gettext_lazy("Conditional fail")
    FAIL = "fail", pgettext_lazy("conformity", "Fail")
    UNDECIDED = "undecided", gettext_lazy("Cannot be decided")


class RuleData(TypedDict):
    specification: str
    rule: str
    guard_factor: str


class Verdict(RuleData):
    """As JSON. The limits are text, in `unit`."""

    lower: str | None
    upper: str | None
    unit: str
    outcome: str


class Judgement(Verdict):
    # Of conformity. It is for the reviewer, and in no document.
    probability: float | None


def find_limit(specification: Specification, procedure_code: str, part: str) -> Limit | None:
    """The limit for that part, or else the one for the whole procedure."""
    limits = {
        limit.part: limit
        for limit in specification.limits.all()
        if limit.procedure_code == procedure_code
    }
    return limits.get(part) or limits.get("")


def judge(
    limit: Limit,
    *,
    value: Decimal,
    expanded: Decimal,
    standard_uncertainty: float,
    dof: float | None,
    reference: Decimal | None,
    below_limit: Decimal | None = None,
) -> Judgement:
    """Decide on the value and U as reported, so that a reader can repeat the decision.

    Everything is in the limit's unit. `below_limit` is the LQ of a result reported as "< LQ".
    """
    specification = limit.specification
    rule = DecisionRule(specification.rule)
    factor = Decimal(0) if rule == DecisionRule.SIMPLE else Decimal(specification.guard_factor)
    guard = factor * expanded
    lower, upper = _tolerance(limit, reference)

    probability = None
    if lower.is_infinite() and upper.is_infinite():
        outcome = Outcome.UNDECIDED
    elif below_limit is not None:
        outcome = _decide_unquantified(rule, below_limit, lower, upper, guard)
    else:
        outcome = _decide(rule, min(value - lower, upper - value), guard)
        probability = _probability(lower - value, upper - value, standard_uncertainty, dof)
    return {
        "specification": specification.name,
        "rule": rule.value,
        "guard_factor": format(factor, "f"),
        "lower": format(lower, "f") if lower.is_finite() else None,
        "upper": format(upper, "f") if upper.is_finite() else None,
        "unit": limit.unit,
        "outcome": outcome.value,
        "probability": probability,
    }


def _tolerance(limit: Limit, reference: Decimal | None) -> tuple[Decimal, Decimal]:
    if limit.percent is None:
        lower = -UNBOUNDED if limit.lower is None else limit.lower
        upper = UNBOUNDED if limit.upper is None else limit.upper
        return lower, upper
    if reference is None:
        return -UNBOUNDED, UNBOUNDED
    share = (limit.percent * abs(reference) / 100).normalize()
    return (limit.lower or 0) - share, (limit.upper or 0) + share


def _decide(rule: DecisionRule, margin: Decimal, guard: Decimal) -> Outcome:
    """`margin` is how far inside the nearer limit the value lies; outside, it is negative."""
    if margin >= guard:
        return Outcome.PASS
    if rule != DecisionRule.FOUR_OUTCOME or margin < -guard:
        return Outcome.FAIL
    return Outcome.CONDITIONAL_PASS if margin >= 0 else Outcome.CONDITIONAL_FAIL


def _decide_unquantified(
    rule: DecisionRule, below: Decimal, lower: Decimal, upper: Decimal, guard: Decimal
) -> Outcome:
    """Decide only where every content from zero up to the LQ would get the same outcome."""
    if lower <= 0 and below + guard <= upper:
        return Outcome.PASS
    conditional_band = guard if rule == DecisionRule.FOUR_OUTCOME else 0
    if below + conditional_band <= lower:
        return Outcome.FAIL
    return Outcome.UNDECIDED


def _probability(to_lower: Decimal, to_upper: Decimal, u: float, dof: float | None) -> float:
    """JCGM 106:2012, 7.4, with Student's t where the degrees of freedom are finite."""
    from scipy import special  # Slow to load, and most processes never judge a result.

    if u == 0:
        return float(to_lower <= 0 <= to_upper)
    bounds = [float(to_lower) / u, float(to_upper) / u]
    is_normal = dof is None or math.isinf(dof)
    below_lower, below_upper = special.ndtr(bounds) if is_normal else special.stdtr(dof, bounds)
    return float(below_upper - below_lower)


def outcome_label(judgement: Verdict) -> str:
    return str(Outcome(judgement["outcome"]).label)


def rule_label(judgement: RuleData) -> str:
    return str(DecisionRule(judgement["rule"]).label)


def rule_statement(judgement: RuleData) -> str:
    """The decision rule in one sentence, in the active language."""
    if judgement["rule"] == DecisionRule.SIMPLE:
        return _(
            "Simple acceptance (ILAC G8): a result passes when it lies within the limits, "
            "with no allowance for its uncertainty."
        )
    factor = Decimal(judgement["guard_factor"])
    band = "U" if factor == 1 else f"{format_number(factor)}·U"
    if judgement["rule"] == DecisionRule.GUARD_BAND:
        return _(
            "Guard band w = %(band)s (ILAC G8): a result passes when it lies at least w inside "
            "the limits, and fails otherwise."
        ) % {"band": band}
    return _(
        "Guard band w = %(band)s with four outcomes (ILAC G8): a result passes when it lies at "
        "least w inside the limits and fails when it lies more than w outside them; in between, "
        "it is a conditional pass inside the limits and a conditional fail outside them."
    ) % {"band": band}

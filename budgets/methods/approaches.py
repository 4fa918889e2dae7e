"""The `guide` figure beside the `gum` one, and what makes the difference."""

from collections import defaultdict
from collections.abc import Iterator

from budgets.engine.checks import brief
from budgets.engine.format import OtherApproach
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Finding, note, warning
from budgets.engine.propagation import Budget
from budgets.engine.results import Reporting

_NOTABLE = 0.2


def other_approach(name: str, own: Budget, other: Budget, reporting: Reporting) -> OtherApproach:
    totals = reporting.expand(other)
    causes = _causes(own, other)
    ratio = totals["coverage_factor"] / reporting.expand(own)["coverage_factor"]
    if abs(ratio - 1) > _NOTABLE / 2:
        causes.append(gettext_noop("Degrees of freedom"))
    return {
        "approach": name,
        "value": totals["value"],
        "standard_uncertainty": totals["standard_uncertainty"],
        "expanded_uncertainty": totals["expanded_uncertainty"],
        "reported": totals["reported"],
        "causes": causes,
    }


def _variances(budget: Budget) -> dict[str, float]:
    """By the label of each input. A nested request counts as one."""
    variances: dict[str, float] = defaultdict(float)
    for item, sensitivity in budget.sensitivities.items():
        variances[item.via_label or item.label] += (sensitivity * item.standard_uncertainty) ** 2
    variances[gettext_noop("Covariance")] = budget.covariance_share * budget.standard_uncertainty**2
    return variances


def _causes(own: Budget, other: Budget) -> list[str]:
    """What makes at least a tenth of the change in variance, largest first."""
    ours, theirs = _variances(own), _variances(other)
    changes = {label: abs(ours[label] - theirs[label]) for label in [*ours, *theirs]}
    least = max(sum(changes.values()) / 10, 1e-6 * own.standard_uncertainty**2)
    ranked = sorted(changes, key=lambda label: -changes[label])
    return [label for label in ranked if changes[label] > least]


def check_approaches(expanded: float, other: OtherApproach) -> Iterator[Finding]:
    guide_is_chosen = other["approach"] == "gum"
    guide, gum = expanded, other["expanded_uncertainty"]
    if not guide_is_chosen:
        guide, gum = gum, guide
    if abs(guide - gum) <= _NOTABLE * gum:
        return
    kind = note
    template = gettext_noop(
        "U is %(guide)s by the guide's approach and %(gum)s by the GUM's. The difference comes "
        "from: %(causes)s."
    )
    if guide_is_chosen and guide < gum:
        kind = warning
        template = gettext_noop(
            "The guide's approach gives U = %(guide)s, less than the GUM's %(gum)s. The "
            "difference comes from: %(causes)s. Consider the GUM approach for this procedure."
        )
    yield kind(
        "approaches-differ", template, guide=brief(guide), gum=brief(gum), causes=other["causes"]
    )

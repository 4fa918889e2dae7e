"""The law of propagation of uncertainty (GUM 5) and effective degrees of freedom (GUM G.4).

GTC differentiates the model. Each input enters it with a unit uncertainty, so that its
component is the sensitivity, even where the real uncertainty is zero. The sums are taken
here, because GTC has no degrees of freedom for inputs correlated by a typed coefficient.
"""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import GTC
from GTC.lib import UncertainReal

from budgets.engine.arithmetic import FLOATS, Functions, calculate
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Correlation, Derived, Input, Model, Quantity
from budgets.engine.problems import Refusal, refusal

# GTC numbers its inputs from one counter, which is not safe between threads.
_NUMBERING = threading.Lock()
# A variance that cancels to this fraction of its terms is float noise.
_CANCELLED = 1e-14
_AS_GOOD_AS_INFINITE = 1e12


def _either(name: str, uncertain: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: uncertain(x) if isinstance(x, UncertainReal) else FLOATS[name](x)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, UncertainReal) and GTC.value(base) < 0:
        raise ValueError("a negative base has no derivative in its exponent")
    return base**exponent


_UNCERTAIN: Functions = {
    "sqrt": _either("sqrt", GTC.sqrt),
    "exp": _either("exp", GTC.exp),
    "ln": _either("ln", GTC.log),
    "log10": _either("log10", GTC.log10),
    "sin": _either("sin", GTC.sin),
    "cos": _either("cos", GTC.cos),
    "tan": _either("tan", GTC.tan),
    "abs": _either("abs", GTC.magnitude),
    "^": _power,
}


@dataclass(slots=True)
class Budget:
    quantity: Quantity
    # The part of the model that the quantity rests on.
    model: Model
    sensitivities: dict[Input, float]
    standard_uncertainty: float = 0.0
    dof: float = math.inf
    # The covariance terms as a fraction of the variance.
    covariance_share: float = 0.0
    # The smallest finite degrees of freedom among inputs correlated by a typed coefficient.
    correlated_dof: float = math.inf


class Linearisation:
    """The model's first derivatives, from which any of its quantities gets a budget."""

    def __init__(self, model: Model, cut: Derived | None = None) -> None:
        """`cut` is a derived quantity to treat as if it were an input."""
        self.model = model
        self.cut = cut
        self.numbers: dict[Quantity, Any] = {}
        with _NUMBERING:
            for item in model.inputs:
                self.numbers[item] = GTC.ureal(item.value, 1) if item.sources else item.value
            if cut:
                self.numbers[cut] = GTC.ureal(cut.value, 1)
        for derived in model.derived:
            if derived is not cut:
                self.numbers[derived] = self._differentiate(derived)

    def _differentiate(self, derived: Derived) -> Any:
        operands = {name: self.numbers[operand] for name, operand in derived.operands.items()}
        try:
            return calculate(derived.tree, operands, _UNCERTAIN)
        except (ArithmeticError, ValueError):
            raise _no_derivative(derived) from None

    def sensitivity(self, quantity: Quantity, to: Quantity) -> float:
        number = self.numbers[quantity]
        if not isinstance(number, UncertainReal):
            return 0.0
        sensitivity = number.u_component(self.numbers[to])
        if isinstance(quantity, Derived) and not math.isfinite(sensitivity):
            raise _no_derivative(quantity)
        return sensitivity + 0.0  # never -0.0

    def budget(self, quantity: Quantity) -> Budget:
        part = self.model.behind(quantity, self.cut)
        uncertain = [item for item in part.inputs if item.sources]
        budget = Budget(quantity, part, {x: self.sensitivity(quantity, x) for x in uncertain})
        _combine(budget)
        return budget


def _no_derivative(derived: Derived) -> Refusal:
    template = gettext_noop(
        "The equation for %(name)s has no finite derivative at these values, so uncertainty "
        "cannot be propagated through it."
    )
    return refusal(derived.path, "undefined", template, name=derived.symbol)


def _combine(budget: Budget) -> None:
    components = {x: c * x.standard_uncertainty for x, c in budget.sensitivities.items()}
    # Working in fractions of this keeps squares and fourth powers inside a float's range.
    scale = math.hypot(*components.values())
    if not math.isfinite(scale):
        raise OverflowError
    if scale == 0:
        return
    parts = {item: component / scale for item, component in components.items()}
    covariances = {
        pair: 2 * pair.r * parts.get(pair.a, 0) * parts.get(pair.b, 0)
        for pair in budget.model.correlations
    }
    covariance = math.fsum(covariances.values())
    variance = 1 + covariance
    if variance < _CANCELLED:
        return
    budget.standard_uncertainty = scale * math.sqrt(variance)
    budget.covariance_share = covariance / variance
    budget.dof, budget.correlated_dof = _effective_dof(parts, covariances, variance)


def _effective_dof(
    parts: dict[Input, float], covariances: dict[Correlation, float], variance: float
) -> tuple[float, float]:
    """The degrees of freedom, and the smallest among inputs correlated by a typed r.

    An ensemble is one term of the Welch-Satterthwaite sum. So are the inputs correlated by
    a typed r, whose smallest degrees of freedom also cap the result.
    """
    typed = {
        item
        for pair, covariance in covariances.items()
        if covariance and not pair.a.ensemble
        for item in (pair.a, pair.b)
    }
    smallest = min((input_dof(item) for item in typed), default=math.inf)

    terms = []
    joint: dict[tuple[str, float], float] = defaultdict(float)

    def group(item: Input) -> tuple[str, float]:
        return (item.ensemble, item.sources[0].dof if item.ensemble else smallest)

    for item, part in parts.items():
        if item.ensemble or item in typed:
            joint[group(item)] += part * part
        else:
            terms.append((part * part / variance, input_dof(item)))
    for pair, covariance in covariances.items():
        if covariance:
            joint[group(pair.a)] += covariance
    terms += [(share / variance, dof) for (_, dof), share in joint.items()]
    return min(_welch_satterthwaite(terms), smallest), smallest


def input_dof(item: Input) -> float:
    finite = [source for source in item.sources if source.dof != math.inf]
    total = item.standard_uncertainty if finite else 0
    if total == 0:
        return math.inf
    return _welch_satterthwaite(((s.standard_uncertainty / total) ** 2, s.dof) for s in finite)


def _welch_satterthwaite(terms: Iterable[tuple[float, float]]) -> float:
    """From each term's share of the variance and its degrees of freedom."""
    total = sum(share * share / dof for share, dof in terms)
    return 1 / total if total * _AS_GOOD_AS_INFINITE > 1 else math.inf

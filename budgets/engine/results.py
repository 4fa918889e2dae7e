"""A budget as plain data, with its coverage factor and reported figures."""

import math
from dataclasses import dataclass

from budgets.engine.coverage import student_factor
from budgets.engine.format import BudgetRow, Further, Json, Summary, Totals
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Derived, Input, Model
from budgets.engine.propagation import Budget, Linearisation
from budgets.engine.rounding import report
from budgets.engine.sources import Source

__all__ = ["Json", "Reporting", "finite", "rows"]

_COVARIANCE = gettext_noop("Covariance")
_CORRELATED = gettext_noop("Correlated inputs")
_COMBINED = gettext_noop("Combined standard uncertainty")


@dataclass(frozen=True)
class Reporting:
    coverage_probability: float = 0.9545
    coverage_factor: float | None = None
    rounding: str = "nearest"
    significant_digits: int = 2

    def expand(self, budget: Budget) -> Totals:
        """A budget's totals, without its rows."""
        factor = self.coverage_factor or student_factor(budget.dof, self.coverage_probability)
        return self.totals(budget, factor, factor * budget.standard_uncertainty)

    def totals(self, budget: Budget, factor: float, expanded: float) -> Totals:
        if not math.isfinite(expanded):
            raise OverflowError
        value = budget.quantity.value + 0.0  # never -0.0
        return {
            "value": value,
            "unit": budget.quantity.unit,
            "standard_uncertainty": budget.standard_uncertainty,
            "dof": finite(budget.dof),
            "coverage_probability": self.coverage_probability,
            "coverage_factor": factor,
            "coverage_interval": "t",
            "expanded_uncertainty": expanded,
            "reported": report(
                value,
                expanded,
                factor,
                rounding=self.rounding,
                significant_digits=self.significant_digits,
            ),
        }

    def summary(self, budget: Budget) -> Summary:
        quantity = budget.quantity
        further = quantity.further if isinstance(quantity, Derived) else Further()
        return {
            **further,
            "symbol": quantity.symbol,
            "label": quantity.label,
            **self.expand(budget),
            "rows": rows(budget),
            "correlations": [
                {"a": pair.a.symbol, "b": pair.b.symbol, "r": pair.r}
                for pair in budget.model.correlations
            ],
            "ensembles": {x.symbol: x.ensemble for x in budget.sensitivities if x.ensemble},
        }

    def steps(self, model: Model, first: Budget, final: Budget) -> list[Summary]:
        """Two tables: a quantity's own, then the result's, in which it is one row."""
        quantity = first.quantity
        assert isinstance(quantity, Derived)
        cut = Linearisation(model, cut=quantity)
        total = final.standard_uncertainty
        source = Source("combined", _COMBINED, first.standard_uncertainty, dof=first.dof)
        as_input = Input(
            quantity.symbol, quantity.label, quantity.value, quantity.unit, [], quantity.symbol
        )
        second = [
            _row(item, own, sensitivity, total)
            for item, sensitivity in cut.budget(final.quantity).sensitivities.items()
            for own in item.sources
        ]
        second.append(_row(as_input, source, cut.sensitivity(final.quantity, quantity), total))
        return [self.summary(first), {**self.summary(final), "rows": second}]


def finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def rows(budget: Budget) -> list[BudgetRow]:
    listed = [
        _row(item, source, sensitivity, budget.standard_uncertainty)
        for item, sensitivity in budget.sensitivities.items()
        for source in item.sources
    ]
    if budget.covariance_share:
        listed.append(
            {
                "id": "covariance",
                "input": "",
                "input_label": _CORRELATED,
                "name": _COVARIANCE,
                "type": None,
                "distribution": None,
                "estimate": None,
                "divisor": None,
                "standard_uncertainty": None,
                "unit": "",
                "sensitivity": None,
                "contribution": None,
                "share": budget.covariance_share,
                "dof": None,
                "replicates": None,
                "origin": None,
                "via": None,
            }
        )
    return listed


def _row(item: Input, source: Source, sensitivity: float, total: float) -> BudgetRow:
    uncertainty = source.standard_uncertainty
    contribution = abs(sensitivity) * uncertainty
    return {
        "id": item.row_id(source),
        "input": item.symbol,
        "input_label": item.label,
        "name": source.name,
        "type": source.type,
        "distribution": source.distribution,
        "estimate": source.estimate,
        "divisor": source.divisor,
        "standard_uncertainty": uncertainty,
        "unit": item.unit,
        "sensitivity": sensitivity,
        "contribution": contribution,
        "share": (contribution / total) ** 2 if total else 0.0,
        "dof": finite(source.dof),
        "replicates": source.replicates,
        "origin": source.origin or item.via,
        "via": item.via,
    }

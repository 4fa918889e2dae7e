"""What if a source were smaller, or there were more replicates?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Model
from budgets.engine.problems import refusal
from budgets.engine.sources import Source

_MOST_REPLICATES = 10_000


@dataclass(frozen=True)
class SourceChanges:
    """By the `id` of a budget's row."""

    # In the row's own unit. Zero switches the source off.
    standard_uncertainties: Mapping[str, float] = field(default_factory=dict)
    # For rows that have `replicates`. The standard deviation is taken to stay as it is.
    replicates: Mapping[str, int] = field(default_factory=dict)

    def check(self, model: Model) -> None:
        """Refuse a change that would otherwise be dropped in silence."""
        rows = {item.row_id(source): source for item in model.inputs for source in item.sources}
        for row, uncertainty in self.standard_uncertainties.items():
            if row not in rows or not 0 <= float(uncertainty) < math.inf:
                template = gettext_noop("Give a row of this budget an uncertainty of zero or more.")
                raise refusal(f"changes.{row}", "change", template)
        for row, count in self.replicates.items():
            if row not in rows or not rows[row].replicates or not 1 <= count <= _MOST_REPLICATES:
                template = gettext_noop("Give a type A row from 1 to %(limit)s replicates.")
                raise refusal(f"changes.{row}", "change", template, limit=_MOST_REPLICATES)

    def apply(self, model: Model) -> None:
        for item in model.inputs:
            for source in item.sources:
                row = item.row_id(source)
                if row in self.replicates:
                    _replicate(item, source, int(self.replicates[row]))
                if row in self.standard_uncertainties:
                    source.estimate = float(self.standard_uncertainties[row]) * source.divisor


def _replicate(item: Input, source: Source, count: int) -> None:
    # A source that is s, not s/√n, gains only degrees of freedom.
    if source.divisor == math.sqrt(source.replicates or 0):
        source.divisor = math.sqrt(count)
    # A line's scatter comes from its points, and one reading cannot estimate its own.
    if count > 1 and not item.ensemble:
        source.dof = count - 1
    source.replicates = count

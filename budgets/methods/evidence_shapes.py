"""What a request takes from a lab's own studies, beside its method's model."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal
from budgets.methods.schema import (
    AS_WHOLE,
    OR_TEXT,
    Data,
    Dof,
    NonNegative,
    Positive,
    Traced,
    UnitText,
    within,
)


class Terms(Data):
    """Standard uncertainties: in the result's unit, or in % of it."""

    u_rw: Positive
    u_bias: NonNegative
    # Of u_rw.
    dof: Dof | None = None
    # The part of u_rw² that averaging more replicates would shrink, where it is known.
    repeatability_share: Annotated[float, within(ge=0, le=1), OR_TEXT] | None = None


class TopDownTerms(Traced):
    unit: UnitText
    # With the budget's terms that it does not cover, or in place of the whole budget.
    use: Literal["combined", "alone"] = "combined"
    absolute: Terms | None = None
    relative: Terms | None = None
    # The level from which the relative terms hold.
    crossover: Positive | None = None
    # How many each control result averaged.
    replicates: Annotated[int, Field(strict=True, ge=1, le=10_000), AS_WHOLE]
    # How many times the controls were themselves diluted.
    dilution: Annotated[float, within(ge=1), OR_TEXT] = 1

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.absolute or self.relative):
            raise refusal("absolute", "missing", gettext_noop("This is required."))
        if self.absolute and self.relative and not self.crossover:
            raise refusal("crossover", "missing", gettext_noop("This is required."))
        return self


class SamplingTerm(Traced):
    # A standard uncertainty: in % of the result, or in its unit where zero is a convention.
    percent: Positive | None = None
    standard_uncertainty: Positive | None = None
    dof: Dof | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.percent is None) == (self.standard_uncertainty is None):
            template = gettext_noop("Give exactly one of: %(keys)s.")
            raise refusal("percent", "one-of", template, keys=["percent", "standard_uncertainty"])
        return self

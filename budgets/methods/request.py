"""A request: which method, its data, and how the result is to be reported."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from budgets.engine.messages import gettext_noop
from budgets.engine.montecarlo import MAX_TRIALS, Plan
from budgets.engine.problems import refusal
from budgets.engine.results import Reporting
from budgets.methods.evidence_shapes import SamplingTerm, TopDownTerms
from budgets.methods.schema import (
    AS_WHOLE,
    OR_TEXT,
    Certified,
    Data,
    Positive,
    Text,
    Traced,
    from_text,
    within,
)

Trials = Annotated[
    Annotated[int, Field(strict=True, ge=100, le=MAX_TRIALS), AS_WHOLE, Tag("<count>")]
    | Annotated[Literal["adaptive"], Tag("<word>")],
    Discriminator(lambda value: "<word>" if isinstance(from_text(value), str) else "<count>"),
]


class MonteCarlo(Data):
    trials: Trials = 1_000_000
    seed: Annotated[int, Field(strict=True, ge=0, le=2**64 - 1), AS_WHOLE] = 1
    interval_kind: Literal["symmetric", "shortest"] = "symmetric"


# A frozen result is always recomputed with the models that it was frozen with. Version 1 gave a
# titre under the burette's first point that point's whole error, and added colorimetry's precision
# after the dilution.
MODEL_VERSION = 2


class Request(Traced):
    method: Text
    # Checked against the method's own shape.
    data: dict[str, Any]
    approach: Literal["guide", "gum"] = "guide"
    coverage_probability: Annotated[float, within(ge=0.5, le=0.999999), OR_TEXT] = 0.9545
    coverage_factor: Positive | None = None
    coverage_interval: Literal["t", "monte-carlo"] = "t"
    rounding: Literal["nearest", "up"] = "nearest"
    significant_digits: Annotated[int, Field(strict=True, ge=1, le=2), AS_WHOLE] = 2
    monte_carlo: MonteCarlo | None = None
    top_down: TopDownTerms | None = None
    sampling: SamplingTerm | None = None
    # The outermost request's holds for those nested in it.
    model_version: Annotated[int, Field(strict=True, ge=1, le=MODEL_VERSION), AS_WHOLE] = (
        MODEL_VERSION
    )

    @model_validator(mode="after")
    def _one_kind_of_coverage(self) -> Self:
        if self.coverage_factor and self.coverage_interval == "monte-carlo":
            template = gettext_noop("Choose a fixed k or the Monte Carlo interval, not both.")
            raise refusal("coverage_factor", "conflict", template)
        return self

    @property
    def reporting(self) -> Reporting:
        return Reporting(
            self.coverage_probability, self.coverage_factor, self.rounding, self.significant_digits
        )

    @property
    def plan(self) -> Plan | None:
        """The Monte Carlo run, which an interval from Monte Carlo implies."""
        if not self.monte_carlo and self.coverage_interval == "t":
            return None
        run = self.monte_carlo or MonteCarlo()
        trials = None if run.trials == "adaptive" else run.trials
        return Plan(trials, run.seed, self.coverage_probability, run.interval_kind)


def _kind_of_standard(value: object) -> str:
    is_request = isinstance(value, dict) and ("method" in value or "data" in value)
    return "<request>" if is_request or isinstance(value, Request) else "<certified>"


# A certified value, or the request that made a solution of the lab's own.
Standard = Annotated[
    Annotated[Certified, Tag("<certified>")] | Annotated[Request, Tag("<request>")],
    Discriminator(_kind_of_standard),
]

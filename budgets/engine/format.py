"""A request and its result, as JSON. docs/requests.md says the same for those who call the API.

Figures are unrounded floats unless they are `Reported`. Infinite degrees of freedom are None.
Labels and messages are English source strings, to be translated when shown.
"""

from typing import Any, Literal, NotRequired, TypedDict, final

# JSON from outside, whose shape only its own validation knows.
Json = dict[str, Any]

Level = Literal["note", "warning", "error"]
# Text and lists of text are translated where the catalogue knows them. Floats are shown
# with the reader's decimal mark.
Param = str | int | float | list[str]


class PointData(TypedDict):
    """A certificate's point, as a worksheet puts it in a request."""

    value: str
    error: str
    expanded_uncertainty: str
    coverage_factor: str
    dof: NotRequired[str]


class SimulationRequest(TypedDict):
    trials: int | str
    seed: int
    interval_kind: NotRequired[str]


class RequestData(TypedDict):
    """As a worksheet builds it. Numbers are text, so that they keep their digits."""

    method: str
    # Each method declares and validates its own.
    data: Json
    approach: str
    coverage_probability: str
    rounding: str
    significant_digits: int
    model_version: int
    coverage_factor: NotRequired[str]
    coverage_interval: NotRequired[str]
    monte_carlo: NotRequired[SimulationRequest]


class Worded(TypedDict):
    message: str
    template: str
    params: dict[str, Param]


class Error(Worded):
    path: str
    code: str


class EngineFinding(Error):
    level: Level
    # The work departs from the method, which the issued document must then state.
    deviation: bool


class Origin(TypedDict):
    """The record that a figure came from."""

    ref: str
    label: str


class BudgetRow(TypedDict):
    """One source. The row for covariance has a share, a blank `input`, and no other figure."""

    id: str
    input: str
    input_label: str
    name: str
    type: str | None
    distribution: str | None
    estimate: float | None
    divisor: float | None
    standard_uncertainty: float | None
    unit: str
    sensitivity: float | None
    contribution: float | None
    share: float
    dof: float | None
    replicates: int | None
    origin: Origin | None
    # The solution through which it enters.
    via: Origin | None


class Reported(TypedDict):
    value: str
    expanded_uncertainty: str
    coverage_factor: str


class Totals(TypedDict):
    value: float
    unit: str
    standard_uncertainty: float
    dof: float | None
    coverage_probability: float
    coverage_factor: float
    coverage_interval: Literal["t", "monte-carlo"]
    expanded_uncertainty: float
    reported: Reported


class CorrelationData(TypedDict):
    a: str
    b: str
    r: float


class Further(TypedDict, total=False):
    """What only some methods give with a quantity."""

    # Of a balance in use, in g. None where no load meets the requirement.
    minimum_weight: float | None
    # Of a balance's repeated weighings, or of a vessel's repeated volumes.
    standard_deviation: float
    largest_off_centre: float


class Summary(Totals, Further):
    """One quantity with its budget."""

    symbol: str
    label: str
    rows: list[BudgetRow]
    correlations: list[CorrelationData]
    # By symbol: inputs that share one estimate of variance, as a fitted line's do.
    ensembles: dict[str, str]


class InputValue(TypedDict):
    symbol: str
    label: str
    value: float
    unit: str
    via: Origin | None


class LineData(TypedDict):
    x: list[float]
    y: list[float]
    residuals: list[float]
    intercept: float
    slope: float
    # The coefficient of x², and whether x stands for log₁₀ x. A plain line has neither.
    curvature: NotRequired[float]
    is_logarithmic: NotRequired[bool]
    x_label: str
    y_label: str


class OtherApproach(TypedDict):
    approach: str
    value: float
    standard_uncertainty: float
    expanded_uncertainty: float
    reported: Reported
    causes: list[str]


class Histogram(TypedDict):
    edges: list[float]
    counts: list[int]


class Agreement(TypedDict):
    """JCGM 101, section 8."""

    first_order_interval: list[float]
    differences: list[float]
    tolerance: float
    agrees: bool


class Simulated(TypedDict):
    trials: int
    seed: int
    adaptive: bool
    mean: float | None
    standard_uncertainty: float | None
    interval: list[float]
    interval_kind: str
    histogram: Histogram
    comparison: Agreement


@final
class Evaluation(Summary):
    method: str
    approach: str | None
    engine_version: str
    equations: list[str]
    inputs: list[InputValue]
    intermediates: list[Summary]
    # Under `guide`: the slope's or cell constant's table, then the result's.
    steps: list[Summary]
    replicates: list[float] | None
    line: LineData | None
    other_approach: OtherApproach | None
    findings: list[EngineFinding]
    monte_carlo: NotRequired[Simulated]


@final
class Errors(TypedDict):
    errors: list[Error]


Answer = Evaluation | Errors

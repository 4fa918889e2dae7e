"""The model that a method writes, with what it wants shown and what it has noticed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from budgets.engine.curves import Curve, describe_curve
from budgets.engine.expressions import Equation, parse_equation
from budgets.engine.format import LineData
from budgets.engine.lines import Line
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Derived, Input, Model, Quantity
from budgets.engine.problems import Finding, join_path, refusal
from budgets.engine.sources import Origin, Source
from budgets.methods.request import MODEL_VERSION, Request

# Inputs and sources in the whole budget, nested requests included.
MAX_SIZE = 2500


@dataclass(frozen=True)
class Prepared:
    """A request's method with its validated data."""

    name: str
    approaches: tuple[str, ...]
    data: object
    # Writes the model into a draft, and returns the measurand.
    build: Callable[["Draft"], Quantity] = field(compare=False)


@dataclass
class Shared:
    """What a request and those nested in it have in common."""

    # Validates a nested request, which only the registry of methods can do.
    read: Callable[[Request, str], Prepared]
    model_version: int = MODEL_VERSION
    model: Model = field(default_factory=Model)
    findings: list[Finding] = field(default_factory=list)
    size: int = 0
    # Quantities that are one wherever they are used: the origin's ref, the figures, the quantity.
    known: list[tuple[str, object, Quantity]] = field(default_factory=list)


@dataclass
class Draft:
    """One request's part of the model. Symbols and paths are those of that request."""

    shared: Shared
    approach: str
    path: str = "data"
    # For a nested request: the symbols that lead to it, its origin, and its place's label.
    trail: tuple[str, ...] = ()
    via: Origin | None = None
    via_label: str = ""

    quantities: dict[str, Quantity] = field(default_factory=dict)
    equations: list[str] = field(default_factory=list)
    intermediates: dict[str, Quantity] = field(default_factory=dict)
    # The quantity that gets a table of its own ahead of the result's.
    first_step: Derived | None = None
    replicates: list[float] | None = None
    line: LineData | None = None
    non_negative: bool = False
    # Checks that need the expanded uncertainty.
    late_checks: list[Callable[[float], Iterable[Finding]]] = field(default_factory=list)

    def at(self, *steps: str | int) -> str:
        return join_path(self.path, *steps)

    def input(
        self, symbol: str, label: str, value: float, unit: str, sources: Iterable[Source] = ()
    ) -> Input:
        identity = ".".join((*self.trail, symbol))
        item = Input(symbol, label, value, unit, [], identity, self.via, self.via_label)
        self.shared.size += 1
        self.add_sources(item, sources)
        self.shared.model.inputs.append(item)
        self.quantities[symbol] = item
        return item

    def add_sources(self, item: Input, sources: Iterable[Source]) -> None:
        for source in sources:
            item.sources.append(source)
            self.shared.size += 1
        if self.shared.size > MAX_SIZE:
            template = gettext_noop(
                "A budget may have at most %(limit)s inputs and sources in all."
            )
            raise refusal(self.path, "limit", template, limit=MAX_SIZE)

    def define(
        self, equation: str | Equation, label: str = "", unit: str = "", path: str = ""
    ) -> Derived:
        if isinstance(equation, str):
            equation = parse_equation(equation)
        operands = {name: self.quantities[name] for name in equation.operands}
        quantity = self.shared.model.derive(equation, operands, label, unit, self.at(path))
        self.quantities[equation.name] = quantity
        self.equations.append(equation.text)
        return quantity

    def show(self, /, **quantities: Quantity) -> None:
        """Give quantities as intermediates of the result, under these symbols."""
        self.intermediates.update(quantities)

    def show_line(self, line: Line, x_label: str, y_label: str) -> None:
        self.line = {
            "x": list(line.x),
            "y": list(line.y),
            "residuals": line.residuals,
            "intercept": line.intercept,
            "slope": line.slope,
            "x_label": x_label,
            "y_label": y_label,
        }

    def show_curve(self, curve: Curve, x_label: str, y_label: str) -> None:
        self.line = describe_curve(curve, x_label, y_label)

    def find(self, finding: Finding) -> None:
        """Record a finding whose path is relative to this request's data."""
        finding = replace(finding, path=self.at(finding.path))
        if self.via:
            # A recorded solution had its own review, where its warnings were answered.
            finding = replace(finding, level="note", deviation=False)
        if finding not in self.shared.findings:
            self.shared.findings.append(finding)

"""A measurement model: inputs with their sources, and the quantities derived from them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from budgets.engine.arithmetic import ARRAYS, FLOATS, calculate
from budgets.engine.expressions import Equation, Node
from budgets.engine.format import Further
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal
from budgets.engine.sources import Origin, Source


@dataclass(eq=False, slots=True)
class Input:
    """Its value plus one deviation for each source. Without sources it is a constant."""

    symbol: str
    label: str
    value: float
    unit: str
    sources: list[Source]
    # Unique in the model: the symbol, after those of the nested requests that hold it.
    id: str
    # The origin of the nested request that it came through, and the label of its place.
    via: Origin | None = None
    via_label: str = ""
    # Inputs that share one estimate of variance, as those of a fitted line do, share this.
    ensemble: str = ""

    @property
    def standard_uncertainty(self) -> float:
        return math.hypot(*(source.standard_uncertainty for source in self.sources))

    def row_id(self, source: Source) -> str:
        return f"{self.id}:{source.key}"


@dataclass(eq=False, slots=True)
class Derived:
    symbol: str
    label: str
    value: float
    unit: str
    tree: Node
    operands: Mapping[str, "Quantity"]
    # Where in the request a fault of its equation is reported.
    path: str
    further: Further = field(default_factory=Further)


Quantity = Input | Derived


@dataclass(frozen=True, slots=True)
class Correlation:
    """Between two whole inputs, whatever their sources."""

    a: Input
    b: Input
    r: float


@dataclass(slots=True)
class Model:
    inputs: list[Input] = field(default_factory=list)
    # Each comes after its operands.
    derived: list[Derived] = field(default_factory=list)
    correlations: list[Correlation] = field(default_factory=list)

    def derive(
        self, equation: Equation, operands: Mapping[str, Quantity], label: str, unit: str, path: str
    ) -> Derived:
        values = {name: operand.value for name, operand in operands.items()}
        value = estimate(equation, values, path)
        quantity = Derived(equation.name, label, value, unit, equation.tree, operands, path)
        self.derived.append(quantity)
        return quantity

    def behind(self, quantity: Quantity, stop: Quantity | None = None) -> "Model":
        """The part that a quantity rests on, looking no further back than `stop`."""
        reached: set[Quantity] = {quantity}
        for derived in reversed(self.derived):
            if derived in reached and derived is not stop:
                reached.update(derived.operands.values())
        return Model(
            [item for item in self.inputs if item in reached],
            [item for item in self.derived if item in reached and item is not stop],
            [pair for pair in self.correlations if pair.a in reached and pair.b in reached],
        )

    def on_arrays(self, quantity: Quantity, arrays: Mapping[Input, Any]) -> Any:
        """A quantity at many points at once. It is not finite where the model is undefined."""
        values: dict[Quantity, Any] = {item: arrays.get(item, item.value) for item in self.inputs}
        with np.errstate(all="ignore"):
            for derived in self.derived:
                operands = {name: values[operand] for name, operand in derived.operands.items()}
                values[derived] = calculate(derived.tree, operands, ARRAYS)
        return values[quantity]


def estimate(equation: Equation, values: Mapping[str, float], path: str) -> float:
    try:
        value = calculate(equation.tree, values, FLOATS)
        if math.isfinite(value):
            return value
        raise OverflowError
    except ZeroDivisionError:
        template = gettext_noop("The equation for %(name)s divides by zero at these values.")
    except OverflowError:
        template = gettext_noop("The equation for %(name)s gives a number too large to handle.")
    except ValueError:
        template = gettext_noop(
            "The equation for %(name)s takes a root, power or logarithm that does not exist "
            "at these values."
        )
    raise refusal(path, "undefined", template, name=equation.name)


def correlation_matrix(correlations: Iterable[Correlation]) -> tuple[list[Input], np.ndarray]:
    pairs = list(correlations)
    inputs = list(dict.fromkeys(item for pair in pairs for item in (pair.a, pair.b)))
    place = {item: index for index, item in enumerate(inputs)}
    matrix = np.eye(len(inputs))
    for pair in pairs:
        matrix[place[pair.a], place[pair.b]] = matrix[place[pair.b], place[pair.a]] = pair.r
    return inputs, matrix

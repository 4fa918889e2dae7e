"""Finds the conversion factors that a spreadsheet's equations hold, once units convert too.

A spreadsheet converts nothing, so with its factors it gives the right number. Constants are
therefore conversions when the equations without them, and with units converted, give that same
number at any values. This holds however a constant is written, and wherever it stands.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice, product

from budgets.engine.dimensions import with_units
from budgets.engine.expressions import (
    Call,
    Equation,
    Name,
    Negate,
    Node,
    Number,
    Power,
    Product,
    Sum,
    as_text,
    names,
    walk,
)
from budgets.engine.model import estimate
from budgets.engine.problems import Refusal
from budgets.engine.units import Unit

MOST_TRIALS = 2000
# From 60 up, a multiple of a conversion is more likely to hide it than to be a dilution.
SMALLEST_HIDDEN = 60
ONE = Number(1.0, "1")

Values = dict[str, float]


@dataclass(frozen=True)
class TypedFactor:
    """`corrected` is blank where the constant only looks like a conversion."""

    name: str
    constants: tuple[str, ...]
    corrected: str = ""


@dataclass(frozen=True)
class _Constant:
    slot: str
    equation: str
    node: Node
    value: float


@dataclass(frozen=True)
class _Sheet:
    """The equations with a slot for each constant, as typed and with units converted."""

    typed: list[Equation]
    converted: list[Equation]
    measurand: str
    constants: list[_Constant]
    # The parts of the result's conversion, and the conversions inside sums and functions.
    steps: list[float]
    inner: set[float]

    def result(self, equations: list[Equation], probe: Values, changes: Values) -> float:
        values = probe | {each.slot: each.value for each in self.constants} | changes
        try:
            for equation in equations:
                values[equation.name] = estimate(equation, values, "")
        except Refusal:
            return math.nan
        return values[self.measurand] or math.nan


@lru_cache(maxsize=128)
def typed_factors(
    equations: tuple[Equation, ...],
    units: tuple[tuple[str, Unit], ...],
    exact: tuple[tuple[str, float], ...],
    measurand: str,
    target: Unit,
) -> tuple[TypedFactor, ...]:
    """`equations` come in order of evaluation. `exact` are the inputs that are bare numbers."""
    sheet = _sheet(equations, dict(units), dict(exact), measurand, target)
    if not sheet.constants or not (sheet.steps or sheet.inner):
        return ()
    changes = _changes(sheet, [symbol for symbol, _unit in units])
    named = _lookalikes(sheet) if changes is None else set(changes)
    found = []
    for equation in sheet.typed:
        own = [each for each in sheet.constants if each.equation == equation.name]
        if texts := tuple(as_text(each.node) for each in own if each.slot in named):
            corrected = _corrected(equation, own, changes) if changes else ""
            found.append(TypedFactor(equation.name, texts, corrected))
    return tuple(found)


def _sheet(
    equations: Sequence[Equation],
    units: dict[str, Unit],
    exact: Values,
    measurand: str,
    target: Unit,
) -> _Sheet:
    constants: list[_Constant] = []
    typed = [_with_slots(equation, exact, constants) for equation in equations]
    units |= {each.slot: Unit() for each in constants}
    converted, steps, inner = [], [], set()
    for equation in typed:
        with_inner, unit = with_units(equation, units)
        inner |= _numbers(with_inner) - _numbers(equation)
        if equation.name == measurand:
            steps = unit.steps_to(target)
            with_inner, unit = with_units(equation, units, target)
        converted.append(with_inner)
        units[equation.name] = unit
    return _Sheet(typed, converted, measurand, constants, steps, inner)


def _numbers(equation: Equation) -> set[float]:
    return {node.value for node in walk(equation.tree) if isinstance(node, Number)}


def _with_slots(equation: Equation, exact: Values, constants: list[_Constant]) -> Equation:
    def slotted(node: Node) -> Node:
        is_exact = isinstance(node, Name) and node.name in exact
        if isinstance(node, Negate) or (names(node) and not is_exact):
            return _rebuilt(node, slotted)
        value = estimate(Equation(equation.name, node, ""), exact, "")
        if value <= 0 or abs(value - 1) < 0.01:
            return node
        constants.append(_Constant(f"#{len(constants)}", equation.name, node, value))
        return Name(constants[-1].slot)

    return replace(equation, tree=slotted(equation.tree))


def _rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node with each operand changed. An exponent is no factor, and stays."""
    match node:
        case Sum(first, rest) | Product(first, rest):
            return type(node)(change(first), tuple((sign, change(each)) for sign, each in rest))
        case Negate(operand):
            return Negate(change(operand))
        case Power(base, exponent):
            return Power(change(base), exponent)
        case Call(function, argument):
            return Call(function, change(argument))
    return node


def _changes(sheet: _Sheet, symbols: list[str]) -> Values | None:
    """New values for the constants that hold conversions, or None if none is shown to."""
    probes = list(islice(_probes(sheet, symbols), 2))
    if len(probes) < 2:
        return None
    typed = [sheet.result(sheet.typed, probe, {}) for probe in probes]
    parts = _products(sheet.steps)
    # 1/60 and π/180 can only be typed rounded.
    is_decimal = all(_is_whole(math.log10(each)) for each in (*sheet.steps, *sheet.inner))
    tolerance = 1e-9 if is_decimal else 3e-3
    fitting = []
    for changes in islice(_trials(sheet, parts), MOST_TRIALS):
        ratios = [
            sheet.result(sheet.converted, probe, changes) / value
            for probe, value in zip(probes, typed, strict=True)
        ]
        # The spreadsheet may have made only some of the conversions.
        for left in parts:
            if all(math.isclose(ratio, left, rel_tol=tolerance) for ratio in ratios):
                removed = list(changes.values()).count(1)
                fitting.append(((not math.isclose(left, 1), -removed, len(changes)), changes))
    if not fitting:
        return None
    best = min(fitting, key=lambda fit: fit[0])[1]
    before, after = (sheet.result(sheet.converted, probes[0], each) for each in ({}, best))
    if math.isclose(before, after, rel_tol=tolerance):
        # Factors that cancel, as in (m/1000)/(V/1000), do no harm.
        return {} if set(best.values()) == {1} else None
    return _that_matter(sheet, best, probes[0], tolerance)


def _that_matter(sheet: _Sheet, changes: Values, probe: Values, tolerance: float) -> Values:
    """A term that is tiny at these values fits whatever is done to it, which proves nothing."""
    changed = sheet.result(sheet.converted, probe, changes)
    kept = {}
    for slot, value in changes.items():
        others = {other: each for other, each in changes.items() if other != slot}
        without = sheet.result(sheet.converted, probe, others)
        if not math.isclose(without, changed, rel_tol=2 * tolerance):
            kept[slot] = value
    return kept


def _probes(sheet: _Sheet, symbols: list[str]) -> Iterator[Values]:
    """Arbitrary values at which the equations can be calculated, the same on every run."""
    draw = random.Random(0)
    for _attempt in range(40):
        probe = {symbol: draw.uniform(0.2, 0.9) for symbol in symbols}
        results = (sheet.result(each, probe, {}) for each in (sheet.typed, sheet.converted))
        if not any(map(math.isnan, results)):
            yield probe


def _products(steps: list[float]) -> set[float]:
    found = {1.0}
    for step in steps[:8]:
        found |= {each * step for each in found}
    return found


def _is_whole(number: float) -> bool:
    return math.isclose(number, round(number), abs_tol=1e-9)


def _trials(sheet: _Sheet, parts: set[float]) -> Iterator[Values]:
    """Each way to keep, drop or reduce the constants. The roundest are varied first."""
    constants = sorted(sheet.constants, key=lambda each: _is_whole(math.log10(each.value)))
    for values in product(*(_options(sheet, each, parts) for each in constants)):
        pairs = zip(constants, values, strict=True)
        if changes := {each.slot: value for each, value in pairs if value != each.value}:
            yield changes


def _options(sheet: _Sheet, constant: _Constant, parts: set[float]) -> list[float]:
    """Besides 1, what is left of a constant such as 2000 once a conversion is taken out."""
    value = constant.value
    if isinstance(constant.node, Name):
        return [value, 1.0]
    hidden = {_size(each) for each in sheet.inner}
    for size in map(_size, parts):
        if SMALLEST_HIDDEN <= size < value and (size >= 1000 or _is_whole(value / size)):
            hidden.add(size)
    rests = {float(f"{value / size:.12g}") for size in hidden}
    return [value, 1.0, *sorted(rests - {1.0})]


def _size(factor: float) -> float:
    return float(f"{max(factor, 1 / factor):.12g}")


def _lookalikes(sheet: _Sheet) -> set[str]:
    """Constants of the size of a conversion that is made, such as 1000 on the wrong side."""
    sizes = {size for size in map(_size, _products(sheet.steps)) if size >= 1000}
    sizes |= {size for size in map(_size, sheet.inner) if size >= SMALLEST_HIDDEN}
    typed = (each for each in sheet.constants if not isinstance(each.node, Name))
    return {each.slot for each in typed if _size(each.value) in sizes}


def _corrected(equation: Equation, constants: list[_Constant], changes: Values) -> str:
    nodes = {each.slot: each.node for each in constants}
    nodes |= {slot: Number(value, f"{value:.12g}") for slot, value in changes.items()}

    def filled(node: Node) -> Node:
        if isinstance(node, Name):
            return nodes.get(node.name, node)
        node = _rebuilt(node, filled)
        return _without_ones(node) if isinstance(node, Product) else node

    return f"{equation.name} = {as_text(filled(equation.tree))}"


def _without_ones(node: Product) -> Node:
    factors = [pair for pair in (("*", node.first), *node.rest) if pair[1] != ONE]
    first = factors.pop(0)[1] if factors and factors[0][0] == "*" else ONE
    if first == Negate(ONE) and factors and factors[0][0] == "*":
        first = Negate(factors.pop(0)[1])
    return Product(first, tuple(factors)) if factors else first

"""Checks an equation's dimensions, and writes the conversions that it needs into its tree."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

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
    names,
)
from budgets.engine.messages import gettext_noop
from budgets.engine.model import estimate
from budgets.engine.problems import refusal
from budgets.engine.units import MAX_EXPONENT, Unit

_PURE = Unit(of_differences=True)
_NAMES_A_DIFFERENCE = re.compile(r"[Δδ]|[dD]_?[Ttθ](?![a-z])|[Dd]elta|[Dd]if")


def with_units(
    equation: Equation, units: Mapping[str, Unit], target: Unit | None = None
) -> tuple[Equation, Unit]:
    """The equation with its conversions, and the unit that it then gives."""
    tree, unit = _convert(equation.tree, units)
    if target is not None:
        template = gettext_noop("The equation gives %(given)s, but the result is in %(needed)s.")
        tree, unit = _scaled(tree, unit, target, template), target
    return Equation(equation.name, tree, equation.text), unit


def _scaled(node: Node, unit: Unit, target: Unit, template: str) -> Node:
    factor = unit.factor_to(target)
    if factor is None:
        raise refusal("", "dimension", template, given=str(unit) or "1", needed=str(target) or "1")
    if factor == 1:
        return node
    return Product(node, (("*", Number(float(factor), str(factor))),))


def _pure(node: Node, unit: Unit) -> Node:
    template = gettext_noop(
        "A function or an exponent needs a pure number, but is given %(given)s."
    )
    return _scaled(node, unit, _PURE, template)


def _convert(node: Node, units: Mapping[str, Unit]) -> tuple[Node, Unit]:
    if isinstance(node, Number):
        return node, _PURE
    if isinstance(node, Name):
        return node, _of_name(node.name, units[node.name])
    if isinstance(node, Negate):
        operand, unit = _convert(node.operand, units)
        return Negate(operand), unit
    if isinstance(node, Sum):
        return _convert_sum(node, units)
    if isinstance(node, Product):
        return _convert_product(node, units)
    if isinstance(node, Power):
        return _convert_power(node, units)
    argument, unit = _convert(node.argument, units)
    if node.function == "abs":
        return Call("abs", argument), unit
    if node.function == "sqrt":
        return Call("sqrt", argument), unit ** Fraction(1, 2)
    return Call(node.function, _pure(argument, unit)), _PURE


def _of_name(name: str, unit: Unit) -> Unit:
    """A temperature is absolute unless it is named as a difference. So is the gas constant's."""
    dimension = unit.dimension
    degrees = dimension.get("K", 0) + dimension.get("°C", 0)
    is_absolute = degrees > 0 or (degrees < 0 and dimension.get("mol", 0) < 0)
    if is_absolute and not _NAMES_A_DIFFERENCE.match(name):
        return unit
    return replace(unit, of_differences=True)


def _convert_sum(node: Sum, units: Mapping[str, Unit]) -> tuple[Node, Unit]:
    template = gettext_noop(
        "A term in %(given)s cannot be added to one in %(needed)s. A constant that has a unit "
        "must be an input."
    )
    first, unit = _convert(node.first, units)
    rest = []
    # Absolute temperatures that are added and subtracted equally often leave a difference.
    absolutes = int(not unit.of_differences)
    for sign, operand in node.rest:
        term, term_unit = _convert(operand, units)
        if not term_unit.of_differences:
            absolutes += 1 if sign == "+" else -1
        rest.append((sign, _scaled(term, term_unit, unit, template)))
    return Sum(first, tuple(rest)), replace(unit, of_differences=absolutes == 0)


def _convert_product(node: Product, units: Mapping[str, Unit]) -> tuple[Node, Unit]:
    first, unit = _convert(node.first, units)
    rest = []
    for sign, operand in node.rest:
        factor, factor_unit = _convert(operand, units)
        rest.append((sign, factor))
        unit *= factor_unit if sign == "*" else factor_unit**-1
    return Product(first, tuple(rest)), unit


def _convert_power(node: Power, units: Mapping[str, Unit]) -> tuple[Node, Unit]:
    base, unit = _convert(node.base, units)
    exponent = _pure(*_convert(node.exponent, units))
    if unit.factor_to(_PURE) is not None:
        return Power(_pure(base, unit), exponent), _PURE
    if not names(exponent):
        value = estimate(Equation("^", exponent, ""), {}, "")
        power = Fraction(value).limit_denominator(MAX_EXPONENT)
        if abs(power - value) < 1e-9:
            return Power(base, exponent), unit**power
    template = gettext_noop("A quantity in %(unit)s can only be raised to a fixed, simple power.")
    raise refusal("", "dimension", template, unit=str(unit))

"""One walk of a tree, in floats, in GTC's uncertain numbers or in numpy arrays."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from budgets.engine.expressions import Name, Negate, Node, Number, Power, Product, Sum

# The functions of an equation, and "^", for one kind of number.
Functions = Mapping[str, Callable[..., Any]]

FLOATS: Functions = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "log10": math.log10,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "abs": abs,
    # Unlike **, this raises where the result would be complex.
    "^": math.pow,
}
ARRAYS: Functions = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "abs": np.abs,
    "^": np.power,
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def calculate(node: Node, values: Mapping[str, Any], functions: Functions) -> Any:
    if isinstance(node, Name):
        return values[node.name]
    if isinstance(node, Number):
        return node.value
    if isinstance(node, (Sum, Product)):
        total = calculate(node.first, values, functions)
        for sign, operand in node.rest:
            total = _OPERATORS[sign](total, calculate(operand, values, functions))
        return total
    if isinstance(node, Negate):
        return -calculate(node.operand, values, functions)
    if isinstance(node, Power):
        base = calculate(node.base, values, functions)
        return functions["^"](base, calculate(node.exponent, values, functions))
    return functions[node.function](calculate(node.argument, values, functions))

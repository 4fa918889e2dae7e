"""Equations as trees. Text is parsed, never executed.

Sums and products are flat, so a tree is only as deep as its brackets, signs and powers,
and any recursive walk of it is safe.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Refusal, refusal

MAX_LENGTH = 2000
MAX_LEVELS = 50
FUNCTIONS = ("sqrt", "exp", "ln", "log10", "sin", "cos", "tan", "abs")

NAME = re.compile(r"[^\W\d][\w′]*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "÷": "/"}


@dataclass(frozen=True, slots=True)
class Number:
    value: float
    text: str


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Negate:
    operand: "Node"


@dataclass(frozen=True, slots=True)
class Sum:
    """`first`, then each of `rest` after its "+" or "-"."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True, slots=True)
class Product:
    """`first`, then each of `rest` after its "*" or "/", from left to right."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True, slots=True)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    argument: "Node"


Node = Number | Name | Negate | Sum | Product | Power | Call


@dataclass(frozen=True)
class Equation:
    name: str
    tree: Node
    text: str

    @cached_property
    def operands(self) -> tuple[str, ...]:
        """Kept, as parsed equations are: walking the tree took a tenth of an evaluation."""
        return tuple(names(self.tree))


def walk(tree: Node) -> Iterator[Node]:
    """Every node, in reading order."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        yield node
        if isinstance(node, Sum | Product):
            waiting.extend(operand for _, operand in reversed(node.rest))
            waiting.append(node.first)
        elif isinstance(node, Power):
            waiting += [node.exponent, node.base]
        elif isinstance(node, Negate):
            waiting.append(node.operand)
        elif isinstance(node, Call):
            waiting.append(node.argument)


def names(tree: Node) -> list[str]:
    """The names that a tree uses, once each, in reading order."""
    return list(dict.fromkeys(node.name for node in walk(tree) if isinstance(node, Name)))


def as_text(node: Node) -> str:
    """A tree as it would be typed."""
    match node:
        case Number(_, text) | Name(text):
            return text
        case Negate(operand):
            return "-" + _operand(operand, Sum, Product)
        case Sum(first, rest):
            return as_text(first) + "".join(f" {sign} {_operand(x, Sum)}" for sign, x in rest)
        case Product(first, rest):
            factors = "".join(sign + _operand(x, Sum, Product) for sign, x in rest)
            return _operand(first, Sum) + factors
        case Power(base, exponent):
            return (
                f"{_operand(base, Sum, Product, Negate, Power)}^{_operand(exponent, Sum, Product)}"
            )
    return f"{node.function}({as_text(node.argument)})"


def _operand(node: Node, *bracketed: type) -> str:
    return f"({as_text(node)})" if isinstance(node, bracketed) else as_text(node)


@lru_cache(maxsize=512)
def parse_equation(text: str) -> Equation:
    """Read `name = expression`, or raise `Refusal`."""
    _check_length(text)
    name, equals, expression = text.partition("=")
    if not equals or not NAME.fullmatch(name.strip()):
        raise refusal("", "syntax", gettext_noop("Write an equation as: name = expression."))
    return Equation(name.strip(), parse_expression(expression), text.strip())


def parse_expression(text: str) -> Node:
    _check_length(text)
    parser = _Parser(text)
    tree = parser.sum()
    if parser.ahead:
        raise _unexpected(parser.ahead)
    return tree


def _check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        template = gettext_noop("An equation may have at most %(limit)s characters.")
        raise refusal("", "limit", template, limit=MAX_LENGTH)


def _unexpected(token: str) -> Refusal:
    if not token:
        template = gettext_noop("The equation ends too soon. Look for a missing term or bracket.")
        return refusal("", "syntax", template)
    if token == ",":
        return refusal("", "syntax", gettext_noop("In an equation, write decimals with a point."))
    template = gettext_noop(
        "“%(token)s” is not expected here. Join numbers and names with + - * / ^ and brackets."
    )
    return refusal("", "syntax", template, token=token)


class _Parser:
    """Recursive descent. A power binds tighter than a sign and groups to the right."""

    def __init__(self, text: str) -> None:
        self.tokens = [_SPELLINGS.get(token, token) for token in reversed(_TOKEN.findall(text))]
        self.level = 0

    @property
    def ahead(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def take(self) -> str:
        return self.tokens.pop() if self.tokens else ""

    def sum(self) -> Node:
        first = self.product()
        rest = []
        while self.ahead in ("+", "-"):
            rest.append((self.take(), self.product()))
        return Sum(first, tuple(rest)) if rest else first

    def product(self) -> Node:
        first = self.signed()
        rest = []
        while self.ahead in ("*", "/"):
            rest.append((self.take(), self.signed()))
        return Product(first, tuple(rest)) if rest else first

    def signed(self) -> Node:
        # Every way of nesting passes through here.
        if self.level > MAX_LEVELS:
            template = gettext_noop("An equation may be nested at most %(limit)s levels deep.")
            raise refusal("", "limit", template, limit=MAX_LEVELS)
        self.level += 1
        if self.ahead in ("+", "-"):
            node = Negate(self.signed()) if self.take() == "-" else self.signed()
        else:
            node = self.power()
        self.level -= 1
        return node

    def power(self) -> Node:
        base = self.atom()
        if self.ahead != "^":
            return base
        self.take()
        return Power(base, self.signed())

    def atom(self) -> Node:
        token = self.take()
        if token == "(":
            return self.bracketed()
        if _NUMBER.fullmatch(token) and math.isfinite(float(token)):
            return Number(float(token), token)
        if not NAME.fullmatch(token):
            raise _unexpected(token)
        if self.ahead != "(":
            return Name(token)
        if token not in FUNCTIONS:
            template = gettext_noop("“%(name)s” is not a function. Use one of: %(functions)s.")
            raise refusal("", "syntax", template, name=token, functions=list(FUNCTIONS))
        self.take()
        return Call(token, self.bracketed())

    def bracketed(self) -> Node:
        inner = self.sum()
        if self.ahead != ")":
            raise _unexpected(self.ahead)
        self.take()
        return inner

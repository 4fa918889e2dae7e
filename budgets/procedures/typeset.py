"""Equations as MathML, from the engine's own tree: what is shown is what is computed."""

from collections.abc import Iterable

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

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
)
from laboratory.numbers import reader_mark


def typeset(equation: Equation) -> SafeString:
    body = _row([_name(equation.name), _sign("="), _node(equation.tree)])
    return format_html('<math display="block" alttext="{}">{}</math>', equation.text, body)


def _node(node: Node) -> SafeString:
    match node:
        case Number(_value, text):
            return format_html("<mn>{}</mn>", text.replace(".", reader_mark()))
        case Name(name):
            return _name(name)
        case Negate(operand):
            return _row([_sign("−"), _term(operand)])
        case Sum(first, rest):
            parts = [_node(first)]
            for sign, operand in rest:
                parts += [_sign(sign.replace("-", "−")), _term(operand)]
            return _row(parts)
        case Product():
            return _product(node)
        case Power(base, exponent):
            shown = _node(base) if isinstance(base, Name | Number) else _fenced(base)
            return format_html("<msup>{}{}</msup>", shown, _node(exponent))
        case Call("sqrt", argument):
            return format_html("<msqrt>{}</msqrt>", _node(argument))
        case Call("abs", argument):
            return _fenced(argument, "|", "|")
    return _row([format_html("<mi>{}</mi>", node.function), _fenced(node.argument)])


def _product(product: Product) -> SafeString:
    """One fraction, so that a/b*c shows its c above the bar, where it really is."""
    above = [product.first, *(operand for sign, operand in product.rest if sign == "*")]
    below = [operand for sign, operand in product.rest if sign == "/"]
    if not below:
        return _factors(above)
    return format_html("<mfrac>{}{}</mfrac>", _factors(above), _factors(below))


def _factors(factors: list[Node]) -> SafeString:
    if len(factors) == 1:
        return _node(factors[0])
    parts = []
    for factor in factors:
        parts += [_sign("·"), _term(factor)]
    return _row(parts[1:])


def _term(node: Node) -> SafeString:
    return _fenced(node) if isinstance(node, Sum | Negate) else _node(node)


def _fenced(node: Node, opening: str = "(", closing: str = ")") -> SafeString:
    return _row([_sign(opening), _node(node), _sign(closing)])


def _name(name: str) -> SafeString:
    base, _underscore, subscript = name.partition("_")
    if base and subscript:
        return format_html("<msub><mi>{}</mi><mtext>{}</mtext></msub>", base, subscript)
    return format_html("<mi>{}</mi>", name)


def _sign(sign: str) -> SafeString:
    return format_html("<mo>{}</mo>", sign)


def _row(parts: Iterable[SafeString]) -> SafeString:
    return format_html("<mrow>{}</mrow>", format_html_join("", "{}", ((part,) for part in parts)))

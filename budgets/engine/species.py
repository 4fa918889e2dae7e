"""Keeps apart concentrations that are expressed as different species, such as N and NO₃."""

import re
import unicodedata
from collections.abc import Mapping
from itertools import combinations

from budgets.engine.expressions import Call, Name, Negate, Node, Product, Sum
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal
from budgets.engine.units import Unit, named_species, parse

_ELEMENT = re.compile(r"[A-Z][a-z]?")
Species = frozenset[str]


def species_in(unit: str) -> Species:
    """One spelling for each: NO₃⁻ is NO3, and both N-NO3 and NO3-N are N."""
    text = unicodedata.normalize("NFKC", re.sub("[²³]?[⁺⁻]", "", named_species(unit)))
    parts = [part for part in text.split("-") if part]
    elements = [part for part in parts if _ELEMENT.fullmatch(part)]
    return frozenset(elements[:1] or parts[:1])


def species_of(node: Node, known: Mapping[str, Species], units: Mapping[str, Unit]) -> Species:
    """What a term is expressed as: nothing, where a factor may have converted it."""
    match node:
        case Name(name):
            return known[name]
        case Negate(operand) | Call("abs", operand):
            return species_of(operand, known, units)
        case Sum(first, rest):
            terms = (first, *(term for _sign, term in rest))
            found = Species().union(*(species_of(term, known, units) for term in terms))
            _refuse_one_element_twice(found)
            return found
        case Product(first, rest):
            factors = [pair for pair in (("*", first), *rest) if not _is_volume(pair[1], units)]
            inside = [species_of(factor, known, units) for _sign, factor in factors]
            return inside[0] if [sign for sign, _factor in factors] == ["*"] else Species()
        case Call(_, argument):
            species_of(argument, known, units)
    return Species()


def _is_volume(node: Node, units: Mapping[str, Unit]) -> bool:
    if isinstance(node, Sum):
        return _is_volume(node.first, units)
    return isinstance(node, Name) and units[node.name].factor_to(parse("L")) is not None


def _refuse_one_element_twice(found: Species) -> None:
    """Ca and Cl add up to dissolved solids. N and NO₃ are two scales for one element."""
    for one, other in combinations(sorted(found), 2):
        if set(_ELEMENT.findall(one)) & set(_ELEMENT.findall(other)) - {"O", "H"}:
            template = gettext_noop(
                "A term expressed as %(given)s cannot be added to one expressed as %(needed)s. "
                "Multiply it by the ratio of their molar masses. To add plain masses, leave the "
                "species out of the units."
            )
            raise refusal("", "dimension", template, given=other, needed=one)


def require_species(found: Species, needed: Species) -> None:
    if needed and found - needed:
        template = gettext_noop(
            "A term is expressed as %(given)s, but the result as %(needed)s. Multiply it by the "
            "ratio of their molar masses."
        )
        raise refusal("", "dimension", template, given=min(found - needed), needed=min(needed))

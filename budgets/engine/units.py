"""Reading, multiplying and converting the units of `laboratory.units`.

Unit text goes through the equation parser, and has its limits. Pint would need that same list,
and a second parser; here factors stay exact fractions, so typed digits survive a conversion.
"""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from budgets.engine.expressions import Name, Negate, Node, Number, Power, Product, parse_expression
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Refusal, refusal
from laboratory.units import BASES, DEFINED, LARGE, PREFIXED, PREFIXES, SPELLINGS

MAX_EXPONENT = 12

# Signs that the parser does not take as names.
_AS_NAMES = {"°C": "_celsius", "°": "_degree", "%": "_percent"}
_PER_HUNDRED = {"100 mL": "_hundred_millilitres", "100 g": "_hundred_grams"}
_SPECIES = re.compile(r"^([mµn]?g) (?:de )?([A-Z][\w⁺⁻-]*)(?=/(?:m?L|k?g|100 mL|100 g)$)")
# As pasted from Word.
_FROM_SYMBOL_FONT = str.maketrans("\uf06d\uf057\uf0b0", "µΩ°")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")

Powers = tuple[tuple[str, Fraction], ...]


def _collect(powers: Iterable[tuple[str, Fraction]]) -> Powers:
    total: dict[str, Fraction] = defaultdict(Fraction)
    for name, exponent in powers:
        total[name] += exponent
    if any(abs(e) > MAX_EXPONENT or e.denominator > MAX_EXPONENT for e in total.values()):
        raise refusal("", "unit", gettext_noop("A unit is raised to a power that makes no sense."))
    return tuple((name, exponent) for name, exponent in total.items() if exponent)


@dataclass(frozen=True)
class Unit:
    """A product of powers of named units, kept as written: mg/mL is not reduced to g/L."""

    powers: Powers = ()
    # Every temperature in it is a difference, for which a degree Celsius is a kelvin.
    of_differences: bool = False

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(
            _collect(self.powers + other.powers), self.of_differences and other.of_differences
        )

    def __pow__(self, exponent: Fraction | int) -> "Unit":
        powers = _collect((name, power * exponent) for name, power in self.powers)
        return Unit(powers, self.of_differences)

    def __str__(self) -> str:
        above = [_written(name, power) for name, power in self.powers if power > 0]
        below = [_written(name, -power) for name, power in self.powers if power < 0]
        return "/".join(["·".join(above) or "1", *below]) if self.powers else ""

    def factor_to(self, other: "Unit") -> Fraction | None:
        """What turns a number in this unit into one in the other, if their dimensions agree."""
        scale, dimension = _reduce(self.powers)
        other_scale, other_dimension = _reduce(other.powers)
        if self.of_differences:
            dimension, other_dimension = _in_kelvin(dimension), _in_kelvin(other_dimension)
        return scale / other_scale if dimension == other_dimension else None

    def steps_to(self, other: "Unit") -> list[float]:
        """A conversion in parts, as a person makes it: one for mass, one for volume, and so on."""
        scales: dict[Powers, Fraction] = defaultdict(lambda: Fraction(1))
        counts: dict[Powers, Fraction] = defaultdict(Fraction)
        for name, power in (self * other**-1).powers:
            kind = _reduce(((name, Fraction(1)),))[1]
            scales[kind] *= _reduce(((name, power),))[0]
            counts[kind] += power
        steps = [scale for kind, scale in scales.items() if not kind or not counts[kind]]
        # What is left converts between kinds, as from litres to cubic metres.
        rest = math.prod(scales.values()) / math.prod(steps)
        return [float(step) for step in (*steps, rest) if step != 1]

    @property
    def dimension(self) -> dict[str, Fraction]:
        return dict(_reduce(self.powers)[1])


def _in_kelvin(dimension: Powers) -> Powers:
    renamed = (("K" if base == "°C" else base, power) for base, power in dimension)
    return tuple(sorted(_collect(renamed)))


def _written(name: str, power: Fraction) -> str:
    return name if power == 1 else f"{name}^{float(power):g}"


@lru_cache(maxsize=512)
def _reduce(powers: Powers) -> tuple[Fraction, Powers]:
    """A unit as a factor times powers of the bases."""
    scale = Fraction(1)
    bases: list[tuple[str, Fraction]] = []
    for name, exponent in powers:
        if name in BASES:
            bases.append((name, exponent))
            continue
        factor, text = DEFINED.get(name) or (f"1e{PREFIXES[name[0]]}", name[1:])
        inner_scale, inner = _reduce(parse(text).powers)
        scale *= Fraction((Fraction(factor) * inner_scale) ** exponent)
        bases += [(base, power * exponent) for base, power in inner]
    return scale, tuple(sorted(_collect(bases)))


def _known(word: str) -> str | None:
    """The usual spelling of a named unit, or None if it is not one."""
    word = SPELLINGS.get(word, word)
    if word in BASES or word in DEFINED:
        return word
    prefix = "µ" if word[0] == "u" else word[0]
    stem = SPELLINGS.get(word[1:], word[1:])
    stems = LARGE if prefix in "MG" else PREFIXED
    return prefix + stem if prefix in PREFIXES and stem in stems else None


def normalise(text: str) -> str:
    """One spelling for each unit: uS/cm is µS/cm, ºC is °C, ml is mL. Other words stay."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = text.replace("\N{GREEK SMALL LETTER MU}", "µ").replace("º", "°").replace("℃", "°C")
    text = text.translate(_FROM_SYMBOL_FONT)
    text = re.sub(r" ?/ ?", "/", text.replace("° C", "°C"))
    text = re.sub(r"/100 ?(?=(m[lL]|g)$)", "/100 ", text)
    return re.sub(r"[A-Za-zµΩ]+", lambda word: _known(word[0]) or word[0], text)


def without_species(text: str) -> str:
    """For an equation's dimensions mg CaCO₃/L is mg/L. It never converts to mg Ca/L, though."""
    return _SPECIES.sub(r"\1", normalise(text))


def named_species(text: str) -> str:
    """The CaCO₃ of mg CaCO₃/L."""
    match = _SPECIES.match(normalise(text))
    return match[2] if match else ""


@lru_cache(maxsize=512)
def parse(text: str) -> Unit:
    """Read a unit such as "mg/L", "mol L⁻¹" or "1/°C", or raise `Refusal`."""
    source = normalise(text)
    for sign, name in _AS_NAMES.items():
        source = source.replace(sign, name)
    for amount, name in _PER_HUNDRED.items():
        source = source.replace(f"/{amount}", f"/{name}")
    source = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda up: "^" + up[0].translate(_SUPERSCRIPTS), source)
    source = re.sub(r"(?<=[A-Za-zΩ])(-?[0-9])", r"^\1", source)
    source = re.sub(r"(?<=[\w)])[ .](?=[^\W\d])", "*", source)
    try:
        return _from_tree(parse_expression(source or "1"))
    except Refusal:
        template = gettext_noop(
            "“%(unit)s” is not a known unit. Write it like mg/L, µS/cm, mol/L, °C or %%."
        )
        raise refusal("", "unit", template, unit=text) from None


def _from_tree(node: Node) -> Unit:
    match node:
        case Number(1):
            return Unit()
        case Name(word):
            signs = {name: sign for sign, name in (_AS_NAMES | _PER_HUNDRED).items()}
            if name := _known(signs.get(word, word)):
                return Unit(((name, Fraction(1)),))
        case Power(base, Number(exponent)):
            return _from_tree(base) ** Fraction(exponent)
        case Power(base, Negate(Number(exponent))):
            return _from_tree(base) ** -Fraction(exponent)
        case Product(first, rest):
            unit = _from_tree(first)
            for sign, operand in rest:
                unit *= _from_tree(operand) ** (1 if sign == "*" else -1)
            return unit
    raise Refusal


def factor(from_unit: str, to_unit: str) -> Fraction:
    """Raises `Refusal` if the units do not convert. Any label converts to itself."""
    if from_unit == to_unit or normalise(from_unit) == normalise(to_unit):
        return Fraction(1)
    found = parse(from_unit).factor_to(parse(to_unit))
    if found is None:
        raise mismatch(from_unit, to_unit)
    return found


def mismatch(from_unit: str, to_unit: str) -> Refusal:
    template = gettext_noop("A value in %(given)s cannot be converted to %(needed)s.")
    return refusal("", "unit", template, given=from_unit or "1", needed=to_unit or "1")


def compatible(a: str, b: str) -> bool:
    try:
        factor(a, b)
    except Refusal:
        return False
    return True


def convert(value: Decimal, from_unit: str, to_unit: str) -> Decimal:
    """A power of ten only moves the point, so 1.4130 mS/cm is 1413.0 µS/cm."""
    if from_unit == to_unit:
        return value
    ratio = factor(from_unit, to_unit)
    shift = len(str(ratio.numerator)) - len(str(ratio.denominator))
    if ratio == Fraction(10) ** shift:
        return value.scaleb(shift)
    return value * ratio.numerator / ratio.denominator

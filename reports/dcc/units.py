"""Units in the notation of the D-SI, which the schema takes as any text."""

from budgets.engine.problems import Refusal
from budgets.engine.units import parse

ONE = r"\one"
NUMBERS = ("pH", "Abs")
NAMES = {
    "m": "metre",
    "g": "gram",
    "kg": "kilogram",
    "s": "second",
    "min": "minute",
    "h": "hour",
    "d": "day",
    "A": "ampere",
    "K": "kelvin",
    "°C": "degreecelsius",
    "mol": "mole",
    "L": "litre",
    "Hz": "hertz",
    "J": "joule",
    "W": "watt",
    "Pa": "pascal",
    "C": "coulomb",
    "V": "volt",
    "Ω": "ohm",
    "S": "siemens",
    "rad": "radian",
    "°": "degree",
    "%": "percent",
}
PREFIXES = {
    "G": "giga",
    "M": "mega",
    "k": "kilo",
    "h": "hecto",
    "d": "deci",
    "c": "centi",
    "m": "milli",
    "µ": "micro",
    "n": "nano",
    "p": "pico",
}


def d_si_unit(unit: str) -> str | None:
    """None for a unit that the D-SI cannot name, such as NTU."""
    try:
        powers = parse(unit).powers
    except Refusal:
        return None
    written = ""
    for symbol, power in powers:
        if symbol in NUMBERS:
            continue
        name = _name(symbol)
        if name is None or power.denominator != 1:
            return None
        written += name if power == 1 else rf"{name}\tothe{{{power}}}"
    return written or ONE


def _name(symbol: str) -> str | None:
    if symbol in NAMES:
        return f"\\{NAMES[symbol]}"
    prefix, rest = symbol[0], symbol[1:]
    if prefix in PREFIXES and rest in NAMES:
        return f"\\{PREFIXES[prefix]}\\{NAMES[rest]}"
    return None

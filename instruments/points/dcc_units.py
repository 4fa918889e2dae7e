"""Units of the D-SI, such as \\milli\\volt, as the register writes them."""

import re

PREFIXES = {"mega": "M", "kilo": "k", "hecto": "h", "deci": "d", "centi": "c", "milli": "m"}
PREFIXES |= {"micro": "µ", "nano": "n"}
NAMES = {
    "degreecelsius": "°C",
    "kelvin": "K",
    "kilogram": "kg",
    "gram": "g",
    "litre": "L",
    "metre": "m",
    "mole": "mol",
    "second": "s",
    "minute": "min",
    "volt": "V",
    "ampere": "A",
    "ohm": "Ω",
    "siemens": "S",
    "pascal": "Pa",
    "bar": "bar",
    "percent": "%",
    "one": "",
}
SAME_AS = {"cm^3": "mL", "dm^3": "L", "mm^3": "µL"}
FACTOR = re.compile(
    rf"(\\per)?(?:\\({'|'.join(PREFIXES)}))?\\({'|'.join(NAMES)})(?:\\tothe\{{(-?[1-9])\}})?"
)


def register_unit(text: str) -> str | None:
    """None for a unit that is not known."""
    text = text.strip().lower()
    if not text or FACTOR.sub("", text):
        return None
    above: list[str] = []
    below: list[str] = []
    for per, prefix, name, exponent in FACTOR.findall(text):
        power = int(exponent or 1) * (-1 if per else 1)
        symbol = PREFIXES.get(prefix, "") + NAMES[name]
        symbol += f"^{abs(power)}" if abs(power) > 1 else ""
        (above if power > 0 else below).append(SAME_AS.get(symbol, symbol))
    return "/".join(["·".join(above) or ("1" if below else ""), *below])

"""The one table of units, with exact factors. It is plain data, so the engine may import it.

The list is short on purpose: here pH is a number and N is eq/L, not picohenry and newton.
°C has a dimension of its own, so only a difference turns into kelvin. Nor does eq turn into mol.
"""

import math

BASES = ("m", "g", "s", "A", "K", "°C", "mol", "eq", "NTU", "FNU", "uH")
# Each is a factor times a unit of this list or of the bases.
DEFINED = {
    "L": ("1/1000", "m^3"),
    "100 mL": ("100", "mL"),
    "100 g": ("100", "g"),
    "uT": ("1", "NTU"),
    "UNT": ("1", "NTU"),
    "min": ("60", "s"),
    "h": ("3600", "s"),
    "d": ("86400", "s"),
    "Hz": ("1", "1/s"),
    "M": ("1", "mol/L"),
    "N": ("1", "eq/L"),
    "J": ("1", "kg*m^2/s^2"),
    "W": ("1", "J/s"),
    "Pa": ("1", "J/m^3"),
    "bar": ("100000", "Pa"),
    "C": ("1", "A*s"),
    "V": ("1", "W/A"),
    "Ω": ("1", "V/A"),
    "S": ("1", "A/V"),
    "pH": ("1", "1"),
    "Abs": ("1", "1"),
    "rad": ("1", "1"),
    "°": (repr(math.pi / 180), "1"),
    "%": ("1/100", "1"),
    "ppm": ("1e-6", "1"),
    "ppb": ("1e-9", "1"),
}
PREFIXES = {"G": 9, "M": 6, "k": 3, "h": 2, "d": -1, "c": -2, "m": -3, "µ": -6, "n": -9, "p": -12}
PREFIXED = {"m", "g", "s", "A", "K", "mol", "eq", "L", "Hz", "M", "J", "W", "Pa", "bar", "V"}
PREFIXED |= {"Ω", "S", "rad"}
# Only these take mega and giga: ML and Mg/L are slips for mL and mg/L, a billion times smaller.
LARGE = {"Ω", "Hz", "Pa", "J", "W"}
SPELLINGS = {"l": "L", "ohm": "Ω", "Ohm": "Ω", "Eq": "eq", "degC": "°C", "deg": "°"}
SPELLINGS |= {"mho": "S", "mhos": "S", "Kg": "kg", "UT": "uT", "UH": "uH"}


def _multiples(stem: str, *prefixes: str) -> dict[str, int]:
    return {prefix + stem: PREFIXES.get(prefix, 0) for prefix in prefixes}


# Those that one certificate may mix, each with its power of ten.
FAMILIES = (
    _multiples("g", "µ", "m", "", "k"),
    _multiples("L", "µ", "m", ""),
    _multiples("V", "µ", "m", ""),
    _multiples("Ω", "", "k", "M"),
    _multiples("S/cm", "µ", "m", ""),
)
# Those that a file's header is searched for, in any case. MΩ could then be taken for mΩ.
IN_FILES = (
    *(unit for family in FAMILIES for unit in family if unit != "MΩ"),
    *_multiples("S/m", "µ", "m", "d", ""),
    *_multiples("g/L", "µ", "m", ""),
    *("µS", "mS", "mol/L", "mmol/L", "eq/L", "meq/L", "mg CaCO₃/L"),
    *("pH", "°C", "°F", "%", "NTU", "FNU", "ppm", "ppb", "hPa"),
)

"""Decimal multiples of the units that certificates mix, such as mg beside g or kΩ beside Ω.

The register lies below the engine and cannot import its units. Budgets convert with the engine's.
"""

from collections.abc import Iterable
from decimal import Decimal

# Each unit's power of ten within its family. Shifting the point keeps every digit as printed.
FAMILIES = (
    {"µg": -6, "mg": -3, "g": 0, "kg": 3},
    {"µL": -6, "mL": -3, "L": 0},
    {"µV": -6, "mV": -3, "V": 0},
    {"Ω": 0, "kΩ": 3, "MΩ": 6},
    {"µS/cm": -6, "mS/cm": -3, "S/cm": 0},
)


def multiples_of(unit: str) -> dict[str, int]:
    return next((family for family in FAMILIES if unit in family), {unit: 0})


def matching_unit(unit: str, among: Iterable[str]) -> str:
    """The one of `among` that `unit` converts to, or "" where there is none."""
    return next((other for other in among if other in multiples_of(unit)), "")


def convert(number: Decimal, unit: str, to: str) -> Decimal:
    powers = multiples_of(unit)
    sign, digits, exponent = number.as_tuple()
    shifted = Decimal((sign, digits, int(exponent) + powers[unit] - powers[to]))
    return Decimal(format(shifted, "f"))

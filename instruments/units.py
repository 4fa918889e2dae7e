"""Moving between the multiples that certificates mix. Every digit stays as it was printed."""

from collections.abc import Iterable
from decimal import Decimal

from laboratory.units import FAMILIES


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

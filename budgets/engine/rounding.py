"""The last step: figures as they are reported (GUM 7.2.6, ABNT NBR 5891)."""

from decimal import ROUND_HALF_EVEN, ROUND_UP, Context, Decimal

from budgets.engine.format import Reported

# Digits beyond these are float noise, which must not tip a tie or a rounding up.
_UNCERTAINTY_DIGITS = 12
_VALUE_DIGITS = 15
# Wide enough for any float at the last digit of any other.
_CONTEXT = Context(prec=700)
_LOWEST_FRACTION = Decimal("0.95")


def report(
    value: float,
    expanded: float,
    coverage_factor: float,
    *,
    rounding: str = "nearest",
    significant_digits: int = 2,
) -> Reported:
    uncertainty = _text(_round_uncertainty(expanded, rounding, significant_digits))
    return {
        "value": round_like(value, uncertainty, significant_digits),
        "expanded_uncertainty": uncertainty,
        "coverage_factor": _text(_at(_cut(coverage_factor, _UNCERTAINTY_DIGITS), -2)),
    }


def round_like(value: float, reported_uncertainty: str, significant_digits: int = 2) -> str:
    """A value at the last digit of a rounded U. The digit count tells where "140" ends."""
    uncertainty = Decimal(reported_uncertainty)
    if not uncertainty:
        return significant(value, _UNCERTAINTY_DIGITS)
    decimals = len(reported_uncertainty.partition(".")[2])
    place = -decimals or max(0, uncertainty.adjusted() - significant_digits + 1)
    return _text(_at(_cut(value, _VALUE_DIGITS), place))


def significant(value: float, digits: int) -> str:
    """A figure that has no uncertainty, at no more than so many digits."""
    return _text(_cut(value, digits).normalize(_CONTEXT))


def _round_uncertainty(expanded: float, rounding: str, digits: int) -> Decimal:
    if expanded == 0:
        return Decimal(0)
    exact = _cut(expanded, _UNCERTAINTY_DIGITS)
    place = exact.adjusted() - digits + 1
    rounded = _at(exact, place)
    if rounding == "up" or rounded < _CONTEXT.multiply(exact, _LOWEST_FRACTION):
        rounded = _at(exact, place, ROUND_UP)
    # A carry adds a digit: 0.0996 becomes 0.100, which is reported as 0.10.
    return _at(rounded, rounded.adjusted() - digits + 1)


def _cut(number: float, digits: int) -> Decimal:
    return Decimal(f"{number:.{digits - 1}e}")


def _at(number: Decimal, place: int, mode: str = ROUND_HALF_EVEN) -> Decimal:
    return number.quantize(Decimal((0, (1,), place)), mode, _CONTEXT)


def _text(number: Decimal) -> str:
    return f"{number if number else number.copy_abs():f}"

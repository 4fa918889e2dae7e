"""Whether two units are of one quantity. To the arithmetic, pH, Abs and % are all plain numbers."""

from budgets.engine.units import compatible, normalise

_PLAIN_NUMBERS = {"pH": "pH", "Abs": "absorbance", "°": "angle", "rad": "angle", "mrad": "angle"}


def measures(unit: str, needed: str) -> bool:
    """Whether a figure in `unit` can stand where one in `needed` is asked for.

    A place that asks for a bare number, as a lab's own equation may, takes any plain one.
    """
    if not compatible(unit, needed):
        return False
    given, wanted = normalise(unit), normalise(needed)
    return wanted in ("", "1") or _PLAIN_NUMBERS.get(given) == _PLAIN_NUMBERS.get(wanted)

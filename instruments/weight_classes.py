"""The maximum permissible errors of weights (OIML R 111-1:2004), as two makers tabulate them."""

from decimal import Decimal

CLASSES = ("E1", "E2", "F1", "F2", "M1")
# In mg, by nominal value in g, for each of the classes.
_LIMITS = {
    "0.001": "0.003 0.006 0.020 0.06 0.20",
    "0.002": "0.003 0.006 0.020 0.06 0.20",
    "0.005": "0.003 0.006 0.020 0.06 0.20",
    "0.01": "0.003 0.008 0.025 0.08 0.25",
    "0.02": "0.003 0.010 0.03 0.10 0.3",
    "0.05": "0.004 0.012 0.04 0.12 0.4",
    "0.1": "0.005 0.016 0.05 0.16 0.5",
    "0.2": "0.006 0.020 0.06 0.20 0.6",
    "0.5": "0.008 0.025 0.08 0.25 0.8",
    "1": "0.010 0.03 0.10 0.3 1.0",
    "2": "0.012 0.04 0.12 0.4 1.2",
    "5": "0.016 0.05 0.16 0.5 1.6",
    "10": "0.020 0.06 0.20 0.6 2.0",
    "20": "0.025 0.08 0.25 0.8 2.5",
    "50": "0.03 0.10 0.3 1.0 3.0",
    "100": "0.05 0.16 0.5 1.6 5.0",
    "200": "0.10 0.3 1.0 3.0 10",
    "500": "0.25 0.8 2.5 8.0 25",
    "1000": "0.5 1.6 5.0 16 50",
    "2000": "1.0 3.0 10 30 100",
    "5000": "2.5 8.0 25 80 250",
}


def class_tolerance(accuracy_class: str, grams: Decimal) -> Decimal | None:
    """In g, or None for a class or a size that the table lacks."""
    limits = _LIMITS.get(f"{grams.normalize():f}")
    if limits is None or accuracy_class not in CLASSES:
        return None
    return Decimal(limits.split()[CLASSES.index(accuracy_class)]).scaleb(-3)

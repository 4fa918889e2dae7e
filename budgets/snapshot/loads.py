"""Which of the picked weights make up a load."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate

from budgets.engine.format import Json
from budgets.snapshot.format import WeightData

# A real set needs a few dozen. One of odd sizes must not hold a page up.
MOST_TRIES = 20_000


@dataclass(frozen=True)
class Weight:
    description: WeightData  # for the snapshot
    figures: Json  # for the request

    @property
    def nominal(self) -> Decimal:
        return Decimal(self.description["nominal"])


def make_up(load: Decimal, weights: Sequence[Weight]) -> list[Weight] | None:
    """The largest that add up to it exactly; of equal ones, those given first."""
    falling = sorted(weights, key=lambda weight: -weight.nominal)
    still_to_come = list(accumulate(weight.nominal for weight in reversed(falling)))[::-1]
    tried: set[tuple[int, Decimal]] = set()
    pending: list[tuple[int, Decimal, list[Weight]]] = [(0, load, [])]
    while pending and len(tried) < MOST_TRIES:
        place, lacking, chosen = pending.pop()
        if not lacking:
            return chosen
        is_hopeless = place == len(falling) or not 0 < lacking <= still_to_come[place]
        if is_hopeless or (place, lacking) in tried:
            continue
        tried.add((place, lacking))
        weight = falling[place]
        pending.append((place + 1, lacking, chosen))
        pending.append((place + 1, lacking - weight.nominal, [*chosen, weight]))
    return None

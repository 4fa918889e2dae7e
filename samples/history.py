"""What a sampling point gave before."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from budgets.models import Result, Sample
from budgets.snapshot.format import Figures
from samples.models import Arrival, OutsideResult, SamplingPoint


@dataclass(frozen=True)
class Past:
    sample: Sample
    sampled_at: datetime
    figures: Figures
    # Blank for the lab's own approved result.
    source: str = ""


# By procedure, oldest first.
History = dict[str, list[Past]]


def history_of(point: SamplingPoint, most: int | None, before: datetime | None = None) -> History:
    """From its last `most` samples, or all. A result set aside or withdrawn is left out."""
    taken = point.arrivals.exclude(decision=Arrival.Decision.REFUSED).select_related("sample")
    if before:
        taken = taken.filter(sampled_at__lt=before)
    return _results_of(list(taken.order_by("-sampled_at", "-pk")[:most]))


def _results_of(taken: list[Arrival]) -> History:
    arrivals = {each.sample_id: each for each in taken}
    own = Result.objects.standing().filter(sample__in=arrivals, measurement__set_aside=None)
    outside = OutsideResult.objects.filter(sample__in=arrivals)
    found = [(each.sample_id, each.procedure_code, each.figures, "") for each in own]
    found += [(each.sample_id, each.procedure_code, each.figures, each.source) for each in outside]
    history: History = defaultdict(list)
    for sample_id, code, figures, source in found:
        arrival = arrivals[sample_id or 0]
        history[code].append(Past(arrival.sample, arrival.sampled_at, figures, source))
    return {code: sorted(past, key=lambda each: each.sampled_at) for code, past in history.items()}

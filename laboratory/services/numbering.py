"""Gapless numbers such as RE-2026-0001, restarting each year."""

from django.utils import timezone

from laboratory.models import Counter
from laboratory.writing import writing


def _counter(prefix: str) -> Counter:
    series = f"{prefix}-{timezone.localdate().year}"
    return Counter.objects.filter(series=series).first() or Counter(series=series)


def _following(counter: Counter) -> str:
    return f"{counter.series}-{counter.last + 1:04d}"


def next_number(prefix: str) -> str:
    """The number that `take_number` would give now."""
    return _following(_counter(prefix))


def take_number(prefix: str) -> str:
    """Call inside the `writing()` that saves the record, so that a failure gives it back."""
    with writing():
        counter = _counter(prefix)
        number = _following(counter)
        counter.last += 1
        counter.save()
    return number

"""Gapless numbers such as RE-2026-0001, restarting each year."""

import re

from django.utils import timezone
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.models import Counter, LostNumbers
from laboratory.restoring.models import UnsettledRestore
from laboratory.writing import writing

MOST_SKIPPED = 99_999


def _counter(prefix: str) -> Counter:
    series = f"{prefix}-{timezone.localdate().year}"
    return Counter.objects.filter(series=series).first() or Counter(series=series)


def _following(counter: Counter) -> str:
    return f"{counter.series}-{counter.last + 1:04d}"


def next_number(prefix: str, ahead: int = 0) -> str:
    """The number that `take_number` would give now, or after `ahead` others."""
    counter = _counter(prefix)
    counter.last += ahead
    return _following(counter)


def take_number(prefix: str) -> str:
    """Call inside the `writing()` that saves the record, so that a failure gives it back."""
    with writing():
        counter = _counter(prefix)
        number = _following(counter)
        counter.last += 1
        counter.save()
    return number


def continue_at(prefix: str, number: str) -> None:
    """Make `number`, whole or as its last digits, the next one. The gap goes on record."""
    with writing():
        counter = _counter(prefix)
        match = re.fullmatch(rf"({counter.series}-)?([0-9]{{1,9}})", number.strip().upper())
        last = int(match[2]) - 1 if match else -1
        if not 0 <= last - counter.last <= MOST_SKIPPED:
            highest = f"{counter.series}-{counter.last + MOST_SKIPPED + 1}"
            message = _("Give a number from %(first)s to %(last)s.")
            message %= {"first": _following(counter), "last": highest}
            raise Refused(message, code="out-of-range", field=prefix)
        if last > counter.last:
            LostNumbers.objects.create(series=counter.series, first=counter.last + 1, last=last)
            counter.last = last
            counter.save()


def lost_places(series: str) -> set[int]:
    gaps = LostNumbers.objects.filter(series=series)
    return {place for gap in gaps for place in range(gap.first, gap.last + 1)}


def require_settled() -> None:
    if UnsettledRestore.objects.exists():
        message = _(
            "The records were restored from a backup, and customers may hold later documents. "
            "Nothing is issued until a quality manager confirms the next numbers, from the home "
            "page."
        )
        raise Refused(message, code="blocked")

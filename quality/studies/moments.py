"""When a procedure's U is tested against its controls.

Each test doubts about 1 % of sound procedures, so a test after every run would soon doubt them
all. No run is tested twice, and the tests are spaced in time as well.
"""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

WINDOW = 20
SPACING = timedelta(weeks=10)


def next_day(last_test: date, controls: int) -> date:
    """A procedure with several control samples tests each less often."""
    return last_test + SPACING * max(controls, 1)


def windows(days: Sequence[date], last_test: date | None, controls: int = 1) -> Iterator[slice]:
    """The runs of each test that is due. `days` are those of the runs since the last, in order."""
    first = 0
    for place, day in enumerate(days):
        is_time = last_test is None or day >= next_day(last_test, controls)
        if is_time and place + 1 - first >= WINDOW:
            yield slice(place + 1 - WINDOW, place + 1)
            first, last_test = place + 1, day

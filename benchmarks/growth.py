"""Time and memory with ten times the readings, points or samples.

    python -m benchmarks.growth

Each figure is the best of three, with no result remembered from before. Memory is the peak that
tracemalloc sees, in a run of its own. It exits with 1 if anything grows over twelvefold.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from itertools import count
from typing import Any

from benchmarks.database import throwaway_database

ABOUT_TEN = 12
Work = Callable[[], object]


def cost(work: Work) -> tuple[float, float]:
    """Milliseconds and megabytes."""
    from budgets.snapshot.evaluating import _remembered

    times = []
    for _ in range(3):
        _remembered.cache_clear()
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    _remembered.cache_clear()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak / 1e6


def works(lab: Any, worksheet: Any) -> dict[str, Work]:
    from benchmarks.worksheets import entry, signed_in
    from budgets.worksheets.services.review import recall
    from budgets.worksheets.services.submitting import submit

    client = signed_in(lab.analyst)
    row = worksheet.stages.all()[0].measurements.all()[0]
    first, turns = row.readings.get(path="readings", position=0).value, count(1)

    def open_page() -> None:
        succeeded(client.get(worksheet.get_absolute_url()))

    def type_reading() -> None:
        address, body = entry(row, 0, f"{first}0{next(turns):02}")
        succeeded(client.post(address, body, content_type="application/json"))

    def submit_and_recall() -> None:
        submit(user=lab.analyst, worksheet=worksheet)
        recall(user=lab.analyst, worksheet=worksheet, comment="Again.")

    return {"open": open_page, "type": type_reading, "submit": submit_and_recall}


def succeeded(response: Any) -> None:
    if response.status_code != 200:
        raise RuntimeError(f"The server answered {response.status_code}")


def compare(name: str, small: dict[str, Work], large: dict[str, Work]) -> float:
    """Print a line for each work, and give the largest ratio."""
    ratios = []
    for work in small:
        (quick, light), (slow, heavy) = cost(small[work]), cost(large[work])
        ratios += [slow / quick, heavy / light]
        times = f"{quick:7.0f} ms{slow:7.0f} ms{slow / quick:6.1f}×"
        sizes = f"{light:7.1f} MB{heavy:7.1f} MB{heavy / light:6.1f}×"
        print(f"{name:22}{work:8}{times}{sizes}", flush=True)
    return max(ratios)


def main() -> int:
    with throwaway_database():
        from benchmarks.worksheets import SmallLab

        lab = SmallLab()
        pairs = {
            "20 → 200 readings": (lab.batch(5, readings=20), lab.batch(5, readings=200)),
            "30 → 300 points": (lab.calibration(30), lab.calibration(300)),
            "20 → 200 samples": (lab.batch(20), lab.batch(200)),
        }
        worst = max(
            compare(name, works(lab, small), works(lab, large))
            for name, (small, large) in pairs.items()
        )
    return 1 if worst > ABOUT_TEN else 0


if __name__ == "__main__":
    sys.exit(main())

"""A reading saved and the page's result updated, on a calibration of 30 points.

    python -m benchmarks.entry                          on SQLite
    scripts/with-postgres python -m benchmarks.entry    on PostgreSQL

A real server answers on loopback. The time holds the transaction, the budget and its HTML. No
text is typed twice, so the engine always has work to do. It exits with 1 if the target is missed.
"""

import statistics
import sys
import time
from decimal import Decimal

from benchmarks.database import throwaway_database
from benchmarks.server import Browser, serving

TARGET_MS = 100
POINTS = 30
ENTRIES = 900


def time_entries(port: int) -> list[float]:
    from benchmarks.worksheets import SmallLab, electrical_rows, entry, signed_in

    lab = SmallLab()
    worksheet = lab.calibration(POINTS)
    rows = list(electrical_rows(worksheet))
    browser = Browser(signed_in(lab.analyst))
    times = []
    for number in range(ENTRIES):
        turn, place = divmod(number, len(rows))
        row = rows[place]
        address, body = entry(row, turn % 3, f"{row.nominal + Decimal(turn + 1) / 10000:.4f}")
        start = time.perf_counter()
        answer = browser.post(port, address, body)
        times.append(1000 * (time.perf_counter() - start))
        if "±" not in answer["html"]["summary"]:
            raise RuntimeError(f"No result came back: {answer['html']['summary']}")
    return times


def main() -> int:
    with throwaway_database(), serving() as port:
        times = time_entries(port)
    slow = statistics.quantiles(times, n=20)[-1]
    print(f"{len(times)} readings: median {statistics.median(times):.0f} ms,", end=" ")
    print(f"95 % within {slow:.0f} ms, slowest {max(times):.0f} ms")
    return 1 if slow > TARGET_MS else 0


if __name__ == "__main__":
    sys.exit(main())

"""A reading saved and the page's result updated, on a calibration of 30 points.

    python -m benchmarks.entry                          on SQLite
    scripts/with-postgres python -m benchmarks.entry    on PostgreSQL

A real server answers on loopback. The time holds the transaction, the budget and its HTML. No
text is typed twice, so the engine always has work to do.
An empty request, which only finds who is signed in, is timed between the readings.
"""

import statistics
import time
from decimal import Decimal

from benchmarks.database import throwaway_database
from benchmarks.server import Browser, serving

POINTS = 30
ENTRIES = 900


def time_entries(port: int) -> tuple[list[float], list[float]]:
    from benchmarks.worksheets import SmallLab, electrical_rows, entry, signed_in

    lab = SmallLab()
    worksheet = lab.calibration(POINTS)
    rows = list(electrical_rows(worksheet))
    browser = Browser(signed_in(lab.analyst))
    times, empty = [], []
    for number in range(ENTRIES):
        turn, place = divmod(number, len(rows))
        row = rows[place]
        address, body = entry(row, turn % 3, f"{row.nominal + Decimal(turn + 1) / 10000:.4f}")
        start = time.perf_counter()
        answer = browser.post(port, address, body)
        times.append(1000 * (time.perf_counter() - start))
        if "±" not in answer["html"]["summary"]:
            raise RuntimeError(f"No result came back: {answer['html']['summary']}")
        if number % 10 == 0:
            start = time.perf_counter()
            browser.ask_nothing(port, address)
            empty.append(1000 * (time.perf_counter() - start))
    return times, empty


def main() -> None:
    with throwaway_database(), serving() as port:
        times, empty = time_entries(port)
    slow = statistics.quantiles(times, n=20)[-1]
    print(f"{len(times)} readings: median {statistics.median(times):.0f} ms,", end=" ")
    print(f"95 % within {slow:.0f} ms, slowest {max(times):.0f} ms")
    multiple = statistics.median(times) / statistics.median(empty)
    print(f"An empty request: {statistics.median(empty):.1f} ms. A reading: {multiple:.1f}× that.")


if __name__ == "__main__":
    main()

"""Pages and API lists at 1,000 and at 100,000 worksheets: their time and their queries.

    python -m benchmarks.scale                          on SQLite
    scripts/with-postgres python -m benchmarks.scale    on PostgreSQL

Two throwaway databases answer each address in turn, so that a busy machine slows both alike.
It exits with 1 if an address takes over 1.5 times as long, or makes more queries.
"""

import argparse
import shutil
import statistics
import sys
import time
from typing import Any

from django.db import connection, connections
from django.test.utils import CaptureQueriesContext

from benchmarks.database import throwaway_database

TARGET = 1.5
SMALL = 1000


def build_lab() -> None:
    from benchmarks.history import prepare
    from labincerteza.demo import build_demo

    build_demo()
    prepare()


def copy_database(name: str) -> Any:
    """A connection to a copy of the database in use."""
    connection.close()
    other = connection.copy()
    original = connection.settings_dict["NAME"]
    other.settings_dict["NAME"] = f"{original}_{name}"
    if connection.vendor == "sqlite":
        shutil.copy(original, other.settings_dict["NAME"])
    else:
        with connection.cursor() as cursor:
            cursor.execute(f'CREATE DATABASE "{original}_{name}" TEMPLATE "{original}"')
        connection.close()
    return other


def fill(database: Any, worksheets: int) -> None:
    from benchmarks.history import History
    from budgets.models import Worksheet

    connections["default"] = database
    start = time.perf_counter()
    with connection.constraint_checks_disabled():
        History(worksheets).write()
    if connection.vendor == "postgresql":
        # What autovacuum does by itself. SQLite is left as a lab has it, with no statistics.
        connection.cursor().execute("VACUUM ANALYZE")
    print(f"{Worksheet.objects.count()} worksheets in {time.perf_counter() - start:.0f} s")


def measure(client: Any, address: str, databases: list[Any], repeats: int) -> list[Any]:
    """The median milliseconds and the number of queries, for each database."""
    times: list[list[float]] = [[] for _ in databases]
    counts = []
    for database in databases:
        connections["default"] = database
        client.get(address)
        with CaptureQueriesContext(database) as queries:
            status = client.get(address).status_code
        if status != 200:
            raise RuntimeError(f"{address} answered {status}")
        counts.append(len(queries))
    for _ in range(repeats):
        for database, own in zip(databases, times, strict=True):
            connections["default"] = database
            start = time.perf_counter()
            client.get(address)
            own.append(1000 * (time.perf_counter() - start))
    return list(zip(map(statistics.median, times), counts, strict=True))


def compare(clients: dict[str, Any], pages: list[Any], databases: list[Any], repeats: int) -> int:
    """Print the table, and give the number of addresses that miss the target."""
    print(f"{'':34}{'small':>10}{'large':>10}{'ratio':>7}  queries")
    misses = 0
    for caller, name, address in pages:
        (small, few), (large, many) = measure(clients[caller], address, databases, repeats)
        is_missed = large > TARGET * small or many > few
        misses += is_missed
        figures = f"{small:7.1f} ms{large:7.1f} ms{large / small:7.2f}  {few:3} {many:3}"
        print(f"{name:34}{figures}{'  missed' if is_missed else ''}", flush=True)
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worksheets", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    with throwaway_database():
        from benchmarks.pages import addresses, sign_in

        build_lab()
        clients, pages = sign_in(), addresses()
        databases = [copy_database(name) for name in ("small", "large")]
        for database, size in zip(databases, (SMALL, options.worksheets), strict=True):
            fill(database, size)
        misses = compare(clients, pages, databases, options.repeats)
        for database in databases:
            database.close()
    print(f"{misses} of {len(pages)} addresses miss the target.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())

"""Twenty analysts type at once for a minute, into real servers on loopback.

    python -m benchmarks.crowd                          on SQLite, one server process
    scripts/with-postgres python -m benchmarks.crowd    on PostgreSQL, two server processes

Each has a batch of 20 samples, and types a reading into a blank cell about once a second, to one
server and then the other. Afterwards every reading sent must be in the database under its
typist's name, and `verify_records` must pass. It exits with 1 otherwise.
"""

import argparse
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.client import HTTPException
from itertools import count
from typing import Any

from django.core.management import call_command
from django.db import connection

from benchmarks.database import throwaway_database
from benchmarks.server import Browser, serving

ANALYSTS = 20
SAMPLES = 20


class Analyst:
    def __init__(self, lab: Any, number: int) -> None:
        from benchmarks.worksheets import signed_in
        from tests.support import make_user

        self.user = make_user(f"analyst{number}", "analyst")
        worksheet = lab.batch(SAMPLES, readings=0)
        self.rows = list(worksheet.stages.get().measurements.all())
        self.browser = Browser(signed_in(self.user))
        self.chance = random.Random(number)
        self.sent: set[tuple[int, int, str]] = set()
        self.waits: list[float] = []
        self.errors: list[str] = []

    def type_until(self, end: float, pause: float, ports: list[int]) -> None:
        from benchmarks.worksheets import entry

        for number in count():
            time.sleep(self.chance.uniform(0.5, 1.5) * pause)
            if time.monotonic() > end:
                return
            position, place = divmod(number, len(self.rows))
            row, text = self.rows[place], f"113,{self.chance.randrange(10)}"
            self.sent.add((row.pk, position, text))
            self.post(ports[number % len(ports)], *entry(row, position, text))

    def post(self, port: int, address: str, body: dict[str, Any]) -> None:
        start = time.perf_counter()
        try:
            self.browser.post(port, address, body)
        except (OSError, HTTPException) as error:
            self.errors.append(repr(error))
        self.waits.append(1000 * (time.perf_counter() - start))

    def lost(self) -> int:
        from budgets.models import Reading

        stored = Reading.objects.filter(entered_by=self.user, value__isnull=False)
        return len(self.sent - set(stored.values_list("measurement", "position", "text")))


class Issuer:
    """A manager who issues many reports at once, while the others type."""

    def __init__(self, lab: Any, count: int) -> None:
        from benchmarks.worksheets import signed_in
        from reports.services.ready import ready_samples
        from tests.builders import submit_and_approve

        for start in range(0, count, SAMPLES):
            submit_and_approve(lab.batch(min(SAMPLES, count - start)), lab.analyst, lab.manager)
        self.keys = [each.key for each in ready_samples()]
        self.browser = Browser(signed_in(lab.manager))

    def issue(self, port: int) -> None:
        from tests.support import PASSWORD

        start, fields = time.monotonic(), {"items": self.keys, "password": PASSWORD}
        steps = self.browser.stream(port, "/documents/new/reports/", fields)
        done = sum(step["is_done"] for step in steps)
        print(f"{done} of {len(self.keys)} reports issued in {time.monotonic() - start:.0f} s")


def run(analysts: list[Analyst], seconds: float, pause: float, issuer: Issuer | None) -> None:
    processes = 2 if connection.vendor == "postgresql" else 1
    with ExitStack() as stack, ThreadPoolExecutor(len(analysts) + 1) as pool:
        ports = [stack.enter_context(serving()) for _ in range(processes)]
        end = time.monotonic() + seconds
        issuing = pool.submit(issuer.issue, ports[0]) if issuer else None
        list(pool.map(lambda analyst: analyst.type_until(end, pause, ports), analysts))
        if issuing:
            issuing.result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pause", type=float, default=1, help="between readings; 0 for flat out")
    parser.add_argument("--reports", type=int, default=0, help="issued meanwhile; 100 at most")
    options = parser.parse_args()
    with throwaway_database():
        from benchmarks.worksheets import SmallLab

        lab = SmallLab()
        analysts = [Analyst(lab, number) for number in range(ANALYSTS)]
        issuer = Issuer(lab, options.reports) if options.reports else None
        run(analysts, options.seconds, options.pause, issuer)
        waits = [wait for analyst in analysts for wait in analyst.waits]
        errors = [error for analyst in analysts for error in analyst.errors]
        lost = sum(analyst.lost() for analyst in analysts)
        print(f"{len(waits)} readings, {len(errors)} errors, {lost} lost", *set(errors))
        slow = statistics.quantiles(waits, n=20)[-1]
        print(f"Answers: median {statistics.median(waits):.0f} ms, 95 % within {slow:.0f} ms")
        call_command("verify_records")
    return 1 if errors or lost else 0


if __name__ == "__main__":
    sys.exit(main())

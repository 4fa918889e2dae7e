"""How long a warm process takes to issue each of the demo's calibration certificates.

    python -m benchmarks.certificate                          on SQLite
    scripts/with-postgres python -m benchmarks.certificate    on PostgreSQL

It times all of issuing, unsigned: the checks, the PDF, its attachments and the transaction. Each
round amends the last, in Portuguese. The figure is processor time, which a busy machine
disturbs less than it does the clock.
"""

import argparse
import gc
import statistics
import time
from typing import Any

import pypdfium2

from benchmarks.database import throwaway_database


def amend(document: Any) -> Any:
    from reports.order import Order
    from reports.services.issuing import issue

    results = list(document.results.all())
    order = Order(results=results, replaces=document, changes="Nada.", reason="Medição.")
    return issue(user=document.issued_by, order=order)


def measure(document: Any, rounds: int) -> tuple[Any, list[float], list[float]]:
    """The last document, and each round's seconds by the clock and of the processor."""
    document = amend(document)
    clock, processor = [], []
    for _ in range(rounds):
        began, used = time.perf_counter(), time.process_time()
        document = amend(document)
        # Collecting is put off during a layout, and belongs to its cost.
        gc.collect(1)
        clock.append(time.perf_counter() - began)
        processor.append(time.process_time() - used)
    return document, clock, processor


def report(rounds: int) -> None:
    from labincerteza.demo import build_demo
    from reports.models import Document, Kind

    build_demo()
    print(f"Medians of {rounds} rounds, in seconds")
    print(f"{'':12}{'results':>8}{'pages':>7}{'clock':>8}{'processor':>11}{'its least':>11}")
    for original in list(Document.objects.filter(kind=Kind.CERTIFICATE)):
        document, clock, processor = measure(original, rounds)
        pages = len(pypdfium2.PdfDocument(bytes(document.pdf.content)))
        code = document.content["worksheets"][0]["procedure"]["code"]
        median = statistics.median(processor)
        sizes = f"{code:12}{document.results.count():8}{pages:7}"
        print(f"{sizes}{statistics.median(clock):8.2f}{median:11.2f}{min(processor):11.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Times the issue of calibration certificates.")
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    with throwaway_database():
        report(rounds)


if __name__ == "__main__":
    main()

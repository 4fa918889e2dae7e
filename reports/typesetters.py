"""Processes that lay PDFs out for the server, so that nobody's typing waits for a layout."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

# Each takes about 150 MB, and starts only when it is first needed.
COUNT = min(os.cpu_count() or 1, 4)
_pools: list[ProcessPoolExecutor] = []
_renewing = threading.Lock()


def employ() -> None:
    """Until this is called, as in a command or a test, PDFs are laid out in the caller."""
    _pools[:] = [ProcessPoolExecutor(COUNT, multiprocessing.get_context("spawn"), _start)]


def at_once() -> int:
    return COUNT if _pools else 1


def _start() -> None:
    # Ctrl+C reaches every process, and the server may still need this one to finish a request.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(19)
    threading.Thread(target=_end_with_the_server, daemon=True).start()


def _end_with_the_server() -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    os._exit(0)


def run(work: Callable[[], bytes]) -> bytes:
    """`work` must pickle. If a process has died, they are all replaced and it is done here."""
    for pool in _pools[:]:
        try:
            return pool.submit(work).result()
        except BrokenProcessPool:
            with _renewing:
                if pool in _pools:
                    employ()
    return work()

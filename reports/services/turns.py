"""One document is issued at a time, across threads and processes.

A PDF bears its number, so the number must be known before the slow rendering starts. The write
lock cannot be held that long, or nobody could type. So issuers queue here instead. Both kinds of
lock are let go by the system if the process dies.
"""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.db import connection

from laboratory.services.numbering import require_settled
from laboratory.writing import POSTGRES_WRITE_LOCK

POSTGRES_ISSUE_LOCK = POSTGRES_WRITE_LOCK + 1
LONGEST_WAIT_SECONDS = 600
_in_this_process = threading.Lock()


@contextmanager
def turn_to_issue() -> Iterator[None]:
    """Take it before the write lock, never inside `writing`: the other order would deadlock."""
    require_settled()
    among_processes = _postgres_lock if connection.vendor == "postgresql" else _file_lock
    with _in_this_process, among_processes():
        yield


@contextmanager
def _postgres_lock() -> Iterator[None]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [POSTGRES_ISSUE_LOCK])
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [POSTGRES_ISSUE_LOCK])


@contextmanager
def _file_lock() -> Iterator[None]:
    """An empty database beside the lab's, because SQLite locks files alike on every system."""
    path = f"{connection.settings_dict['NAME']}-issuing"
    with closing(sqlite3.connect(path, timeout=LONGEST_WAIT_SECONDS)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield

"""Locks among the processes that serve one lab. The system lets go of one if its holder dies."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass

from django.db import connection

LONGEST_WAIT_SECONDS = 3600


@dataclass(frozen=True)
class ProcessLock:
    # PostgreSQL's advisory lock; or, beside SQLite's file, the ending of another's name.
    number: int
    ending: str

    def held(self, *, wait: bool = True) -> AbstractContextManager[bool]:
        """Gives False if it is not to wait, and someone else has it."""
        return self._advisory(wait) if connection.vendor == "postgresql" else self._on_file(wait)

    @contextmanager
    def _advisory(self, wait: bool) -> Iterator[bool]:
        function = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [self.number])
            is_ours = wait or cursor.fetchone()[0]
        try:
            yield is_ours
        finally:
            if is_ours:
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_unlock(%s)", [self.number])

    @contextmanager
    def _on_file(self, wait: bool) -> Iterator[bool]:
        """An empty database, because SQLite locks files alike on every system."""
        path = f"{connection.settings_dict['NAME']}{self.ending}"
        with closing(sqlite3.connect(path, timeout=LONGEST_WAIT_SECONDS if wait else 0)) as lock:
            is_ours = True
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if wait or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                is_ours = False
            yield is_ours

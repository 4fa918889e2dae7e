"""The one way to write: a transaction that holds the lab's write lock, on behalf of someone.

Writers take turns on both databases. That gives the audit trail one order to chain, makes
numbering gapless, and lets a service check and then change a record with no race between.
Keep slow work (Monte Carlo, PDF rendering, password hashing) outside.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from django.db import connection, transaction

POSTGRES_WRITE_LOCK = 17025


@dataclass(frozen=True)
class Actor:
    user: Any
    channel: str  # "page", "api", "import" or "command"
    reason: str = ""


NOBODY = Actor(user=None, channel="command")
current_actor: ContextVar[Actor] = ContextVar("actor", default=NOBODY)
_is_writing: ContextVar[bool] = ContextVar("is_writing", default=False)
# SQLite's own waiting polls and can starve a writer; threads of one process queue here first.
_sqlite_turn = threading.Lock()


def is_writing() -> bool:
    return _is_writing.get()


@contextmanager
def acting(user: Any = None, *, channel: str = "", reason: str = "") -> Iterator[None]:
    """Name who is behind the writes inside. What is left out is kept from the caller."""
    outer = current_actor.get()
    actor = Actor(
        user=outer.user if user is None else user,
        channel=channel or outer.channel,
        reason=reason or outer.reason,
    )
    token = current_actor.set(actor)
    try:
        yield
    finally:
        current_actor.reset(token)


@contextmanager
def writing(user: Any = None, *, reason: str = "", savepoint: bool = True) -> Iterator[None]:
    """All or nothing, one writer at a time. `reason` goes into the audit trail."""
    outermost = not is_writing()
    turn = _sqlite_turn if outermost and connection.vendor == "sqlite" else nullcontext()
    token = _is_writing.set(True)
    try:
        with turn, acting(user, reason=reason), transaction.atomic(savepoint=savepoint):
            if outermost and connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [POSTGRES_WRITE_LOCK])
            yield
    finally:
        _is_writing.reset(token)

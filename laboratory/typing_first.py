"""Whoever types is answered before a batch goes on.

Python runs one thread at a time. So answers end sooner if they take turns than if they mingle, and
a batch that works in the gaps between them delays them little.
"""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from django.db import connection

from laboratory.writing import is_writing

# So that a batch still moves on however much is typed.
LONGEST_WAIT_SECONDS = 0.25
turn_to_answer = threading.Lock()


def giving_way() -> AbstractContextManager[None]:
    """Each query inside waits for the answers that are under way."""
    return connection.execute_wrapper(_after_the_answers)


def _after_the_answers(execute: Callable[..., Any], *query: Any) -> Any:
    # A writer must not wait: those answers are waiting for its lock.
    if not is_writing() and turn_to_answer.acquire(timeout=LONGEST_WAIT_SECONDS):
        turn_to_answer.release()
    return execute(*query)

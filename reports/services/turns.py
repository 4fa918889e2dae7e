"""One document is issued at a time, across threads and processes.

A PDF bears its number, so the number must be known before the slow rendering starts. The write
lock cannot be held that long, or nobody could type. So issuers queue here instead.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from laboratory.locks import LONGEST_WAIT_SECONDS as LONGEST_WAIT_SECONDS
from laboratory.locks import ProcessLock
from laboratory.services.numbering import require_settled
from laboratory.writing import POSTGRES_WRITE_LOCK

POSTGRES_ISSUE_LOCK = POSTGRES_WRITE_LOCK + 1
_in_this_process = threading.Lock()


@contextmanager
def turn_to_issue() -> Iterator[None]:
    """Take it before the write lock, never inside `writing`: the other order would deadlock."""
    require_settled()
    with _in_this_process, ProcessLock(POSTGRES_ISSUE_LOCK, "-issuing").held():
        yield

"""How the API's own code says no. A service's `Refused` is answered in the same shape."""

from collections.abc import Iterator
from contextlib import contextmanager

from laboratory.errors import Refused


class Rejected(Exception):
    """The call cannot be taken as it was made, whatever the lab's rules say."""

    def __init__(self, status: int, code: str, message: str, path: str = "") -> None:
        super().__init__(message)
        self.status, self.code, self.message, self.path = status, code, message, path


@contextmanager
def at(path: str) -> Iterator[None]:
    """Place what a service refuses inside at this path of the request's body."""
    try:
        yield
    except Refused as refusal:
        refusal.field = path
        raise

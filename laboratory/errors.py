"""How a service says no. Pages and the API show the same reason."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Refused(Exception):
    """A rule forbids the change. The message is translated and says what to do."""

    def __init__(self, message: "StrOrPromise", *, code: str = "refused", field: str = "") -> None:
        super().__init__(str(message))
        self.message = str(message)
        self.code = code
        self.field = field


class Stale(Refused):
    """The record changed after the caller read it."""

    def __init__(self, message: "StrOrPromise") -> None:
        super().__init__(message, code="stale")

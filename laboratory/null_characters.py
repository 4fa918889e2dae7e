"""PostgreSQL cannot store or compare the NUL character, so no request takes one to a database.

Forms refuse it beside their field. This catches every other way in, on both databases alike.
"""

from collections.abc import Callable
from typing import Any

from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.utils.translation import gettext as _

from laboratory.errors import Refused


class NullCharacter(Refused):
    def __init__(self, field: str = "") -> None:
        message = _("The text holds an invisible null character. Type it again, without pasting.")
        super().__init__(message, code="invalid", field=field)


def _holds_null(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_holds_null, value))
    return isinstance(value, str) and "\0" in value


def _guarded(execute: Callable[..., Any], sql: str, params: Any, *more: Any) -> Any:
    if _holds_null(params):
        raise NullCharacter
    return execute(sql, params, *more)


class RefuseNullCharacters:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with connection.execute_wrapper(_guarded):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """For a view that expects no refusal, such as a list's."""
        if not isinstance(error, NullCharacter):
            return None
        return HttpResponseBadRequest(error.message, content_type="text/plain; charset=utf-8")

"""Every failure, from any layer, in one shape: {"errors": [{"path", "code", "message"}]}."""

import logging
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import TooManyFieldsSent
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.settings import api_settings

from budgets.engine.problems import join_path
from labincerteza.api.problems import Rejected
from laboratory.errors import Refused

logger = logging.getLogger(__name__)

MOST_ERRORS = 50
# By the code of a service's refusal. Any other is a fault of the request: 400.
STATUSES = {
    "forbidden": 403,
    "blocked": 409,
    "duplicate": 409,
    "void": 409,
    "wrong-state": 409,
    "stale": 412,
    "file-size": 413,
}
# The framework's codes under names of our own, which no upgrade can change.
CODES = {
    "blank": "required",
    "empty": "required",
    "null": "required",
    "required": "required",
    "does_not_exist": "not-found",
    "not-found": "not-found",
    "decision-needed": "decision-needed",
    "max_length": "too-long",
    "max_value": "out-of-range",
    "min_value": "out-of-range",
    "below-one": "out-of-range",
    "negative": "out-of-range",
    "not-positive": "out-of-range",
    "ancient-date": "out-of-range",
    "future-date": "out-of-range",
    "not-a-number": "not-a-number",
    "read-only": "read-only",
    "unknown-key": "unknown-key",
}


def answer_error(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, exceptions.ValidationError):
        return Response({"errors": list(islice(_flatten(error.detail), MOST_ERRORS))}, 400)
    rejected = _as_rejected(error)
    problem = {"path": rejected.path, "code": rejected.code, "message": rejected.message}
    response = Response({"errors": [problem]}, rejected.status)
    if rejected.status == 401:
        response["WWW-Authenticate"] = "Bearer"
    if isinstance(error, exceptions.Throttled):
        response["Retry-After"] = str(math.ceil(getattr(error, "wait", None) or 1))
    return response


def _as_rejected(error: Exception) -> Rejected:
    match error:
        case Rejected():
            return error
        case Refused():
            return Rejected(STATUSES.get(error.code, 400), error.code, error.message, error.field)
        case Http404():
            return Rejected(404, "not-found", _("There is no such record."))
        case exceptions.MethodNotAllowed():
            return Rejected(405, "method-not-allowed", _("This address does not take that method."))
        case exceptions.UnsupportedMediaType():
            message = _("Send JSON, with the header “Content-Type: application/json”.")
            return Rejected(415, "unsupported-media-type", message)
        case exceptions.Throttled():
            message = _("Too many calls. Wait for the seconds given in Retry-After.")
            return Rejected(429, "rate-limit", message)
        case TooManyFieldsSent():
            return Rejected(400, "too-many", _("The address has too many parameters."))
    logger.error("The API failed", exc_info=error)
    return Rejected(500, "server-error", _("The server failed. The cause is in its log."))


def _flatten(detail: Any, path: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = "" if key == api_settings.NON_FIELD_ERRORS_KEY else key
            yield from _flatten(inner, join_path(path, step))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else join_path(path, index))
    else:
        yield {"path": path, "code": CODES.get(detail.code, "invalid"), "message": str(detail)}

"""Reading a request's body, within a size."""

from collections.abc import Iterable
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from budgets.methods.strict_json import UnreadableJSON, read_json
from budgets.snapshot.wording import sentence
from labincerteza.api.problems import Rejected
from laboratory.services.files import KINDS, MEGABYTE

JSON_MEGABYTES = 5


def _read(stream: IO[bytes], megabytes: int) -> bytes:
    content = stream.read(megabytes * MEGABYTE + 1)
    if len(content) > megabytes * MEGABYTE:
        message = _("The body is larger than %(size)s MB.") % {"size": megabytes}
        raise Rejected(413, "too-large", message)
    return content


class StrictJson(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[bytes], media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            return read_json(_read(stream, JSON_MEGABYTES))
        except UnreadableJSON as error:
            message = sentence(error.message.as_json())
            raise Rejected(400, error.code, message, error.path) from error


class WholeFile(BaseParser):
    """The body is the file. Its type is judged later, by its content."""

    media_type = "*/*"

    def parse(self, stream: IO[bytes], media_type: Any = None, parser_context: Any = None) -> Any:
        return _read(stream, KINDS["pdf"].megabytes)


class IgnoreAccept(DefaultContentNegotiation):
    """Each address has one format, so a client that asks for a PDF still gets errors as JSON."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: Any = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type

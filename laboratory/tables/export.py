"""Lists as CSV that a Brazilian Excel opens correctly, whatever the language of the page."""

import csv
import datetime
import io
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
CHUNK = 64 * 1024


def csv_response(
    name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]
) -> StreamingHttpResponse:
    """Pass numbers as Decimal, int or float, and dates as dates: a str is always text."""
    chunks = _chunks(header, rows, translation.get_language())
    response = StreamingHttpResponse(chunks, content_type="text/csv; charset=utf-8")
    filename = name.removesuffix(".csv") + ".csv"
    response["Content-Disposition"] = content_disposition_header(True, filename) or ""
    return response


def _chunks(header: Sequence[Any], rows: Iterable[Sequence[Any]], language: str) -> Iterator[str]:
    buffer = io.StringIO()
    buffer.write("\ufeff")
    writer = csv.writer(buffer, delimiter=";")
    # The rows are made after the view has returned.
    with translation.override(language):
        writer.writerow(map(_field, header))
        for row in rows:
            writer.writerow(map(_field, row))
            if buffer.tell() > CHUNK:
                yield buffer.getvalue()
                buffer.seek(0)
                buffer.truncate()
    yield buffer.getvalue()


def _field(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, Decimal | int | float):
        return format(Decimal(str(value)), "f").replace(".", ",")
    if isinstance(value, datetime.datetime):
        local = timezone.localtime(value) if timezone.is_aware(value) else value
        return local.strftime("%d/%m/%Y %H:%M:%S")
    if isinstance(value, datetime.date):
        return value.strftime("%d/%m/%Y")
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text

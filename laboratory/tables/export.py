"""Lists as CSV that a Brazilian Excel opens correctly, whatever the language of the page."""

import csv
import datetime
import io
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.text import capfirst
from django.utils.translation import gettext as _

FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
CHUNK = 64 * 1024
BATCH = 500


def wants_csv(request: HttpRequest) -> bool:
    """A list's address with `format=csv` gives all the rows that its filters match."""
    return request.GET.get("format") == "csv"


def headings(model: type[Model], names: Sequence[str]) -> list[Any]:
    labels = {field.name: field.verbose_name for field in model._meta.fields}
    return [capfirst(labels[name]) for name in names]


def newest_first(records: QuerySet) -> Iterator[list[Any]]:
    """A long list in batches, so that neither memory nor an open cursor holds it all."""
    records = records.order_by("-pk")
    batch = list(records[:BATCH])
    while batch:
        yield batch
        batch = list(records.filter(pk__lt=batch[-1].pk)[:BATCH])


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

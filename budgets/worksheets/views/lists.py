"""The list of worksheets as CSV."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.translation import gettext as _

from budgets.models import Device, Measurement, Sample, Worksheet
from laboratory.tables.export import csv_response, headings, newest_first


def worksheets_csv(worksheets: QuerySet[Worksheet]) -> StreamingHttpResponse:
    names = ("number", "procedure", "state", "measured_on", "reference", "created_by")
    header = [*headings(Worksheet, names), _("Customers"), _("Samples or item")]
    return csv_response(_("Worksheets"), header, _lines(worksheets))


def _lines(worksheets: QuerySet[Worksheet]) -> Iterator[list[Any]]:
    for batch in newest_first(worksheets.select_related("procedure", "created_by")):
        items = _items(batch)
        for worksheet in batch:
            customers = dict.fromkeys(item.customer.name for item in items[worksheet.pk])
            yield [
                worksheet.number,
                worksheet.procedure,
                worksheet.get_state_display(),
                worksheet.measured_on,
                worksheet.reference,
                worksheet.created_by,
                " | ".join(customers),
                " | ".join(map(str, items[worksheet.pk])),
            ]


def _items(worksheets: list[Worksheet]) -> dict[int, list[Sample | Device]]:
    items: dict[int, list[Sample | Device]] = defaultdict(list)
    for device in Device.objects.filter(worksheet__in=worksheets).select_related("customer"):
        items[device.worksheet_id].append(device)
    rows = Measurement.objects.filter(stage__worksheet__in=worksheets)
    for row in rows.select_related("stage", "sample__customer"):
        if row.sample and row.sample not in items[row.stage.worksheet_id]:
            items[row.stage.worksheet_id].append(row.sample)
    return items

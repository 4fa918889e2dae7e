"""Tells the pages of lower apps which reports state a worksheet's rows."""

from collections.abc import Sequence

from django import template

from budgets.models import Measurement
from reports.models import CarriedResult, Document, is_valid

register = template.Library()


@register.filter
def with_reports(rows: Sequence[Measurement]) -> list[tuple[Measurement, Document | None]]:
    """Each row, with the valid document that states it."""
    carried = CarriedResult.objects.filter(is_valid("document"), result__measurement__in=rows)
    found = {
        each.result.measurement_id: each.document
        for each in carried.select_related("result", "document")
    }
    return [(row, found.get(row.pk)) for row in rows]

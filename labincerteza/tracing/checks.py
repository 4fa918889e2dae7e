"""The routine checks that were held against a record. If it was wrong, they prove nothing."""

from datetime import date
from typing import TypedDict

from django.db.models import Count, F, Max, Min, Q

from instruments.models import Instrument, IntermediateCheck
from labincerteza.tracing.reliance import Reach


class Checked(TypedDict):
    instrument: int
    code: str
    count: int
    first: date
    last: date


def checked_against(reach: Reach) -> list[Checked]:
    """One line for each instrument. A check's request names what it really used that day."""
    keys = [reach.record.key]
    if isinstance(reach.record, Instrument):
        keys += [certificate.key for certificate in reach.record.certificates.all()]
    used = _naming(keys) & Q(checked_on__range=(reach.since, reach.until))
    checks = IntermediateCheck.objects.filter(used | _naming(list(reach.own_certificates)))
    lines = checks.values("instrument", code=F("instrument__code")).annotate(
        count=Count("pk"), first=Min("checked_on"), last=Max("checked_on")
    )
    return list(lines.order_by("code"))


def _naming(keys: list[str]) -> Q:
    return Q(*(Q(request__contains=f'"{key}"') for key in keys), _connector=Q.OR)

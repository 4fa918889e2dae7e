"""Narrowing the list of worksheets, so that its first page is quick after years of work.

A few matches are quickest fetched by their ids. Many are quickest found by walking back from the
newest worksheet until the page is full. SQLite keeps no statistics to choose by, and would sort
every match, so the choice is made here.
"""

from django.db.models import Exists, OuterRef, QuerySet

from budgets.models import Device, Measurement, Procedure, Sample, Worksheet
from laboratory.models import Customer
from laboratory.queries import either_exists

FEW = 200


def of_procedure(worksheets: QuerySet[Worksheet], code: str) -> QuerySet[Worksheet]:
    versions = Procedure.objects.filter(code=code)
    ids = _first_ids(Worksheet.objects.filter(procedure__in=versions), "pk")
    if len(ids) < FEW:
        return worksheets.filter(pk__in=ids)
    return worksheets.filter(Exists(versions.filter(pk=OuterRef("procedure"))))


def of_customer(worksheets: QuerySet[Worksheet], customer: Customer) -> QuerySet[Worksheet]:
    rows = Measurement.objects.filter(sample__customer=customer)
    devices = Device.objects.filter(customer=customer)
    ids = _first_ids(rows, "stage__worksheet") + _first_ids(devices, "worksheet")
    if len(ids) < FEW:
        return worksheets.filter(pk__in=ids)
    # Nested, since a join would start from all of the customer's samples, for each worksheet.
    is_theirs = Exists(Sample.objects.filter(pk=OuterRef("sample"), customer=customer))
    tested = Measurement.objects.filter(is_theirs, stage__worksheet=OuterRef("pk"))
    return worksheets.filter(either_exists(tested, devices.filter(worksheet=OuterRef("pk"))))


def _first_ids(records: QuerySet, path: str) -> list[int]:
    return list(records.order_by().values_list(path, flat=True)[:FEW])

"""What the list and its export say of each worksheet that rests on a record."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from budgets.models import Measurement, Reliance, Result, Solution, Submission, Worksheet
from labincerteza.tracing.reliance import Reach
from laboratory.tables.export import BATCH
from reports.models import CarriedResult, Document, State


@dataclass
class Item:
    """A sample, a device or a solution."""

    name: str
    customer: str = ""
    documents: list[Document] = field(default_factory=list)


@dataclass
class Line:
    worksheet: Worksheet
    measured_on: date
    through: str
    # None for a draft.
    submission_id: int | None = None
    items: list[Item] = field(default_factory=list)

    @property
    def is_superseded(self) -> bool:
        return self.submission_id not in (None, self.worksheet.submission_id)

    @property
    def state(self) -> str:
        return _("Earlier approval") if self.is_superseded else self.worksheet.get_state_display()

    @property
    def customers(self) -> list[str]:
        return list(dict.fromkeys(item.customer for item in self.items if item.customer))

    @property
    def documents(self) -> list[Document]:
        return list(dict.fromkeys(each for item in self.items for each in item.documents))


def _worksheets(ids: list[int]) -> dict[int, Worksheet]:
    return Worksheet.objects.select_related("procedure", "device__customer").in_bulk(ids)


def draft_lines(reach: Reach) -> list[Line]:
    through = reach.drafts()
    drafts = sorted(_worksheets(list(through)).values(), key=lambda each: -each.pk)
    return _with_items([Line(each, each.measured_on, through[each.pk]) for each in drafts])


def submission_lines(reach: Reach, entries: list[Reliance]) -> list[Line]:
    submissions = Submission.objects.filter(pk__in=[entry.submission_id for entry in entries])
    owners = dict(submissions.values_list("pk", "worksheet"))
    worksheets = _worksheets(list(owners.values()))
    lines = []
    for entry in entries:
        certificate = reach.own_certificates.get(entry.record)
        number = certificate.number if certificate else ""
        through = " · ".join(filter(None, [entry.through, number]))
        worksheet = worksheets[owners[entry.submission_id]]
        lines.append(Line(worksheet, entry.measured_on, through, entry.submission_id))
    return _with_items(lines)


def _with_items(lines: list[Line]) -> list[Line]:
    ids = [line.worksheet.pk for line in lines]
    rows = _by_worksheet(
        Measurement.objects.filter(stage__worksheet__in=ids, sample__isnull=False).select_related(
            "stage", "sample__customer"
        ),
        lambda row: row.stage.worksheet_id,
    )
    carried = _by_worksheet(
        CarriedResult.objects.filter(result__worksheet__in=ids).select_related(
            "result", "document__customer", "document__replacement", "document__withdrawal"
        ),
        lambda each: each.result.worksheet_id,
    )
    made = Solution.objects.filter(result__worksheet__in=ids)
    solutions = dict(made.values_list("result__submission", "number"))
    results = Result.objects.filter(worksheet__in=ids)
    approved = set(results.values_list("submission", "measurement"))
    for line in lines:
        worksheet = line.worksheet
        stated = [each for each in carried[worksheet.pk] if _states(each, line)]
        if device := getattr(worksheet, "device", None):
            documents = list(dict.fromkeys(each.document for each in stated))
            line.items.append(Item(str(device), device.customer.name, documents))
        if line.submission_id in solutions:
            line.items.append(Item(solutions[line.submission_id]))
        for row in rows[worksheet.pk]:
            documents = [each.document for each in stated if each.result.measurement_id == row.pk]
            counts = not row.left_out_reason and not line.is_superseded
            if counts or documents or (line.submission_id, row.pk) in approved:
                # The document says who received the result, whatever was corrected since.
                customer = documents[-1].customer if documents else row.sample.customer
                line.items.append(Item(str(row.sample), customer.name, documents))
    return lines


def _states(carried: CarriedResult, line: Line) -> bool:
    """A document stays valid when its worksheet is approved again with the same results."""
    if carried.result.submission_id == line.submission_id:
        return True
    is_current = line.submission_id is not None and not line.is_superseded
    return is_current and carried.document.state == State.VALID


def _by_worksheet(records: Any, worksheet_id: Any) -> dict[int, list[Any]]:
    grouped = defaultdict(list)
    for record in records:
        grouped[worksheet_id(record)].append(record)
    return grouped


def export_header() -> list[str]:
    return [
        _("Worksheet"),
        _("Procedure"),
        _("Measured on"),
        _("State"),
        _("Through"),
        _("Item"),
        _("Customer"),
        _("Document"),
        _("State of the document"),
        _("Issued at"),
    ]


def export_rows(reach: Reach) -> Iterator[list[Any]]:
    """One for each item and document, so that a filter on the customer gives who is to be told."""
    for line in _all_lines(reach):
        worksheet = line.worksheet
        start = [worksheet.number, worksheet.procedure.title, line.measured_on, line.state]
        for item in line.items or [Item("")]:
            issued = [[each.number, each.state.label, each.issued_at] for each in item.documents]
            for document in issued or [[None, None, None]]:
                yield [*start, line.through, item.name, item.customer, *document]


def _all_lines(reach: Reach) -> Iterator[Line]:
    yield from draft_lines(reach)
    entries = reach.submissions()
    batch = list(entries[:BATCH])
    while batch:
        yield from submission_lines(reach, batch)
        day, pk = batch[-1].measured_on, batch[-1].pk
        after = entries.filter(Q(measured_on__lt=day) | Q(pk__lt=pk), measured_on__lte=day)
        batch = list(after[:BATCH])

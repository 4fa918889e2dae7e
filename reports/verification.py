"""Checks issued documents against the records behind them, for `verify_records`."""

from collections import defaultdict
from collections.abc import Iterator

from budgets.models import Result
from laboratory.canonical import canonical_json, sha256
from laboratory.models import Counter
from laboratory.services.numbering import lost_places
from reports.content import entries_of, statements_in
from reports.content.format import CertifiedRow, Content, ReportedResult
from reports.content.parts import describe_statement
from reports.content.samples import stage_and_row
from reports.models import Document
from reports.services.issuing import PREFIXES
from reports.services.results import with_snapshots

DOCUMENTS_AT_ONCE = 4


def check_documents() -> Iterator[str]:
    """One sentence for everything that differs."""
    documents = Document.objects.select_related("frozen", "pdf", "dcc", "replaces").order_by("pk")
    for document in documents.iterator(DOCUMENTS_AT_ONCE):
        for fault in _faults(document):
            yield f"{document.key} ({document.number}): {fault}."
    yield from _check_numbers()


def _faults(document: Document) -> Iterator[str]:
    for file in filter(None, (document.frozen, document.pdf, document.dcc)):
        if sha256(bytes(file.content)) != file.sha256:
            yield f"the file {file.name} does not match its hash"
    try:
        yield from _check_heading(document, document.content)
        yield from _check_results(document, document.content)
    except (ValueError, LookupError, TypeError, AssertionError):
        yield "its frozen content, or a snapshot behind it, cannot be read"


def _check_heading(document: Document, content: Content) -> Iterator[str]:
    replaced = document.replaces.number if document.replaces else None
    pairs = {
        "number": (document.number, content["number"]),
        "kind": (document.kind, content["kind"]),
        "accreditation": (document.is_accredited, content["accreditation"] is not None),
        "replaced document": (replaced, content["replaces"] and content["replaces"]["number"]),
    }
    for name, (recorded, frozen) in pairs.items():
        if recorded != frozen:
            yield f"its {name} is not the one in its frozen content"


def _check_results(document: Document, content: Content) -> Iterator[str]:
    results = with_snapshots(document.results.all())
    entries = {entry["id"]: entry for entry in entries_of(content)}
    if entries.keys() != {result.pk for result in results}:
        yield "the results listed for it are not those that it states"
        return
    approved = {result.submission.content.sha256 for result in results}
    if approved != {worksheet["sha256"] for worksheet in content["worksheets"]}:
        yield "the snapshots behind it are not those that it was issued from"
    for result in results:
        if not _is_as_approved(entries[result.pk], result):
            yield f"it does not state {result.key} as it was approved"


def _is_as_approved(entry: ReportedResult | CertifiedRow, result: Result) -> bool:
    _stage, row = stage_and_row(result)
    stated = statements_in(entry)
    approved = [describe_statement(each) for each in row["statements"][-len(stated) :]]
    return canonical_json(stated) == canonical_json(approved)


def _check_numbers() -> Iterator[str]:
    """Each series runs from 1 to its counter, with no gap but those that a restore left."""
    issued = defaultdict(set)
    for number in Document.objects.values_list("number", flat=True).iterator():
        series, _dash, place = number.rpartition("-")
        issued[series].add(place)
    for prefix in PREFIXES.values():
        for counter in Counter.objects.filter(series__startswith=f"{prefix}-"):
            places = set(range(1, counter.last + 1)) - lost_places(counter.series)
            taken = {f"{place:04d}" for place in places}
            for place in sorted(taken - issued.pop(counter.series, set())):
                yield f"{counter.series}-{place} was given out, but no document has that number."
    for series in issued:
        yield f"Documents are numbered in the series {series}, which has no counter."

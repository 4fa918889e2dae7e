"""Which approved results stand, and which of them still await a document."""

from collections.abc import Iterable, Sequence

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from budgets.models import Decision, Purpose, Result, Submission, Worksheet
from laboratory.canonical import canonical_json
from laboratory.models import Customer
from reports.content import entries_of
from reports.content.parts import describe_worksheet, without
from reports.content.samples import describe_result
from reports.content.symbol import is_in_scope
from reports.models import CarriedResult, Document, Kind, Reopening, is_valid
from samples.models import SetAside
from samples.services.tests import close_tests, reopen_tests


def reportable() -> QuerySet[Result]:
    """Results for customers whose worksheet has not been reopened since, less those set aside."""
    is_set_aside = Exists(SetAside.objects.filter(row=OuterRef("measurement")))
    return Result.objects.standing().filter(~is_set_aside, customer__isnull=False)


def results_of(worksheet: Worksheet) -> list[Result]:
    return list(reportable().filter(worksheet=worksheet))


def with_snapshots(results: Iterable[Result]) -> list[Result]:
    """Read afresh and in order, with each snapshot parsed once however many results share it."""
    found = list(Result.objects.filter(pk__in=[result.pk for result in results]))
    submissions = Submission.objects.select_related("content", "worksheet")
    shared = submissions.in_bulk({result.submission_id for result in found})
    for result in found:
        result.submission = shared[result.submission_id]
        result.worksheet = result.submission.worksheet
    return found


def _in_valid_documents() -> QuerySet[CarriedResult]:
    return CarriedResult.objects.filter(is_valid("document"))


def valid_carriers(results: Sequence[Result]) -> dict[int, CarriedResult]:
    """By row: where a valid document states that row, from this approval or an earlier one."""
    rows = [result.measurement_id for result in results]
    carried = _in_valid_documents().filter(result__measurement__in=rows)
    return {
        each.result.measurement_id: each for each in carried.select_related("result", "document")
    }


def not_yet_stated(results: Sequence[Result]) -> list[Result]:
    """Those that no valid document states as they now stand."""
    carriers = valid_carriers(results)
    waiting = [result for result in results if result.measurement_id not in carriers]
    approved_again = [
        result
        for result in results
        if result.measurement_id in carriers
        and carriers[result.measurement_id].result_id != result.pk
    ]
    waiting += [
        result
        for result in with_snapshots(approved_again)
        if not _is_unchanged(result, carriers[result.measurement_id])
    ]
    return sorted(waiting, key=lambda result: result.pk)


def _is_unchanged(result: Result, earlier: CarriedResult) -> bool:
    """Reopening a batch to correct one sample must not force every customer's report to change."""
    document = earlier.document
    if document.kind != Kind.TEST_REPORT or result.customer_id != document.customer_id:
        return False
    content = document.content
    stated = next(each for each in entries_of(content) if each["id"] == earlier.result_id)
    heading = next(each for each in content["worksheets"] if each["id"] == result.worksheet_id)
    sample_ids = set(document.results.values_list("sample", flat=True))
    approved = describe_result(result, with_budget=bool(stated["budget"]))
    if "statement" in stated and stated["statement"]["quantification_limit"] is None:
        # An earlier release printed none, which changes nothing that the document says.
        approved["statement"]["quantification_limit"] = None
    then = [without(stated, "id"), without(heading, "sha256", "engine_version")]
    now = [
        without(approved, "id"),
        without(describe_worksheet(result.submission, sample_ids), "sha256", "engine_version"),
    ]
    keeps_symbol = not document.is_accredited or is_in_scope(result)
    return keeps_symbol and canonical_json(then) == canonical_json(now)


def never_stated() -> QuerySet[Result]:
    """Results whose row is in no valid document. It reads only the worksheets that await issue."""
    carriers = _in_valid_documents().filter(result__measurement=OuterRef("measurement"))
    waiting = Worksheet.objects.filter(awaits_issue=True).values("pk")
    # Not by EXISTS, which PostgreSQL may answer by joining every result ever issued.
    results = reportable().alias(carrier=Subquery(carriers.order_by().values("pk")[:1]))
    return results.filter(carrier__isnull=True, worksheet__in=waiting)


def awaiting_issue(customer_id: int) -> list[Result]:
    """A customer's test results that can go into a new report."""
    return list(never_stated().filter(customer=customer_id, sample__isnull=False))


def current_results(document: Document) -> list[Result]:
    """What stands today in place of the document's results: what an amendment starts from."""
    if document.kind == Kind.CERTIFICATE:
        return list(reportable().filter(worksheet=document.content["worksheets"][0]["id"]))
    rows = document.results.values("measurement")
    return list(reportable().filter(measurement__in=rows))


def is_outdated(document: Document) -> bool:
    """For a valid document: a worksheet was reopened, and no longer says what it states."""
    current = current_results(document)
    return len(current) != document.carried.count() or bool(not_yet_stated(current))


def _unsettled(worksheet_ids: Iterable[int]) -> QuerySet[CarriedResult]:
    """In valid documents: results that were reopened, and not approved again unchanged."""
    restated = Result.objects.standing().filter(
        measurement=OuterRef("measurement"), worksheet__awaits_issue=False
    )
    reopened = Decision.objects.filter(
        verdict=Decision.Verdict.REOPENED, submission=OuterRef("submission")
    )
    # Fetched first, as they are few: within the next query, PostgreSQL would join every document.
    results = Result.objects.filter(
        Exists(reopened), ~Exists(restated), worksheet__in=worksheet_ids
    )
    return _in_valid_documents().filter(result__in=list(results.values_list("pk", flat=True)))


def documents_in_doubt() -> list[tuple[Document, Worksheet]]:
    """Valid documents whose worksheet was reopened, unless it was approved again unchanged."""
    watched = list(Reopening.objects.values_list("worksheet", flat=True))
    carried = _unsettled(watched).select_related(
        "document__customer", "result__worksheet__procedure"
    )
    pairs = dict.fromkeys((each.document, each.result.worksheet) for each in carried)
    return [
        (document, worksheet)
        for document, worksheet in pairs
        if worksheet.state != Worksheet.State.APPROVED or is_outdated(document)
    ]


def update_awaits_issue(worksheet_ids: Iterable[int]) -> None:
    """Call inside the `writing` that changed which results valid documents carry."""
    for worksheet in Worksheet.objects.filter(pk__in=set(worksheet_ids)):
        awaits = bool(not_yet_stated(results_of(worksheet)))
        if worksheet.awaits_issue != awaits:
            worksheet.awaits_issue = awaits
            worksheet.save(update_fields=["awaits_issue"])
        watched = Reopening.objects.filter(worksheet=worksheet)
        if watched.exists() and not _unsettled([worksheet.pk]).exists():
            watched.delete()


def note_reopening(instance: Decision, **kwargs: object) -> None:
    """Runs inside the transaction that saves a decision."""
    if instance.verdict != Decision.Verdict.REOPENED:
        return
    reopen_tests(instance.worksheet)
    if _in_valid_documents().filter(result__worksheet=instance.worksheet_id).exists():
        Reopening.objects.get_or_create(worksheet_id=instance.worksheet_id)


def note_approval(instance: Worksheet, update_fields: object, **kwargs: object) -> None:
    """Approved again with nothing changed, a worksheet that was reported awaits nothing."""
    is_approval = instance.state == Worksheet.State.APPROVED and update_fields is None
    if is_approval and Reopening.objects.filter(worksheet=instance).exists():
        update_awaits_issue([instance.pk])
        waiting = {each.sample_id for each in never_stated().filter(worksheet=instance)}
        close_tests(instance, but=waiting)


def waiting_customers(worksheet: Worksheet) -> list[Customer]:
    """Those for whom the worksheet has a result that needs a new document, not an amendment."""
    is_calibration = worksheet.procedure.purpose == Purpose.CALIBRATION
    if is_calibration and _in_valid_documents().filter(result__worksheet=worksheet).exists():
        return []
    unstated = never_stated().filter(worksheet=worksheet)
    return list(Customer.objects.filter(pk__in=unstated.values("customer")))

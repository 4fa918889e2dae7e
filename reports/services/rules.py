"""What may be issued. Each rule says why it refuses."""

from django.utils.translation import gettext as _

from budgets.models import Sample
from budgets.snapshot.wording import sentence
from budgets.worksheets.services.rechecking import register_errors
from laboratory.errors import Refused
from laboratory.services.saving import require_reason
from reports.models import Document, Kind, Language, State
from reports.order import Order
from reports.services.results import reportable, valid_carriers
from samples.sheets import TestState, sheets_of

MOST_RESULTS = 1000
LONGEST_REMARKS = 2000


class AlreadyIssued(Refused):
    """`document` has already done what was asked, as after a double click."""

    def __init__(self, message: str, document: Document) -> None:
        super().__init__(message % {"number": document.number}, code="already-issued")
        self.document = document


def check_order(order: Order) -> None:
    """What does not depend on the state of any record."""
    if not 1 <= len(order.results) <= MOST_RESULTS:
        message = _("Choose from 1 to %(most)s results.") % {"most": MOST_RESULTS}
        raise Refused(message, code="required", field="results")
    if order.language not in Language.values:
        raise Refused(_("Choose one of the languages offered."), code="invalid", field="language")
    if order.remarks.strip():
        require_reason(order.remarks, field="remarks", longest=LONGEST_REMARKS)
    customers = {result.customer_id for result in order.results}
    if None in customers:
        message = _("A solution is for the laboratory's own use, and goes into no document.")
        raise Refused(message, code="invalid", field="results")
    if len(customers) > 1:
        message = _("A document holds the results of one customer only.")
        raise Refused(message, code="several-customers", field="results")
    if not all(result.sample_id for result in order.results):
        _check_whole_calibration(order)
    if order.replaces:
        _check_amendment(order, order.replaces)


def _check_whole_calibration(order: Order) -> None:
    approved_together = order.results[0].submission.results.values_list("pk", flat=True)
    if set(approved_together) != {result.pk for result in order.results}:
        message = _("A certificate holds all the results of one calibration, and no others.")
        raise Refused(message, code="not-one-calibration", field="results")


def _check_amendment(order: Order, replaced: Document) -> None:
    if not order.changes.strip():
        raise Refused(_("Say what changed."), code="required", field="changes")
    require_reason(order.changes, field="changes")
    require_reason(order.reason)
    first = order.results[0]
    shares_a_worksheet = replaced.results.filter(
        worksheet__in={result.worksheet_id for result in order.results}
    ).exists()
    is_same_customers = order.kind == Kind.TEST_REPORT and first.customer_id == replaced.customer_id
    if order.kind != replaced.kind or not (shares_a_worksheet or is_same_customers):
        message = _("These results have nothing to do with %(number)s.")
        raise Refused(message % {"number": replaced.number}, code="unrelated", field="results")


def check_records(order: Order) -> None:
    """What others may change at any moment, and so is checked again under the write lock."""
    if order.replaces:
        require_valid(order.replaces)
    ids = [result.pk for result in order.results]
    stand = set(reportable().filter(pk__in=ids).values_list("pk", flat=True))
    for result in order.results:
        if result.pk not in stand:
            message = _("%(worksheet)s was reopened, so these results no longer stand.")
            if hasattr(result.measurement, "set_aside"):
                message = _("The result from %(worksheet)s was set aside.")
            raise Refused(message % {"worksheet": result.worksheet}, code="not-standing")
    _check_chosen(order)
    for document in _valid_documents(order):
        if document != order.replaces:
            message = _("%(number)s already states these results. To change it, amend it.")
            raise AlreadyIssued(message, document)


def _check_chosen(order: Order) -> None:
    """Of a test that was repeated, the report takes the one result that a manager chose."""
    sheets = sheets_of(Sample.objects.filter(pk__in={each.sample_id for each in order.results}))
    for result in order.results if sheets else ():
        line = sheets[result.sample_id or 0].by_code[result.procedure_code]
        if line.asked and line.state != TestState.APPROVED:
            message = _("%(test)s of %(sample)s is being repeated. Choose its result first.")
            names = {"test": line.title, "sample": result.sample}
            raise Refused(message % names, code="not-chosen", field="results")


def _valid_documents(order: Order) -> list[Document]:
    if order.kind == Kind.TEST_REPORT:
        return [carried.document for carried in valid_carriers(order.results).values()]
    documents = Document.objects.in_state(State.VALID)
    return list(documents.filter(results__worksheet=order.results[0].worksheet_id).distinct())


def check_register(order: Order) -> None:
    """A standard may have been found faulty since the approval."""
    for worksheet in {result.worksheet for result in order.results}:
        if errors := register_errors(worksheet):
            raise Refused(f"{worksheet}: {sentence(errors[0])}", code="blocked")


def require_valid(document: Document) -> None:
    stored = Document.objects.for_lists().get(pk=document.pk)
    if stored.state == State.REPLACED:
        message = _("This document was already replaced by %(number)s.")
        raise AlreadyIssued(message, stored.replacement)
    if stored.state == State.WITHDRAWN:
        raise Refused(_("This document was withdrawn."), code="wrong-state")

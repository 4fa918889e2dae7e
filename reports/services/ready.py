"""Samples that have results to report, and whether each can go out with no closer look."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from budgets.models import Result, Sample
from budgets.snapshot.wording import sentence
from budgets.worksheets.services.rechecking import recheck
from laboratory.errors import Refused, Stale
from laboratory.models import User
from laboratory.services.conformity import Outcome
from reports.content.samples import stage_and_row
from reports.content.whole_sample import describe_outside, describe_sum, further_verdicts
from reports.models import Document
from reports.order import Order
from reports.services.issuing import issue_together
from reports.services.results import never_stated, with_snapshots
from samples.doubts import doubts_of
from samples.models import AskedTest
from samples.sheets import Sheet, sheets_of

MOST_SAMPLES = 100


@dataclass(frozen=True)
class Ready:
    sheet: Sheet
    results: list[Result]
    # Why it needs its own look. With none, it may be issued among many.
    warnings: list[str]
    # Whether a result is outside its limits. That is news for the customer, and no fault.
    fails: bool

    @property
    def key(self) -> str:
        """Tells the sample, and the results that the manager saw."""
        return "-".join(map(str, [self.sheet.sample.pk, *(each.pk for each in self.results)]))


def ready_samples(sample_ids: list[int] | None = None) -> list[Ready]:
    """Those that are complete come first, and among them the longest-waiting."""
    unstated = never_stated().filter(sample__isnull=False)
    if sample_ids is None:
        sample_ids = _first_in_line(unstated)
    results = with_snapshots(unstated.filter(sample__in=sample_ids))
    samples = Sample.objects.filter(pk__in={each.sample_id for each in results}).order_by("pk")
    worksheets = {each.worksheet for each in results}
    changed = {each.pk: [f"{each}: {sentence(f)}" for f in recheck(each)] for each in worksheets}
    found = []
    for sheet in sheets_of(samples.select_related("customer", "specification")).values():
        own = [each for each in results if each.sample_id == sheet.sample.pk]
        warnings = _of_sample(sheet) + [text for each in own for text in changed[each.worksheet_id]]
        found.append(Ready(sheet, own, warnings, _fails(sheet, own)))
    return sorted(found, key=lambda each: bool(each.sheet.pending))


def _first_in_line(unstated: QuerySet[Result]) -> list[int]:
    """However many samples wait days for a slow test, they must not hide the finished ones."""
    done = set(unstated.values_list("sample", "procedure_code"))
    asked = AskedTest.objects.filter(is_open=True).values_list("sample", "procedure_code")
    incomplete = {sample for sample, _code in set(asked) - done}
    waiting = {sample for sample, _code in done}
    return sorted(waiting, key=lambda sample: (sample in incomplete, sample))[:MOST_SAMPLES]


def _of_sample(sheet: Sheet) -> list[str]:
    warnings = [sentence(doubt.finding) for doubt in doubts_of(sheet)]
    if sheet.pending:
        codes = ", ".join(line.code for line in sheet.pending)
        warnings.append(f"{_('Still to be reported')}: {codes}.")
    if sheet.arrival and sheet.arrival.faults:
        warnings.append(_("It was accepted with a reservation."))
    return warnings


def _fails(sheet: Sheet, results: list[Result]) -> bool:
    summed = describe_sum(sheet, results, {})
    verdicts = [
        *(stage_and_row(each)[1]["statements"][-1]["conformity"] for each in results),
        *(each["verdict"] for each in further_verdicts(sheet, results)),
        *(each["conformity"] for each in describe_outside(sheet, is_accredited=False)),
        summed["conformity"] if summed else None,
    ]
    failing = (Outcome.FAIL, Outcome.CONDITIONAL_FAIL)
    return any(each["outcome"] in failing for each in verdicts if each)


def issue_ready(
    *, user: User, keys: Sequence[str], language: str, site: str
) -> list[Document | Refused]:
    """A report for each sample, unless anything has changed since the list was shown."""
    ids = [key.partition("-")[0] for key in keys]
    found = ready_samples([int(each) for each in ids if each.isdecimal() and len(each) < 18])
    clear = [each for each in found if each.key in keys and not each.warnings]
    orders = [Order(results=each.results, language=language, site=site) for each in clear]
    outcomes: dict[str, Document | Refused] = {
        each.key: Refused(each.warnings[0], code="needs-a-look") for each in found if each.warnings
    }
    issued = issue_together(user=user, orders=orders)
    outcomes |= zip((each.key for each in clear), issued, strict=True)
    stale = Stale(_("Its results have changed, or it was issued meanwhile."))
    return [outcomes.get(key, stale) for key in keys]

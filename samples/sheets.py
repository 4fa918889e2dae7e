"""A sample whole: each of its tests with its runs, its state and the result that counts."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db import models
from django.utils.translation import gettext_lazy as _

from budgets.models import Measurement, Procedure, Result, Sample, Submission, Worksheet
from budgets.snapshot import find_row
from budgets.snapshot.format import Figures, Statement
from samples.catalogue import tests_ever_offered
from samples.models import Arrival, AskedTest, OutsideResult, SetAside


class TestState(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    ON_THE_BENCH = "on-the-bench", _("On the bench")
    IN_REVIEW = "in-review", _("Awaiting review")
    TO_CHOOSE = "to-choose", _("A result must be chosen")
    APPROVED = "approved", _("Approved")
    SUPPLIED = "supplied", _("Supplied by another laboratory")
    CANCELLED = "cancelled", _("Cancelled")


SETTLED = (TestState.APPROVED, TestState.SUPPLIED, TestState.CANCELLED)


@dataclass
class Run:
    """The sample's row on one worksheet."""

    row: Measurement
    worksheet: Worksheet
    result: Result | None
    set_aside: SetAside | None

    @property
    def is_live(self) -> bool:
        return not self.row.left_out_reason and self.worksheet.state != Worksheet.State.CANCELLED

    @property
    def statement(self) -> Statement | None:
        """Once it is submitted. Reading it parses the worksheet's snapshot."""
        submission = self.worksheet.submission
        found = find_row(submission.snapshot, self.row.pk) if submission else None
        return found[1]["statements"][-1] if found else None

    @property
    def figures(self) -> Figures | None:
        return self.result.figures if self.result else self.statement


@dataclass
class Line:
    """One test of a sample, whether it was asked for or only put on a worksheet."""

    code: str
    procedure: Procedure | None
    asked: AskedTest | None = None
    runs: list[Run] = field(default_factory=list)
    supplied: OutsideResult | None = None

    @property
    def title(self) -> str:
        return self.procedure.title if self.procedure else self.code

    @property
    def live_runs(self) -> list[Run]:
        return [run for run in self.runs if run.is_live]

    @property
    def candidates(self) -> list[Run]:
        return [run for run in self.live_runs if not run.set_aside]

    @property
    def state(self) -> TestState:
        if self.asked and self.asked.cancelled_because:
            return TestState.CANCELLED
        if self.supplied and not self.candidates:
            return TestState.SUPPLIED
        runs_made = len({run.worksheet.pk for run in self.live_runs})
        states = {run.worksheet.pk: run.worksheet.state for run in self.candidates}
        if not states or (self.asked and runs_made < self.asked.runs_wanted):
            return TestState.WAITING
        if Worksheet.State.DRAFT in states.values():
            return TestState.ON_THE_BENCH
        if Worksheet.State.SUBMITTED in states.values():
            return TestState.IN_REVIEW
        return TestState.TO_CHOOSE if len(states) > 1 else TestState.APPROVED

    @property
    def is_void(self) -> bool:
        """Never asked for, and taken off the worksheet that it was put on."""
        return not (self.asked or self.supplied or self.candidates)

    @property
    def is_pending(self) -> bool:
        return not self.is_void and self.state not in SETTLED

    @property
    def figures(self) -> Figures | None:
        """The newest that is submitted or approved, and not set aside."""
        for run in reversed(self.candidates):
            if figures := run.figures:
                return figures
        return self.supplied.figures if self.supplied else None


@dataclass
class Sheet:
    sample: Sample
    arrival: Arrival | None = None
    by_code: dict[str, Line] = field(default_factory=dict)
    field_results: list[OutsideResult] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        return list(self.by_code.values())

    @property
    def outside_results(self) -> list[OutsideResult]:
        supplied = [line.supplied for line in self.lines if line.supplied and not line.candidates]
        return [*supplied, *self.field_results]

    @property
    def pending(self) -> list[Line]:
        return [line for line in self.lines if line.is_pending]

    def figures(self) -> dict[str, Figures]:
        """By code. What was measured in the field serves where the lab has no result."""
        found = {each.procedure_code: each.figures for each in self.field_results}
        return found | {line.code: figures for line in self.lines if (figures := line.figures)}


def sheet_of(sample: Sample) -> Sheet:
    return sheets_of([sample])[sample.pk]


def sheets_of(samples: Iterable[Sample]) -> dict[int, Sheet]:
    """By sample, in the same few queries however many they are."""
    sheets = {sample.pk: Sheet(sample) for sample in samples}
    procedures = tests_ever_offered()

    def line(sample_id: int | None, code: str) -> Line:
        return sheets[sample_id or 0].by_code.setdefault(code, Line(code, procedures.get(code)))

    for arrival in Arrival.objects.filter(sample__in=sheets).select_related("order", "point"):
        sheets[arrival.sample_id].arrival = arrival
    for asked in AskedTest.objects.filter(sample__in=sheets):
        line(asked.sample_id, asked.procedure_code).asked = asked
    for run in _runs(list(sheets)):
        line(run.row.sample_id, run.worksheet.procedure.code).runs.append(run)
    for outside in OutsideResult.objects.filter(sample__in=sheets):
        if outside.source == OutsideResult.Source.FIELD:
            sheets[outside.sample_id].field_results.append(outside)
        else:
            line(outside.sample_id, outside.procedure_code).supplied = outside
    return sheets


def _runs(sample_ids: list[int]) -> list[Run]:
    rows = list(Measurement.objects.filter(sample__in=sample_ids).select_related("stage"))
    # One instance of each, so that a batch's snapshot is parsed once for all its samples.
    ids = {row.stage.worksheet_id for row in rows}
    worksheets = Worksheet.objects.select_related("procedure").in_bulk(ids)
    submissions = Submission.objects.in_bulk([each.submission_id for each in worksheets.values()])
    for worksheet in worksheets.values():
        worksheet.submission = submissions.get(worksheet.submission_id)
    standing = Result.objects.filter(sample__in=sample_ids)
    results = {each.measurement_id: each for each in standing if each.submission_id in submissions}
    set_aside = {each.row_id: each for each in SetAside.objects.filter(sample__in=sample_ids)}
    return [
        Run(row, worksheets[row.stage.worksheet_id], results.get(row.pk), set_aside.get(row.pk))
        for row in rows
    ]

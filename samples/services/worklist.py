"""What waits at the bench, and the worksheet that takes it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.models import Measurement, Procedure, Sample, Worksheet
from budgets.worksheets.services.rows import MOST_ROWS, add_samples
from budgets.worksheets.services.worksheets import open_worksheet
from laboratory.access import BENCH, require_role
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.writing import writing
from samples.catalogue import tests_ever_offered, tests_in_use
from samples.holding import holding_times, time_left
from samples.models import AskedTest, HoldingTime

URGENT = timedelta(hours=30)


@dataclass(frozen=True)
class Waiting:
    sample: Sample
    # None with no holding time, or no time of sampling.
    due_at: datetime | None
    is_repeat: bool

    @property
    def is_late(self) -> bool:
        return self.due_at is not None and self.due_at < timezone.now()

    @property
    def is_urgent(self) -> bool:
        return self.due_at is not None and self.due_at < timezone.now() + URGENT

    @property
    def left(self) -> str:
        if self.due_at is None or self.is_late:
            return ""
        return time_left((self.due_at - timezone.now()).total_seconds() / 60)


@dataclass(frozen=True)
class Group:
    procedure: Procedure
    holding: HoldingTime | None
    # The soonest to expire first.
    waiting: list[Waiting]


def _urgency(waiting: Waiting) -> tuple[bool, float, int]:
    due = waiting.due_at
    return due is None, due.timestamp() if due else 0, waiting.sample.pk


def work_list() -> list[Group]:
    """It reads only the tests that are open, so its speed does not depend on the past."""
    tests = AskedTest.objects.filter(is_open=True)
    runs: dict[tuple[int, str], set[int]] = defaultdict(set)
    rows = Measurement.objects.filter(sample__in=tests.values("sample"), left_out_reason="")
    for sample, code, worksheet, state in rows.order_by().values_list(
        "sample", "stage__worksheet__procedure__code", "stage__worksheet", "stage__worksheet__state"
    ):
        if state != Worksheet.State.CANCELLED:
            runs[sample, code].add(worksheet)
    asked = list(tests.select_related("sample__customer", "sample__arrival"))
    times = holding_times(each.procedure_code for each in asked)
    waiting = defaultdict(list)
    for each in asked:
        made = len(runs[each.sample_id, each.procedure_code])
        if made < each.runs_wanted:
            due_at = _due(each.sample, times.get(each.procedure_code))
            waiting[each.procedure_code].append(Waiting(each.sample, due_at, is_repeat=made > 0))
    procedures = tests_ever_offered() | tests_in_use()
    groups = [
        Group(procedures[code], times.get(code), sorted(samples, key=_urgency))
        for code, samples in waiting.items()
    ]
    return sorted(groups, key=lambda group: _urgency(group.waiting[0]))


def _due(sample: Sample, holding: HoldingTime | None) -> datetime | None:
    arrival = getattr(sample, "arrival", None)
    return arrival.sampled_at + holding.span if arrival and holding and holding.span else None


def start_worksheet(
    *, user: User, code: str, sample_ids: Collection[int] | None = None
) -> Worksheet:
    """With the procedure's usual instruments, and those of the samples that still wait for it."""
    require_role(user, BENCH)
    with writing(user):
        group = next((each for each in work_list() if each.procedure.code == code), None)
        waiting = [each.sample for each in group.waiting] if group else []
        samples = [each for each in waiting if sample_ids is None or each.pk in sample_ids]
        if not (group and samples):
            message = _(
                "None of those samples waits for this test. A colleague may have taken them."
            )
            raise Refused(message, code="wrong-state", field="samples")
        worksheet = open_worksheet(user=user, procedure=group.procedure)
        # In the order of their labels, as they stand on the bench.
        samples = sorted(samples[: MOST_ROWS // 2], key=lambda sample: sample.pk)
        for stage in worksheet.stages.all():
            add_samples(user=user, stage=stage, samples=samples)
    worksheet.refresh_from_db()
    return worksheet

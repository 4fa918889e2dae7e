"""From a worksheet down to each certificate and lot, through solutions and own calibrations."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from budgets.models import Solution, Submission
from budgets.snapshot import resources_of, rows_of
from budgets.snapshot.format import Picked, Snapshot, StageData, WorksheetData
from budgets.snapshot.wording import field_label
from instruments.models import Certificate, State
from labincerteza.tracing.records import Record, records_of
from reports.models import CarriedResult


@dataclass
class Branch:
    resource: Picked  # as the snapshot describes it
    role: str = ""
    # The worksheet that made the solution, or that calibrated the instrument in this lab.
    made_by: WorksheetData | None = None
    branches: list["Branch"] = field(default_factory=list)
    # What the register says today.
    alerts: list[str] = field(default_factory=list)

    @property
    def keys(self) -> list[str]:
        certificate = self.resource["certificate"] or self.resource
        return list(dict.fromkeys([self.resource["key"], certificate["key"]]))


def tree_of(snapshot: Snapshot) -> list[tuple[StageData, list[Branch]]]:
    """Each stage that has a row, with what it rests on."""
    stages = {stage["id"]: stage for stage, _row in rows_of(snapshot)}
    tree = [(stage, _branches_of(stage)) for stage in stages.values()]
    level = [(branch, frozenset[int]()) for _stage, branches in tree for branch in branches]
    while level:
        level = list(_grow(level))
    return tree


def _branches_of(stage: StageData) -> list[Branch]:
    picks = stage["picks"]
    return [Branch(pick["resource"], field_label(pick)) for pick in picks if pick["resource"]]


def _grow(level: list[tuple[Branch, frozenset[int]]]) -> Iterator[tuple[Branch, frozenset[int]]]:
    """One level deeper. Each branch comes with the submissions above it, so that none recurs."""
    records = records_of(key for branch, _above in level for key in branch.keys)
    origins = _origins(list(records.values()))
    for branch, above in level:
        branch.alerts = [text for key in branch.keys if (text := _alert(records.get(key)))]
        origin = origins.get(branch.keys[-1])
        if origin and origin.pk not in above:
            made = origin.snapshot
            branch.made_by = made["worksheet"]
            is_simple = len(made["stages"]) == 1
            several = [Branch(resource) for resource in resources_of(made)]
            branch.branches = _branches_of(made["stages"][0]) if is_simple else several
            yield from ((inner, above | {origin.pk}) for inner in branch.branches)


def _origins(records: list[Record]) -> dict[str, Submission]:
    """The submission behind each solution, and behind each certificate that this lab issued."""
    ids = {each.key: each.result.submission_id for each in records if isinstance(each, Solution)}
    certificates = {each.pk: each.key for each in records if isinstance(each, Certificate)}
    issued = CarriedResult.objects.filter(document__register_entry__in=list(certificates))
    for certificate, pk in issued.values_list("document__register_entry", "result__submission"):
        ids[certificates[certificate]] = pk
    submissions = Submission.objects.select_related("content").in_bulk(ids.values())
    return {key: submissions[pk] for key, pk in ids.items()}


def _alert(record: Record | None) -> str:
    if isinstance(record, Certificate):
        return _("The certificate has been voided") if record.is_void else ""
    if isinstance(record, Solution):
        return "" if record.is_approved else _("Its worksheet is no longer approved")
    if record and record.state in (State.OUT_OF_SERVICE, State.BLOCKED):
        return _("Today: %(state)s") % {"state": record.get_state_display()}
    return ""

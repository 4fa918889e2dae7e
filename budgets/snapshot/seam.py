"""How the apps above `budgets` have a say in a worksheet, with no import upward.

An app adds its checks to `CHECKS` when it is ready. Each returns findings, which count as any
other: a warning needs the reviewer's reason, and an error blocks. An app that also keeps
records of its own about a worksheet adds itself to `FOLLOWERS`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, Protocol

from django.utils.safestring import SafeString

from budgets.models import Measurement, Stage, Worksheet
from budgets.snapshot.format import Finding, Row, Snapshot
from laboratory.models import User

# "drafting": at every entry, so it must be quick. What it finds is frozen at submission.
# "reviewing": of the frozen snapshot, at review, approval and issue. It may change its mind.
# "advising": of the frozen snapshot, only to be shown to the reviewer. It may be slow.
Moment = Literal["drafting", "reviewing", "advising"]


@dataclass(frozen=True)
class Check:
    when: Moment
    find: Callable[[Worksheet, Snapshot], Iterable[Finding]]


CHECKS: list[Check] = []


def ask(when: Moment, worksheet: Worksheet, snapshot: Snapshot) -> list[Finding]:
    asked = [check for check in CHECKS if check.when == when]
    return [found for check in asked for found in check.find(worksheet, snapshot)]


class Follower(Protocol):
    """Is told of each step inside the transaction that takes it, and adds to the pages."""

    def rows_changed(self, stage: Stage, added: list[Measurement]) -> None:
        """A stage was opened, or its samples changed."""

    def withdrawing(self, worksheet: Worksheet, row: Measurement | None) -> None:
        """A row or one of its readings is about to be left out. With no row, it bears on all."""

    def submitted(self, worksheet: Worksheet, snapshot: Snapshot) -> None: ...

    def approved(self, worksheet: Worksheet) -> None: ...

    def panel(self, worksheet: Worksheet, snapshot: Snapshot, user: User) -> SafeString:
        """For the worksheet's page."""

    def row_panel(self, worksheet: Worksheet, snapshot: Snapshot, row: Row) -> SafeString:
        """For beside the chosen row's result. It is drawn again at every entry."""


FOLLOWERS: list[Follower] = []


def tell(step: Callable[[Follower], None]) -> None:
    for follower in FOLLOWERS:
        step(follower)

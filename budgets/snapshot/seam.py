"""How the apps above `budgets` have a say in a worksheet, with no import upward.

An app adds its checks to `CHECKS` when it is ready. Each returns findings, which count as any
other: a warning needs the reviewer's reason, and an error blocks.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from budgets.models import Worksheet
from budgets.snapshot.format import Finding, Snapshot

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

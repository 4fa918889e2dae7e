"""What the reader asks when a cell could change what the readings are, or whose they are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables.table import Cell

# The answers that are not a column's role. The first three hold for one file only.
FLAGGED, LINES, FACTOR, COLUMNS, STATUS_PREFIX = "flagged", "lines", "factor", "columns", "status:"
FOR_ONE_FILE = (FLAGGED, LINES, FACTOR)
SKIP, KEEP = "skip", "keep"
ANSWERS = {
    FLAGGED: (SKIP, KEEP),
    LINES: (SKIP,),
    FACTOR: (SKIP,),
    COLUMNS: ("replicates", "samples"),
}


@dataclass(frozen=True)
class Option:
    """One answer: a column's role, or one of `ANSWERS`."""

    label: str
    key: str
    value: str
    about: Literal["column", "answer"] = "answer"

    @property
    def token(self) -> str:
        return f"{self.about} {self.key}={self.value}"


class Question(Refused):
    """A refusal that one of its options settles. The likeliest comes first."""

    def __init__(self, cell: Cell, cause: str, options: Sequence[Option], code: str) -> None:
        super().__init__(cell.refusal(cause, code).message, code=code)
        self.options = list(options)

    @property
    def is_lasting(self) -> bool:
        """Whether the answer is about the layout, and so holds for the next file too."""
        return self.options[0].key not in FOR_ONE_FILE


def check_answer(key: str, value: str) -> None:
    allowed = ("good", "bad") if key.startswith(STATUS_PREFIX) else ANSWERS.get(key, ())
    if value not in allowed:
        message = _("“%(answer)s” answers no question.") % {"answer": f"{key}={value}"}
        raise Refused(message, code="bad-answer")

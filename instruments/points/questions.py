"""What the reader asks when a certificate leaves it in doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables.table import Cell

READ, IGNORE = "read", "ignore"


class Question(Refused):
    """`key` is a cell's address or a result's number, and `choices` are labels by answer."""

    def __init__(self, message: str, key: str, choices: dict[str, str], likely: str = "") -> None:
        super().__init__(message, code="question")
        self.key, self.choices, self.likely = key, choices, likely


@dataclass(frozen=True)
class Known:
    """What is known apart from the file: of the instrument, and from the person."""

    is_measure: bool = False
    is_glassware: bool = False
    units: tuple[str, ...] = ()
    answers: Mapping[str, str] = field(default_factory=dict)

    def settle(self, question: Question) -> str:
        answer = self.answers.get(question.key, "")
        if answer not in question.choices:
            raise question
        return answer

    def reads(self, message: str, key: str, likely: str = "") -> bool:
        choices = {READ: _("Read them as points"), IGNORE: _("Leave them out")}
        return self.settle(Question(message, key, choices, likely)) == READ


def about(cell: Cell, cause: str) -> str:
    return cell.refusal(cause, "question").message

"""What the engine says besides figures: refusals and findings."""

from dataclasses import dataclass

from budgets.engine.format import EngineFinding, Error, Level
from budgets.engine.messages import Message, Param


def join_path(*parts: str | int) -> str:
    return ".".join(str(part) for part in parts if part != "")


@dataclass(frozen=True)
class Problem:
    path: str
    code: str
    message: Message

    def as_json(self) -> Error:
        return {"path": self.path, "code": self.code, **self.message.as_json()}


class Refusal(ValueError):
    """Input that cannot be evaluated, with each reason and where it lies."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("; ".join(str(problem.message) for problem in problems))
        self.problems = problems

    @property
    def message(self) -> Message:
        return self.problems[0].message

    def under(self, path: str) -> "Refusal":
        """The same reasons, for a caller that knows where the input sits in the request."""
        return Refusal(
            *(Problem(join_path(path, p.path), p.code, p.message) for p in self.problems)
        )


def refusal(path: str, code: str, template: str, /, **params: Param) -> Refusal:
    return Refusal(Problem(path, code, Message(template, params)))


@dataclass(frozen=True)
class Finding:
    code: str
    level: Level
    message: Message
    path: str = ""
    # Whether the work departs from the method, which the issued document must then state.
    deviation: bool = False

    def as_json(self) -> EngineFinding:
        return {
            "code": self.code,
            "level": self.level,
            "path": self.path,
            "deviation": self.deviation,
            **self.message.as_json(),
        }


def note(code: str, template: str, /, *, path: str = "", **params: Param) -> Finding:
    return Finding(code, "note", Message(template, params), path)


def warning(code: str, template: str, /, *, path: str = "", **params: Param) -> Finding:
    return Finding(code, "warning", Message(template, params), path)


def deviation(code: str, template: str, /, *, path: str = "", **params: Param) -> Finding:
    return Finding(code, "warning", Message(template, params), path, deviation=True)

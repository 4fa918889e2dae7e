"""What every study is made of: its declaration, the parts of its data, and its findings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

from pydantic import Field

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Finding, join_path, note, refusal, warning
from budgets.methods.schema import (
    AS_WHOLE,
    MAX_READINGS,
    Certified,
    Data,
    Number,
    Positive,
    UnitText,
)

Item = TypeVar("Item")
Some = Annotated[list[Item], Field(min_length=1, max_length=MAX_READINGS)]
Several = Annotated[list[Item], Field(min_length=2, max_length=MAX_READINGS)]
Count = Annotated[int, Field(strict=True, ge=1, le=10**6), AS_WHOLE]
# Replicates, of which any may be missing.
Row = Annotated[list[Number | None], Field(max_length=MAX_READINGS)]


class StudyData(Data):
    unit: UnitText = ""


class Reference(Certified):
    expanded_uncertainty: Positive


@dataclass
class Findings:
    """Each code appears once, so the shortfalls of a study make one message."""

    found: dict[str, Finding] = field(default_factory=dict)
    shortfalls: list[tuple[str, int, int]] = field(default_factory=list)

    def add(self, finding: Finding) -> None:
        self.found.setdefault(finding.code, finding)

    def expect(self, what: str, count: int, least: int) -> None:
        if count >= least:
            return
        self.shortfalls.append((what, count, least))
        names, counts, needs = (list(map(str, each)) for each in zip(*self.shortfalls, strict=True))
        template = gettext_noop(
            "Too few %(what)s: %(count)s, where %(least)s are needed. Add more."
        )
        self.found["few-results"] = warning(
            "few-results", template, what=names, count=counts, least=needs
        )

    def expect_scatter(self, s: float | None, what: str) -> None:
        if s == 0:
            template = gettext_noop("The %(what)s show no scatter at all. Record more digits.")
            self.add(warning("no-scatter", template, what=what))

    def left_out(self, rows: Sequence[int]) -> None:
        if rows:
            template = gettext_noop("A missing result was left out, in row %(rows)s.")
            self.add(note("missing-replicate", template, rows=numbered(rows)))


@dataclass(frozen=True)
class Study:
    name: str
    label: str
    data: type[StudyData]
    # From validated data to flat figures. Its refusals' paths are those inside `data`.
    run: Callable[[Any, Findings], Mapping[str, object]]


def numbered(places: Sequence[int]) -> list[str]:
    """Rows as people count them. A long list is cut short."""
    shown = [str(place + 1) for place in places[:20]]
    return shown if len(places) <= 20 else [*shown, "…"]


def settled(score: float) -> float:
    """A score on its limit is inside it, whatever the last bits of a float say."""
    return round(score, 9)


def one_of(data: Data, *keys: str, path: str = "") -> str:
    given = [key for key in keys if getattr(data, key) is not None]
    if len(given) != 1:
        template = gettext_noop("Give exactly one of: %(keys)s.")
        where = join_path(path, given[1] if given else keys[0])
        raise refusal(where, "conflict" if given else "missing", template, keys=list(keys))
    return given[0]


def require(data: Data, *keys: str, path: str = "") -> None:
    for key in keys:
        if getattr(data, key) is None:
            raise refusal(join_path(path, key), "missing", gettext_noop("This is required."))


def refuse_unused(data: Data, keys: Iterable[str], path: str = "") -> None:
    for key in keys:
        if key in data.model_fields_set and getattr(data, key) is not None:
            template = gettext_noop("The choices made do not use “%(key)s”. Leave it out.")
            raise refusal(join_path(path, key), "unused", template, key=key)


def require_count(count: int, least: int, path: str) -> None:
    if count < least:
        template = gettext_noop("Give at least %(min_length)s.")
        raise refusal(path, "too-short", template, min_length=least)


def require_base(reference: float, path: str) -> None:
    if reference <= 0:
        template = gettext_noop("A percentage needs a mean or a reference above zero.")
        raise refusal(path, "greater-than", template)


def percent_of(figure: float, reference: float, path: str) -> float:
    require_base(reference, path)
    return 100 * figure / reference


def whole_rows(
    rows: Sequence[Sequence[float | None] | None], length: int, path: str, findings: Findings
) -> dict[int, list[float]]:
    """By their places, the rows that lack no result."""
    whole = {}
    for place, row in enumerate(rows):
        if row is not None and len(row) != length:
            template = gettext_noop("Give %(count)s results in each row.")
            raise refusal(join_path(path, place), "length", template, count=length)
        if row is not None and None not in row:
            whole[place] = [value for value in row if value is not None]
    findings.left_out([place for place in range(len(rows)) if place not in whole])
    return whole

"""Runs the reference cases, and words each outcome in the active language."""

import logging
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext, gettext_noop

from budgets.methods import cases
from budgets.methods.cases import Case, Comparison, check_case
from budgets.methods.registry import METHODS
from laboratory.numbers import format_figure, format_number
from quality.studies.cases import GROUP as STUDIES_GROUP
from quality.studies.cases import check_study_case, load_study_cases
from quality.studies.evaluation import STUDIES
from quality.studies.labels import label_of, unit_of
from reports.validation import notes

logger = logging.getLogger(__name__)

# Enough to show any difference that fails a case.
DIGITS = 8
GROUPS = (*cases.GROUPS, STUDIES_GROUP)
NOTHING = "—"
FIGURES = {
    "value": gettext_noop("Value"),
    "standard_uncertainty": gettext_noop("Standard uncertainty"),
    "dof": gettext_noop("Degrees of freedom"),
    "coverage_factor": gettext_noop("Coverage factor"),
    "expanded_uncertainty": gettext_noop("Expanded uncertainty"),
    "minimum_weight": gettext_noop("Minimum weight"),
    "reported.value": gettext_noop("Value, as reported"),
    "reported.expanded_uncertainty": gettext_noop("U, as reported"),
    "monte_carlo.mean": gettext_noop("Monte Carlo: mean"),
    "monte_carlo.standard_uncertainty": gettext_noop("Monte Carlo: u"),
    "monte_carlo.low": gettext_noop("Monte Carlo: lower end"),
    "monte_carlo.high": gettext_noop("Monte Carlo: upper end"),
}
WORDS = {
    "findings": gettext_noop("Findings raised"),
    "warnings": gettext_noop("Warnings raised"),
    "error": gettext_noop("Refused at"),
    "crash": gettext_noop("Program fault"),
}


@dataclass(frozen=True)
class Line:
    label: str
    published: str
    expected: str
    computed: str
    passed: bool


@dataclass(frozen=True)
class Outcome:
    name: str
    group: str
    title: str
    source: str
    explanation: str
    lines: list[Line]

    @property
    def passed(self) -> bool:
        return bool(self.lines) and all(line.passed for line in self.lines)


@dataclass(frozen=True)
class Validation:
    outcomes: list[Outcome]

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.passed]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes) and not self.failures

    @property
    def groups(self) -> list[tuple[str, list[Outcome]]]:
        return [
            (gettext(notes.GROUP_TITLES[group]), [o for o in self.outcomes if o.group == group])
            for group in GROUPS
        ]


def load_cases() -> list[Case]:
    studies = [case for case in load_study_cases() if "published" in case.content]
    return [*cases.load_cases(), *studies]


def _check(case: Case) -> list[Comparison]:
    if case.group != STUDIES_GROUP:
        return check_case(case)
    # Every figure is checked, but a study has too many to print.
    return [
        each
        for each in check_study_case(case)
        if each.published or each.quantity in WORDS or not each.passed
    ]


def run_validation() -> Validation:
    return Validation([_outcome(case) for case in load_cases()])


def _outcome(case: Case) -> Outcome:
    try:
        comparisons = _check(case)
    except Exception as error:
        # A broken installation is what this report is for, so it must still be written.
        logger.exception("The reference case %s crashed", case.name)
        comparisons = [Comparison("crash", None, "", type(error).__name__, passed=False)]
    return Outcome(
        case.name,
        case.group,
        _title(case),
        gettext(case.source or notes.NO_SOURCE),
        " ".join(map(gettext, notes.EXPLANATIONS.get(case.name, []))),
        [_line(comparison) for comparison in comparisons],
    )


def _title(case: Case) -> str:
    if case.name in notes.TITLES:
        return gettext(notes.TITLES[case.name])
    if case.group == STUDIES_GROUP:
        return gettext(STUDIES[case.request["study"]].label)
    method = METHODS.get(case.request["method"])
    return gettext(method.label) if method else case.request["method"]


def _line(comparison: Comparison) -> Line:
    key, expected, computed = comparison.quantity, comparison.expected, comparison.computed
    if key in WORDS:
        texts = NOTHING, expected or NOTHING, computed or NOTHING
        return Line(gettext(WORDS[key]), *texts, comparison.passed)
    published = NOTHING
    if comparison.published is not None:
        listed = comparison.published if isinstance(expected, list) else [comparison.published]
        published = "; ".join(format_number(Decimal(str(each))) for each in listed)
    figures = published, _figure(key, expected), _figure(key, computed)
    label = gettext(FIGURES.get(key) or label_of(key) or key) + (" (%)" if unit_of(key, "") else "")
    return Line(label, *figures, comparison.passed)


def _figure(key: str, figure: Any) -> str:
    if figure is None:
        return "∞" if key == "dof" else NOTHING
    if isinstance(figure, list):
        return "; ".join(_figure(key, each) for each in figure)
    if isinstance(figure, str):
        return figure if key.startswith("bias_source") else format_number(figure)
    return format_figure(figure, DIGITS)

"""Scores of proficiency testing (ISO 13528)."""

import math
from typing import Literal, NamedTuple

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import note, refusal, warning
from budgets.methods.schema import Data, NonNegative, Number, Positive
from quality.studies.shapes import (
    Findings,
    Some,
    Study,
    StudyData,
    numbered,
    refuse_unused,
    settled,
)

Verdict = Literal["satisfactory", "questionable", "unsatisfactory"]
# Beyond this fraction of σ, the assigned value's own uncertainty cannot be neglected.
NEGLIGIBLE = 0.3
WARNING_SCORE, ACTION_SCORE = 2, 3


class Round(Data):
    result: Number
    assigned: Number
    sigma_pt: Positive | None = None
    u_assigned: NonNegative | None = None
    expanded_uncertainty: Positive | None = None
    coverage_factor: Positive = 2


class Proficiency(StudyData):
    rounds: Some[Round]


class Scores(NamedTuple):
    z: float | None
    z_prime: float | None
    zeta: float | None
    en: float | None
    verdict: Verdict

    @property
    def is_understated(self) -> bool:
        """The result lies further from the assigned value than the lab's own U allows."""
        return self.zeta is not None and settled(abs(self.zeta)) >= ACTION_SCORE


def score(given: Round, path: str = "") -> Scores:
    gap, sigma = given.result - given.assigned, given.sigma_pt
    u, expanded = given.u_assigned, given.expanded_uncertainty
    if expanded is None:
        refuse_unused(given, ["coverage_factor"], path)
    zeta = en = None
    if expanded and u is not None:
        zeta = gap / math.hypot(expanded / given.coverage_factor, u)
        en = gap / math.hypot(expanded, 2 * u)
    if sigma:
        z_prime = None if u is None else gap / math.hypot(sigma, u)
        is_unsure = u is not None and settled(u / sigma) > NEGLIGIBLE
        verdict = _by_z(z_prime or 0 if is_unsure else gap / sigma)
        return Scores(gap / sigma, z_prime, zeta, en, verdict)
    if en is None:
        template = gettext_noop(
            "This round has no score. Give σ, or both the lab's U and the assigned value's u."
        )
        raise refusal(path, "no-score", template)
    return Scores(
        None, None, zeta, en, "satisfactory" if settled(abs(en)) <= 1 else "unsatisfactory"
    )


def _by_z(z: float) -> Verdict:
    if settled(abs(z)) <= WARNING_SCORE:
        return "satisfactory"
    return "unsatisfactory" if settled(abs(z)) >= ACTION_SCORE else "questionable"


def run(data: Proficiency, findings: Findings) -> dict[str, object]:
    scores = [score(each, f"rounds.{place}") for place, each in enumerate(data.rounds)]
    if rows := [at for at, each in enumerate(scores) if each.verdict == "unsatisfactory"]:
        template = gettext_noop("Unsatisfactory: round %(rows)s. Find the cause, and correct it.")
        findings.add(warning("pt-unsatisfactory", template, rows=numbered(rows)))
    if rows := [at for at, each in enumerate(scores) if each.verdict == "questionable"]:
        template = gettext_noop("Questionable: round %(rows)s. Watch the next one.")
        findings.add(note("pt-questionable", template, rows=numbered(rows)))
    if rows := [at for at, each in enumerate(scores) if each.is_understated]:
        template = gettext_noop("|ζ| is 3 or more in round %(rows)s: the lab's U was too small.")
        findings.add(warning("uncertainty-understated", template, rows=numbered(rows)))
    keys = ("z", "z_prime", "zeta", "en", "verdicts")
    return {key: list(column) for key, column in zip(keys, zip(*scores, strict=True), strict=True)}


STUDY = Study("proficiency", gettext_noop("Proficiency testing"), Proficiency, run)

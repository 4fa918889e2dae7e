"""From a request that names a study to its figures, or to the reasons why it is refused."""

import json

from budgets.engine.format import Answer, Json
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Refusal, refusal
from budgets.methods import evaluation
from budgets.methods.schema import Data, Text, validate
from quality.studies import (
    calibration,
    claim,
    control_chart,
    detection,
    precision,
    proficiency,
    recovery,
    sampling,
    top_down,
)
from quality.studies.shapes import Findings, Study

STUDIES = {
    study.name: study
    for study in (
        top_down.STUDY,
        control_chart.STUDY,
        proficiency.STUDY,
        precision.STUDY,
        calibration.LINEARITY,
        calibration.CURVE,
        detection.STUDY,
        sampling.STUDY,
        claim.STUDY,
        recovery.STUDY,
    )
}


class StudyRequest(Data):
    study: Text
    # Checked against the study's own shape.
    data: Json


def run_study(study: Study, given: object) -> Json:
    """Its flat figures and its `findings`. Raises `Refusal`, with paths inside the data."""
    findings = Findings()
    data = validate(study.data, given, "")
    try:
        figures = study.run(data, findings)
        ordered = sorted(findings.found.values(), key=lambda found: found.level != "warning")
        answer = {**figures, "findings": [found.as_json() for found in ordered]}
    except ArithmeticError:
        raise _out_of_reach() from None
    try:
        json.dumps(answer, allow_nan=False)
    except ValueError:
        raise _out_of_reach() from None
    return answer


def _out_of_reach() -> Refusal:
    template = gettext_noop("These figures are too large or too small to be evaluated.")
    return refusal("", "undefined", template)


def evaluate_study(request: object) -> Json:
    """The figures, or `{"errors": [...]}`."""
    try:
        asked = validate(StudyRequest, request, "")
        if asked.study not in STUDIES:
            template = gettext_noop("Choose one of: %(choices)s.")
            raise refusal("study", "unknown-study", template, choices=sorted(STUDIES))
        try:
            return run_study(STUDIES[asked.study], asked.data)
        except Refusal as refused:
            raise refused.under("data") from None
    except Refusal as refused:
        return {"errors": [problem.as_json() for problem in refused.problems]}


def is_study(request: object) -> bool:
    return isinstance(request, dict) and "study" in request


def evaluate(request: object) -> Answer | Json:
    """A study or a budget."""
    return evaluate_study(request) if is_study(request) else evaluation.evaluate(request)


def evaluate_many(payload: object) -> Answer | Json | list[Answer | Json]:
    """One answer for one request, and a list in the same order for a list."""
    if not isinstance(payload, list):
        return evaluate(payload)
    if len(payload) > evaluation.MAX_REQUESTS:
        return evaluation.too_many_requests()
    return [evaluate(request) for request in payload]

"""From a request to its result, or to the reasons why it is refused."""

from collections.abc import Iterator
from dataclasses import dataclass

from budgets.engine import VERSION
from budgets.engine.changes import SourceChanges
from budgets.engine.checks import brief, check_budget
from budgets.engine.comparison import simulate, totals_from_interval
from budgets.engine.format import Answer, Errors, Evaluation, Summary, Totals
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Model
from budgets.engine.montecarlo import Progress
from budgets.engine.problems import Finding, Refusal, refusal, warning
from budgets.engine.propagation import Budget, Linearisation
from budgets.engine.results import Reporting
from budgets.engine.rounding import significant
from budgets.methods.approaches import check_approaches, other_approach
from budgets.methods.draft import Draft, Prepared, Shared
from budgets.methods.evidence import with_evidence
from budgets.methods.registry import prepare
from budgets.methods.request import Request
from budgets.methods.schema import validate

__all__ = ["MAX_REQUESTS", "SourceChanges", "evaluate", "evaluate_many"]

MAX_REQUESTS = 1000
_LEVELS = ("error", "warning", "note")


def evaluate(
    request: object, *, progress: Progress | None = None, changes: SourceChanges | None = None
) -> Answer:
    """A result, or `{"errors": [...]}`. `progress` hears of Monte Carlo trials done and due."""
    try:
        return _evaluate(validate(Request, request, ""), progress, changes)
    except Refusal as refused:
        return _errors(refused)
    except ArithmeticError:
        template = gettext_noop("These figures are too large or too small to be evaluated.")
        return _errors(refusal("data", "undefined", template))


def evaluate_many(payload: object) -> Answer | list[Answer]:
    """One answer for one request, and a list in the same order for a list."""
    if not isinstance(payload, list):
        return evaluate(payload)
    if len(payload) > MAX_REQUESTS:
        return too_many_requests()
    return [evaluate(request) for request in payload]


def too_many_requests() -> Errors:
    template = gettext_noop("A list may hold at most %(limit)s requests.")
    return _errors(refusal("", "limit", template, limit=MAX_REQUESTS))


def _errors(refused: Refusal) -> Errors:
    return {"errors": [problem.as_json() for problem in refused.problems]}


@dataclass(frozen=True)
class _Built:
    draft: Draft
    derivatives: Linearisation
    budget: Budget


def _build(method: Prepared, request: Request, changes: SourceChanges | None) -> _Built:
    draft = Draft(Shared(prepare, request.model_version), request.approach)
    measurand = with_evidence(draft, method.build(draft), request, method.data)
    model = draft.shared.model
    _name_apart(model, draft)
    if changes:
        changes.apply(model)
    derivatives = Linearisation(model)
    return _Built(draft, derivatives, derivatives.budget(measurand))


def _name_apart(model: Model, draft: Draft) -> None:
    """Number an input of a nested request whose symbol is already in use."""
    taken = set(draft.quantities)
    for item in model.inputs:
        if item.id == item.symbol:
            continue
        symbol, number = item.symbol, 1
        while item.symbol in taken:
            number += 1
            item.symbol = f"{symbol}({number})"
        taken.add(item.symbol)


def _evaluate(
    request: Request, progress: Progress | None, changes: SourceChanges | None
) -> Evaluation:
    method = prepare(request, "")
    if changes:
        changes.check(_build(method, request, None).draft.shared.model)
    built = _build(method, request, changes)
    reporting = request.reporting
    result = _describe(method, built, reporting)
    if request.top_down:
        _round_the_exact(result["intermediates"])
    findings = list(built.draft.shared.findings)
    for name in method.approaches:
        if name != request.approach:
            other = _build(method, request.model_copy(update={"approach": name}), changes).budget
            result["other_approach"] = compared = other_approach(
                name, built.budget, other, reporting
            )
            findings += check_approaches(result["expanded_uncertainty"], compared)
    findings += _monte_carlo(request, built, result, progress)
    findings += _check_result(built, result, reporting)
    findings.sort(key=lambda finding: _LEVELS.index(finding.level))
    result["findings"] = [finding.as_json() for finding in findings]
    return result


def _describe(method: Prepared, built: _Built, reporting: Reporting) -> Evaluation:
    draft, model = built.draft, built.draft.shared.model
    steps = []
    if draft.first_step:
        steps = reporting.steps(model, built.derivatives.budget(draft.first_step), built.budget)
    return {
        "method": method.name,
        "approach": draft.approach if method.approaches else None,
        "engine_version": VERSION,
        **reporting.summary(built.budget),
        "equations": draft.equations,
        "inputs": [
            {"symbol": x.symbol, "label": x.label, "value": x.value, "unit": x.unit, "via": x.via}
            for x in model.inputs
        ],
        "intermediates": [
            _intermediate(symbol, built.derivatives.budget(quantity), reporting)
            for symbol, quantity in draft.intermediates.items()
        ],
        "steps": steps,
        "replicates": draft.replicates,
        "line": draft.line,
        "other_approach": None,
        "findings": [],
    }


def _intermediate(symbol: str, budget: Budget, reporting: Reporting) -> Summary:
    summary: Summary = {**reporting.summary(budget), "symbol": symbol}
    if symbol == "residual_sd" and not summary["rows"]:
        # A standard deviation has no U to take its digits from.
        summary["reported"]["value"] = significant(summary["value"], 3)
    return summary


def _round_the_exact(intermediates: list[Summary]) -> None:
    """A slope whose sources made way for the evidence has no U to take its digits from."""
    for summary in intermediates:
        if not summary["rows"]:
            summary["reported"]["value"] = significant(summary["value"], 4)


def _monte_carlo(
    request: Request, built: _Built, result: Evaluation, progress: Progress | None
) -> list[Finding]:
    """Add the simulation to the result, and take U from it if the request says so."""
    plan = request.plan
    if plan is None:
        return []
    by_student = request.coverage_interval == "t"
    result["monte_carlo"], findings = simulate(built.budget, plan, progress, judge=by_student)
    if by_student:
        return findings
    totals = totals_from_interval(built.budget, result["monte_carlo"], request.reporting)
    tables: list[Totals] = [result, *result["steps"][-1:]]
    for table in tables:
        _update(table, totals)
    for intermediate in result["intermediates"]:
        quantity = built.draft.intermediates[intermediate["symbol"]]
        if quantity is built.budget.quantity:
            _update(intermediate, totals)
        elif intermediate["symbol"] == "error":
            # A certificate prints it beside the result, under the same statement of coverage.
            error = built.derivatives.budget(quantity)
            figures, _ = simulate(error, plan, judge=False)
            _update(intermediate, totals_from_interval(error, figures, request.reporting))
    return findings


def _update(table: Totals, totals: Totals) -> None:
    table.update(totals)


def _check_result(built: _Built, result: Evaluation, reporting: Reporting) -> Iterator[Finding]:
    expanded = result["expanded_uncertainty"]
    yield from check_budget(built.budget, result, reporting)
    for check in built.draft.late_checks:
        yield from check(expanded)
    if built.draft.non_negative and result["value"] < -expanded:
        template = gettext_noop(
            "The result, %(value)s %(unit)s, lies further below zero than its uncertainty allows. "
            "Check for swapped readings, and check any blank."
        )
        yield warning("far-below-zero", template, value=result["value"], unit=result["unit"])
    if built.draft.non_negative and expanded >= result["value"]:
        template = gettext_noop(
            "U, %(expanded)s, is not below the value, %(value)s, of a quantity that cannot be "
            "negative. Check the budget, or report the result as below the quantification limit."
        )
        yield warning(
            "uncertainty-exceeds-value", template, expanded=brief(expanded), value=result["value"]
        )

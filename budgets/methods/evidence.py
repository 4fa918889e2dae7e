"""Puts a study's precision, bias and sampling into a model, with nothing counted twice.

Control results already vary with whatever changes from one run to the next, so those sources
make way for u_Rw. The bias already holds the errors of calibration, so it adds only what those
leave unexplained. A dilution that the controls did not go through stays whole.
"""

import math
from collections.abc import Sequence

from budgets.engine.checks import brief
from budgets.engine.expressions import parse_equation
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input, Quantity
from budgets.engine.problems import refusal, warning
from budgets.engine.propagation import Linearisation
from budgets.engine.sources import Source
from budgets.methods.aliquots import Aliquot
from budgets.methods.dilutions import Diluted, is_of_dilution
from budgets.methods.draft import Draft
from budgets.methods.evidence_shapes import SamplingTerm, Terms, TopDownTerms
from budgets.methods.request import Request

# Besides every source of type A.
_VARYING = ("resolution", "precision", "temperature")
_REPLICATES = ("readings", "replicates", "bottles")
# Triplicates scatter so many times u_Rw about once in 8,000 results.
_MOST_SCATTER = 3
_REPRODUCIBILITY = gettext_noop("Within-laboratory reproducibility")
_BIAS = gettext_noop("Bias")
_SAMPLING = gettext_noop("Uncertainty from sampling")


def with_evidence(draft: Draft, measurand: Quantity, request: Request, data: object) -> Quantity:
    added = []
    if request.top_down:
        added += _top_down(draft, measurand, request.top_down, data)
    if request.sampling:
        added.append(_sampling(draft, measurand, request.sampling))
    if not added:
        return measurand
    # A lab's own symbols may be any, so the operands go by names of their own.
    operands = {f"x{place}": each for place, each in enumerate([measurand, *added])}
    equation = parse_equation("y = " + " + ".join(operands))
    total = draft.shared.model.derive(equation, operands, measurand.label, measurand.unit, "data")
    total.symbol = measurand.symbol
    symbols = " + ".join(each.symbol for each in operands.values())
    draft.equations.append(f"{measurand.symbol}′ = {symbols}")
    return total


def _deviation(draft: Draft, symbol: str, label: str, unit: str, source: Source) -> Input:
    while symbol in draft.quantities:
        symbol += "′"
    return draft.input(symbol, label, 0.0, unit, [source])


def _sampling(draft: Draft, measurand: Quantity, term: SamplingTerm) -> Input:
    size = term.standard_uncertainty or abs(measurand.value) * (term.percent or 0) / 100
    source = Source(
        "sampling", _SAMPLING, size, type="A", dof=term.dof or math.inf, origin=term.traced_to
    )
    return _deviation(draft, "δ_s", _SAMPLING, measurand.unit, source)


def _top_down(draft: Draft, measurand: Quantity, given: TopDownTerms, data: object) -> list[Input]:
    if given.unit != measurand.unit:
        template = gettext_noop("The study is in %(given)s, but the result is in %(needed)s.")
        raise refusal("top_down.unit", "unit", template, given=given.unit, needed=measurand.unit)
    # Less dilution than the controls' gains nothing: the lab has not shown that it would.
    further = max(round(dilution_in(data) / given.dilution, 9), 1)
    terms, scale = _at_level(given, measurand.value, further)
    count = replicates_in(data, draft.replicates)
    u_rw = scale * terms.u_rw * _for_replicates(terms, given.replicates, count)
    u_bias, is_alone = scale * terms.u_bias, given.use == "alone"
    budget = Linearisation(draft.shared.model).budget(measurand)
    _check_scatter(draft, budget.sensitivities, u_rw)
    for item in budget.sensitivities:
        item.sources = [] if is_alone else [s for s in item.sources if not _varies(item, s)]
    explained = _calibration(draft, measurand, with_dilution=given.dilution > 1 and further == 1)
    unexplained = math.sqrt(max(u_bias**2 - explained**2, 0))
    # Alone, U is twice u by convention (Nordtest TR 537), whatever the number of runs.
    dof = math.inf if is_alone else terms.dof or math.inf
    origin, unit = given.traced_to, measurand.unit
    precision = Source("u_rw", gettext_noop("Control results"), u_rw, 1, "normal", "A", dof, origin)
    name = _BIAS if is_alone else gettext_noop("Bias beyond the sources above")
    return [
        _deviation(draft, "δ_Rw", _REPRODUCIBILITY, unit, precision),
        _deviation(draft, "δ_b", _BIAS, unit, Source("u_bias", name, unexplained, origin=origin)),
    ]


def dilution_in(data: object) -> float:
    """How many times weaker than the sample is the solution that was measured."""
    if isinstance(data, Diluted):
        return math.prod(step.flask.volume / step.pipette.volume for step in data.dilutions)
    if isinstance(data, Aliquot) and data.reference_volume:
        return max(1.0, data.reference_volume / data.pipette.volume)
    return 1.0


def replicates_in(data: object, results: Sequence[float] | None) -> int | None:
    """How many the result averages. In a lab's own model, its shortest series'.

    `results` are those of the replicates that count, where the method gives them.
    """
    if results:
        return len(results)
    for holders in ([data], getattr(data, "inputs", [])):
        series = (getattr(each, name, None) for each in holders for name in _REPLICATES)
        if counts := [len(each) for each in series if each]:
            return min(counts)
    return None


def _at_level(given: TopDownTerms, value: float, dilution: float) -> tuple[Terms, float]:
    """The terms for the solution that was measured, and what turns them into the result's."""
    is_high = given.crossover is not None and value / dilution >= given.crossover
    if given.relative and (is_high or not given.absolute):
        return given.relative, abs(value) / 100
    assert given.absolute
    return given.absolute, dilution


def _for_replicates(terms: Terms, usual: int, count: int | None) -> float:
    """Not knowing the share, fewer replicates lose all that they could, and more gain nothing."""
    ratio = usual / (count or usual)
    share = terms.repeatability_share
    if share is None:
        share = 1 if ratio > 1 else 0
    return math.sqrt(1 + share * (ratio - 1))


def _varies(item: Input, source: Source) -> bool:
    """A solution's own sources do not: it serves many runs."""
    is_own = item.id == item.symbol and not is_of_dilution(item)
    return is_own and (source.type == "A" or source.key.partition(".")[0] in _VARYING)


def _calibration(draft: Draft, measurand: Quantity, *, with_dilution: bool) -> float:
    """The standard uncertainty of the sources that are left, and that bore on the controls."""
    budget = Linearisation(draft.shared.model).budget(measurand)
    if with_dilution:
        return budget.standard_uncertainty
    parts = budget.sensitivities.items()
    of_dilution = (c * item.standard_uncertainty for item, c in parts if is_of_dilution(item))
    return math.sqrt(max(budget.standard_uncertainty**2 - math.hypot(*of_dilution) ** 2, 0))


def _check_scatter(draft: Draft, sensitivities: dict[Input, float], u_rw: float) -> None:
    """The evidence speaks for runs that are like the controls', and for no others."""
    own = math.hypot(
        *(
            sensitivity * source.standard_uncertainty
            for item, sensitivity in sensitivities.items()
            for source in item.sources
            if source.type == "A" and _varies(item, source)
        )
    )
    if own > _MOST_SCATTER * u_rw:
        template = gettext_noop(
            "This result's own scatter, %(own)s, is far more than the %(usual)s of the controls, "
            "which is all that U counts. Check the readings or repeat them."
        )
        draft.find(warning("scatter-beyond-evidence", template, own=brief(own), usual=brief(u_rw)))

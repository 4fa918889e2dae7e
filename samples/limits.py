"""Verdicts that need the whole sample: further limits, and results from outside."""

import math
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext_noop

from budgets.engine.quantities import measures
from budgets.engine.rounding import report
from budgets.engine.units import convert
from budgets.snapshot import figure
from budgets.snapshot.format import Figures, Sentence
from budgets.snapshot.wording import freeze_param
from laboratory.models import DecisionRule, Limit, Specification
from laboratory.services.conformity import Outcome, Verdict, find_limit, judge
from samples.models import FurtherLimit
from samples.sheets import Sheet

Case = FurtherLimit.Case


@dataclass(frozen=True)
class Judged:
    verdict: Verdict
    # Which limit was taken, or why none could be.
    note: Sentence | None = None


@dataclass(frozen=True)
class Summed:
    """Results, each over its own limit, that together may be 1 at most."""

    terms: str
    figures: Figures
    verdict: Verdict


def _note(template: str, **params: object) -> Sentence:
    return {"template": template, "params": {k: freeze_param(v) for k, v in params.items()}}


def _verdict(limit: Limit, figures: Figures) -> Verdict:
    """Undecided where the units differ, or the rule needs a U that the result lacks."""
    unit = limit.unit or figures["unit"]
    fits = measures(figures["unit"], unit)

    def number(text: str | None) -> Decimal | None:
        return convert(Decimal(text), figures["unit"], unit) if text and fits else None

    expanded = number(figures["expanded_uncertainty"])
    judgement = judge(
        limit,
        value=number(figures["value"]) or Decimal(0),
        expanded=expanded or Decimal(0),
        standard_uncertainty=0,
        dof=None,
        reference=None,
        below_limit=number(figures["below_limit"]),
    )
    is_simple = limit.specification.rule == DecisionRule.SIMPLE
    can_decide = fits and (is_simple or expanded is not None)
    return {
        "specification": judgement["specification"],
        "rule": judgement["rule"],
        "guard_factor": judgement["guard_factor"],
        "lower": judgement["lower"] if fits else None,
        "upper": judgement["upper"] if fits else None,
        "unit": unit if fits else figures["unit"],
        "outcome": judgement["outcome"] if can_decide else Outcome.UNDECIDED.value,
    }


def judge_outside(sheet: Sheet, code: str, figures: Figures) -> Judged | None:
    specification = sheet.sample.specification
    limit = find_limit(specification, code, "") if specification else None
    return Judged(_verdict(limit, figures)) if limit else judge_further(sheet, code, figures)


def judge_further(sheet: Sheet, code: str, figures: Figures) -> Judged | None:
    """For a result that has no plain limit."""
    specification = sheet.sample.specification
    if specification is None or find_limit(specification, code, ""):
        return None
    limits = [each for each in specification.further_limits.all() if each.procedure_code == code]
    limits = [each for each in limits if each.case != Case.SUM]
    if not limits:
        return None
    chosen, note = _by_ph(sheet, limits) if limits[0].case == Case.PH else _by_water(sheet, limits)
    if figures["value"] and figure(figures["value"]) < -figure(
        figures["expanded_uncertainty"] or "0"
    ):
        chosen = None
    limit = Limit(specification=specification)
    if chosen:
        limit.upper, limit.unit = chosen.upper, chosen.unit
    return Judged(_verdict(limit, figures), note)


def _by_ph(sheet: Sheet, limits: list[FurtherLimit]) -> tuple[FurtherLimit | None, Sentence]:
    """The pH in the field is the water's own, so it comes before the lab's."""
    known = [each.figures for each in sheet.field_results if each.procedure_code == "PH"]
    if (line := sheet.by_code.get("PH")) and not line.is_pending and line.figures:
        known.append(line.figures)
    if not known or known[0]["value"] is None:
        return None, _note(gettext_noop("The limit depends on the pH, which is not known."))
    ph = Decimal(known[0]["value"])
    bands = sorted(limits, key=lambda each: math.inf if each.ph_up_to is None else each.ph_up_to)
    chosen = next((each for each in bands if each.ph_up_to is None or ph <= each.ph_up_to), None)
    return chosen, _note(gettext_noop("The limit is that for pH %(ph)s."), ph=ph)


WATER_NOTES: dict[str, str] = {
    Case.STILL: gettext_noop("The limit is that for still water."),
    Case.INTERMEDIATE: gettext_noop("The limit is that for intermediate water."),
    Case.FLOWING: gettext_noop("The limit is that for flowing water."),
}
WATER_UNKNOWN = gettext_noop("The limit depends on the kind of water body, which is not known.")


def _by_water(sheet: Sheet, limits: list[FurtherLimit]) -> tuple[FurtherLimit | None, Sentence]:
    water = sheet.arrival.point.water if sheet.arrival else ""
    chosen = next((each for each in limits if each.case == water), None)
    return chosen, _note(WATER_NOTES.get(water, WATER_UNKNOWN))


def judge_sum(specification: Specification | None, results: dict[str, Figures]) -> Summed | None:
    """Only where every term has a result. One below its LQ may be anything up to that."""
    terms = (
        [each for each in specification.further_limits.all() if each.case == Case.SUM]
        if specification
        else []
    )
    if not specification or not terms or any(each.procedure_code not in results for each in terms):
        return None
    least = most = variance = Decimal(0)
    lacks_u = False
    for term in terms:
        figures = results[term.procedure_code]
        unit = term.unit or figures["unit"]
        if not measures(figures["unit"], unit):
            return None
        scale = convert(Decimal(1), figures["unit"], unit) / term.upper
        least += scale * Decimal(figures["value"] or 0)
        most += scale * figure(figures["below_limit"] or figures["value"])
        variance += (scale * Decimal(figures["expanded_uncertainty"] or 0)) ** 2
        lacks_u |= figures["value"] is not None and not figures["expanded_uncertainty"]
    limit = Limit(specification=specification, upper=Decimal(1))
    # The U of the other terms alone would pass for that of the sum.
    expanded = Decimal(0) if lacks_u else variance.sqrt()
    ends = [_sum_as_stated(each, expanded) for each in (least, most)]
    verdict, at_most = (_verdict(limit, each) for each in ends)
    if verdict["outcome"] != at_most["outcome"]:
        verdict["outcome"] = Outcome.UNDECIDED.value
    stated = ends[0]
    if most != least and verdict["outcome"] != Outcome.FAIL:
        stated = {
            "value": None,
            "expanded_uncertainty": None,
            "below_limit": ends[1]["value"],
            "unit": "",
        }
    written = " + ".join(f"{each.procedure_code}/{each.upper:f}" for each in terms)
    return Summed(written, stated, verdict)


def _sum_as_stated(value: Decimal, expanded: Decimal) -> Figures:
    reported = report(float(value), float(expanded), 2)
    return {
        "value": reported["value"] if expanded else f"{value:.3f}",
        "expanded_uncertainty": reported["expanded_uncertainty"] if expanded else None,
        "below_limit": None,
        "unit": "",
    }

"""The words of a document, in its one language or in both."""

from datetime import datetime
from decimal import Decimal

from django import template
from django.template import Context
from django.template.base import Parser, Token, VariableNode
from django.utils import translation
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop, pgettext

from budgets.engine.units import convert
from budgets.snapshot.format import Sentence
from budgets.snapshot.wording import sentence, translate
from laboratory.models import Part, Service
from laboratory.models.accreditation import BENCH_PARTS
from laboratory.numbers import format_number
from laboratory.services.conformity import Verdict, rule_statement
from reports.content.format import Amount, CertifiedRow, CertifiedStage, Departure, PrintedStatement

register = template.Library()
register.filter(rule_statement)

PARTS = {
    Part.MV.value: gettext_lazy("Electrical calibration, in mV"),
    Part.PH.value: gettext_lazy("Electrical calibration, in pH"),
    Part.CONDUCTIVITY.value: gettext_lazy("Electrical calibration"),
    Part.MATERIAL.value: gettext_lazy("Calibration with certified reference materials"),
    Part.VOLUME.value: gettext_lazy("Volume, by weighing water"),
    Part.MASS.value: gettext_lazy("Errors of indication"),
    Part.TEMPERATURE.value: gettext_lazy("Comparison with a standard thermometer"),
}
ADJUSTMENTS = {
    "before": gettext_lazy("before adjustment"),
    "after": gettext_lazy("after adjustment"),
}
# A finding tells the analyst what to do next. The customer is told only what happened.
DEVIATIONS = {
    "too-few-replicates": gettext_noop("Fewer than three readings were taken (%(count)s)."),
    "bath-temperature": gettext_noop(
        "The bath was at %(temperature)s °C, more than 0.1 °C away from 25.0 °C."
    ),
    "outside-calibrated-range": gettext_noop(
        "%(label)s: %(value)s %(unit)s lies outside the calibrated range, %(low)s to %(high)s."
    ),
    "sample-not-bracketed": gettext_noop(
        "The solution's pH, %(ph)s, lies outside the buffers, %(low)s to %(high)s."
    ),
    "buffers-one-sided": gettext_noop(
        "The buffers, %(low)s to %(high)s, are all on one side of pH 7."
    ),
    "sample-far-from-standard": gettext_noop(
        "The solution, %(value)s µS/cm, is far from the reference material, %(certified)s µS/cm."
    ),
}
FEW_REPEATS = gettext_noop("The repeatability rests on fewer than five readings (%(repeats)s).")
OUTSIDE_LINE = gettext_noop(
    "The response, %(value)s, lies outside the calibration line, %(low)s to %(high)s."
)


class InEachLanguage(template.Node):
    def __init__(self, nodelist: template.NodeList) -> None:
        self.nodelist = nodelist

    def render(self, context: Context) -> str:
        first = self.nodelist.render(context)
        # Pages share the budget's table with documents, and name no languages.
        if len(context.get("languages") or ()) < 2:
            return first
        language = context["languages"][1]
        with translation.override(language):
            second = self.nodelist.render(context)
        if second == first:
            return first
        return format_html('{} <span class="second" lang="{}">{}</span>', first, language, second)


@register.tag
def say(parser: Parser, token: Token) -> template.Node:
    """{% say _("Customer") %}, or any other expression that depends on the language."""
    _name, expression = token.split_contents()
    return InEachLanguage(template.NodeList([VariableNode(parser.compile_filter(expression))]))


@register.tag
def saying(parser: Parser, token: Token) -> template.Node:
    """The same for all that stands before {% endsaying %}."""
    nodelist = parser.parse(("endsaying",))
    parser.delete_first_token()
    return InEachLanguage(nodelist)


@register.filter
def worded(text: dict[str, str]) -> str:
    """One of the content's `texts`."""
    return text[translation.get_language()]


@register.filter
def adjustment(stage: CertifiedStage) -> str:
    return str(ADJUSTMENTS[stage["adjustment"]])


@register.filter
def stage_title(stage: CertifiedStage) -> str:
    title = str(PARTS.get(stage["part"]) or translate(stage["label"]))
    return f"{title} ({adjustment(stage)})" if stage["adjustment"] else title


@register.filter
def sign_of_error(service: str) -> str:
    if service == Service.SIMULATOR:
        return _("Error = nominal value set on the simulator − reference value.")
    if BENCH_PARTS.get(service) != Part.VOLUME:
        return _("Error = mean indication − reference value.")
    if service == Service.FLASK:
        return _("Error = nominal volume − volume contained, at the reference temperature.")
    sign = _("Error = nominal volume − volume delivered, at the reference temperature.")
    if service == Service.MICROPIPETTE:
        return f"{sign} " + _("The systematic error of ISO 8655 has the opposite sign.")
    return sign


@register.filter
def what_happened(deviation: Departure) -> str:
    code, params = deviation["code"], deviation["params"]
    is_of_a_line = code == "outside-calibrated-range" and "label" not in params
    wording = OUTSIDE_LINE if is_of_a_line else DEVIATIONS.get(code, deviation["template"])
    if "repeats" in params:
        wording = FEW_REPEATS
    try:
        return sentence(Sentence(template=wording, params=params))
    except KeyError:
        # Another method uses the same code with other figures.
        return sentence(deviation)


@register.filter
def local_moment(text: str) -> str:
    """As it was on the lab's clock."""
    return date_format(datetime.fromisoformat(text), "SHORT_DATETIME_FORMAT")


@register.filter
def unit_of(unit: str) -> str:
    return "cm⁻¹" if unit == "1/cm" else unit


@register.filter
def amount(point: Amount) -> str:
    """A value with its unit. pH stands before its number."""
    shown = format_number(point["value"])
    return f"pH\u00a0{shown}" if point["unit"] == "pH" else f"{shown}\u00a0{point['unit']}"


@register.filter
def limits(statement: PrintedStatement) -> str:
    """In the unit of the result beside them."""
    judgement = statement["conformity"]
    return limits_of(judgement, statement["unit"]) if judgement else "—"


@register.filter
def limits_of(judgement: Verdict, unit: str = "") -> str:
    unit = unit or judgement["unit"]

    def shown(limit: str | None) -> str:
        if limit is None or judgement["unit"] == unit:
            return format_number(limit) if limit else ""
        return format_number(convert(Decimal(limit), judgement["unit"], unit).normalize())

    lower, upper = shown(judgement["lower"]), shown(judgement["upper"])
    if lower and upper:
        return f"{lower} {pgettext('range', 'to')} {upper}"
    if lower or upper:
        return f"≥ {lower}" if lower else f"≤ {upper}"
    return "—"


@register.filter
def solution_name(place: int, stage: CertifiedStage) -> str:
    return f"{_('Unknown solution')} {place}" if len(stage["rows"]) > 1 else _("Unknown solution")


@register.filter
def point_name(row: CertifiedRow, stage: CertifiedStage) -> str:
    stated, place = (
        row["statements"][0],
        [each["id"] for each in stage["rows"]].index(row["id"]) + 1,
    )
    if not stage["part"]:
        return f"{translate(stated['label']) or stated['symbol']} ({place})"
    if row["nominal"] is None:
        return solution_name(place, stage)
    return amount({"value": row["nominal"], "unit": row["unit"]})

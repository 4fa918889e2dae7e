"""One test's results at a sampling point over time, with U and the limits."""

from decimal import Decimal

from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from budgets.engine.quantities import measures
from budgets.engine.units import convert
from laboratory.charts import Limit, Point, Series, xy_chart
from laboratory.services.conformity import find_limit
from samples.history import Past
from samples.models import FurtherLimit, SamplingPoint
from samples.plausibility import span_of

SECONDS_IN_A_DAY = 24 * 3600


def limits_at(point: SamplingPoint, code: str, unit: str) -> list[Limit]:
    """Those of the point's usual specification. A limit that goes by the pH has a line a band."""
    if point.specification is None:
        return []
    found: list[tuple[Decimal | None, str]] = []
    if plain := find_limit(point.specification, code, ""):
        found += [(plain.lower, plain.unit), (plain.upper, plain.unit)]
    for each in point.specification.further_limits.all():
        if each.procedure_code == code and each.case in (FurtherLimit.Case.PH, point.water):
            found.append((each.upper, each.unit))
    return [
        Limit(convert(value, own or unit, unit), _("Limit"))
        for value, own in found
        if value is not None and measures(own or unit, unit)
    ]


def _day(past: Past) -> float:
    moment = timezone.localtime(past.sampled_at)
    return moment.toordinal() + (moment.hour * 3600 + moment.minute * 60) / SECONDS_IN_A_DAY


def history_chart(point: SamplingPoint, code: str, title: str, history: list[Past]) -> SafeString:
    unit = history[-1].figures["unit"]
    own: list[Point] = []
    outside: list[Point] = []
    unquantified: list[Point] = []
    for past in history:
        if span := span_of(past.figures, unit):
            bar = span.expanded if past.figures["expanded_uncertainty"] else None
            quantified = outside if past.source else own
            points = unquantified if past.figures["below_limit"] else quantified
            points.append(Point(_day(past), span.high, bar))
    series = [
        Series(own, _("Result, with U"), line=True),
        Series(outside, _("Field or another laboratory")),
        Series(unquantified, _("Below the LQ, drawn at it")),
    ]
    return xy_chart(
        title=title,
        series=[each for each in series if each.points],
        x_label=_("Date of sampling"),
        y_label=unit,
        limits=limits_at(point, code, unit),
        x_is_days=True,
        height=230,
    )

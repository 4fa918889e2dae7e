"""The points in one list of a digital certificate's quantities."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, TypeAlias

from django.utils.translation import gettext as _
from lxml import etree

from instruments.models import CertificatePoint
from instruments.points.columns import VOLUMES
from instruments.points.dcc_units import register_unit
from instruments.points.questions import Known
from instruments.points.signs import sign_question, value_and_error
from instruments.units import convert, matching_unit
from laboratory.errors import Refused
from laboratory.numbers import parse_number
from laboratory.tables.headers import fold

Element: TypeAlias = etree._Element
NAMESPACES = {"d": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
ROLES = {
    "basic_nominalValue": "nominal",
    "basic_referenceValue": "true_value",
    "basic_indicationValue": "value",
    "basic_measuredValue": "measured",
    "basic_measurementError": "error",
}
ZERO_CELSIUS = Decimal("273.15")
DEGREES_OF_FREEDOM = re.compile("degrees of freedom|graus de liberdade")
# Each as a single figure, and with “XMLList” as a list of them.
UNCERTAINTY_TAGS = ("uncertainty", "valueExpandedMU")


@dataclass(frozen=True)
class Figure:
    value: Decimal
    unit: str
    uncertainty: Decimal | None
    coverage_factor: Decimal | None


def found(element: Element, path: str) -> list[Element]:
    elements: Any = element.xpath(path, namespaces=NAMESPACES)
    return list(elements)


def text_of(element: Element, path: str) -> str:
    return " ".join(word for each in found(element, path) for word in (each.text or "").split())


def role_of(quantity: Element) -> str:
    kinds = (quantity.get("refType") or "").split()
    return next((role for kind, role in ROLES.items() if kind in kinds), "")


def points_in(group: Element, known: Known, place: str) -> list[CertificatePoint]:
    quantities: dict[str, Element] = {}
    for quantity in found(group, "d:quantity"):
        role = role_of(quantity)
        if role and quantities.setdefault(role, quantity) is not quantity:
            raise Refused(_("it has two quantities of one kind."))
    series = {role: _series(quantity, known) for role, quantity in quantities.items()}
    if len({len(figures) for figures in series.values()}) != 1:
        raise Refused(_("its lists are not all of one length."))
    rows = [dict(zip(series, row, strict=True)) for row in zip(*series.values(), strict=True)]
    points = [_point(row, known, place) for row in rows]
    if "error" in quantities:
        for point, dof in zip(points, _dofs(quantities["error"], len(points)), strict=True):
            point.dof = dof
    return points


def _series(quantity: Element, known: Known) -> list[Figure]:
    """Of a hybrid's units the register's is taken, with the U of another if it has none."""
    reals = "*[self::si:real or self::si:realListXMLList]"
    forms = [_figures(real) for real in found(quantity, f"{reals} | si:hybrid/{reals}")]
    usable = [form for form in forms if form]
    if not usable:
        unit = text_of(quantity, ".//si:unit | .//si:unitXMLList | d:noQuantity/d:content[1]")
        raise Refused(
            _("“%(text)s” cannot be read as figures in a known unit.") % {"text": unit[:60]}
        )

    def fit(form: list[Figure]) -> tuple[bool, ...]:
        unit = form[0].unit
        return unit in known.units, unit not in ("", "K", "kg")

    best = max(usable, key=fit)
    stating = next((form for form in (best, *usable) if form[0].uncertainty is not None), best)
    if stating is best or len(stating) != len(best):
        return best
    return [
        replace(
            ours,
            uncertainty=_converted(theirs.uncertainty or Decimal(0), theirs.unit, ours.unit),
            coverage_factor=theirs.coverage_factor,
        )
        for ours, theirs in zip(best, stating, strict=True)
    ]


def _words(real: Element, *tags: str) -> list[str]:
    path = " | ".join(f".//si:{tag} | .//si:{tag}XMLList" for tag in tags)
    return text_of(real, path).split()


def _for_each(words: list[str], count: int) -> list[str]:
    """A list of one holds for every point."""
    if len(words) not in (0, 1, count):
        raise Refused(_("its lists are not all of one length."))
    return words if len(words) == count else (words or [""]) * count


def _number(text: str) -> Decimal:
    if "," in text:
        raise Refused(_("“%(text)s” is not a number.") % {"text": text[:60]})
    return parse_number(text, decimal_mark=".")


def _figures(real: Element) -> list[Figure]:
    """Empty where the unit is not known."""
    values = _words(real, "value")
    units, uncertainties, factors = (
        _for_each(_words(real, *tags), len(values))
        for tags in (["unit"], UNCERTAINTY_TAGS, ["coverageFactor"])
    )
    figures = []
    for value, written, uncertainty, k in zip(values, units, uncertainties, factors, strict=True):
        unit = register_unit(written)
        if unit is None:
            return []
        # To the D-SI a pH is a plain number.
        unit = "pH" if not unit and "pH" in _words(real, "label") else unit
        optional = (_number(text) if text else None for text in (uncertainty, k))
        figures.append(Figure(_number(value), unit, *optional))
    return figures


def _dofs(quantity: Element, count: int) -> list[Decimal | None]:
    for note in found(quantity, "d:measurementMetaData/d:metaData"):
        if DEGREES_OF_FREEDOM.search(fold(text_of(note, "d:name/d:content"))):
            words = _for_each(_words(note, "value"), count)
            return [_number(word) if word[:1].isdecimal() else None for word in words]
    return [None] * count


def _converted(difference: Decimal, unit: str, to: str) -> Decimal:
    if unit == to or {unit, to} == {"K", "°C"}:
        return difference
    if not matching_unit(unit, [to]):
        message = _("%(unit)s cannot be converted to %(other)s.")
        raise Refused(message % {"unit": unit or "1", "other": to or "1"})
    return convert(difference, unit, to)


def _by_meaning(row: dict[str, Figure], is_measure: bool) -> dict[str, Figure]:
    """A measure indicates its nominal value, and what was measured is its true one."""
    row = dict(row)
    nominal, measured = row.pop("nominal", None), row.pop("measured", None)
    if measured and is_measure and nominal and "true_value" not in row:
        row["true_value"] = measured
    elif measured and "value" in row:
        raise Refused(_("it has two quantities of one kind."))
    elif measured:
        row["value"] = measured
    if nominal and "value" not in row and (is_measure or "true_value" not in row):
        row["value"] = nominal
    if len(row) < 2:
        raise Refused(
            _("The table needs two of these: indication, true value, error or correction.")
        )
    return row


def _point(given: dict[str, Figure], known: Known, place: str) -> CertificatePoint:
    is_volume = known.is_glassware or any(each.unit in VOLUMES for each in given.values())
    row = _by_meaning(given, known.is_measure or is_volume)
    unit = (row.get("value") or row["true_value"]).unit
    unit = "°C" if unit == "K" and "K" not in known.units else unit
    figures = {}
    for role, figure in row.items():
        figures[role] = _converted(figure.value, figure.unit, unit)
        if role != "error" and figure.unit != unit and "K" in (figure.unit, unit):
            figures[role] += ZERO_CELSIUS if unit == "K" else -ZERO_CELSIUS
    if is_volume and len(figures) == 2 and "error" in figures:
        way = known.settle(sign_question(place, "sign"))
        figures[way] = figures.pop("error")
    value, error = value_and_error(figures, either_sign=is_volume)
    # A reference value's own U is the standard's, not the calibration's.
    stating = [given[role] for role in ("error", "measured", "value") if role in given]
    stated = next((each for each in stating if each.uncertainty is not None), None)
    if stated is None or stated.uncertainty is None:
        raise Refused(_("it gives no expanded uncertainty."))
    coverage_factor: Any = stated.coverage_factor
    return CertificatePoint(
        unit=unit,
        value=value,
        error=error,
        expanded_uncertainty=_converted(stated.uncertainty, stated.unit, unit),
        coverage_factor=coverage_factor,
    )

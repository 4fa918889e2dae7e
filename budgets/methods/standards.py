"""Certified values, purities and nested requests: quantities that stay one wherever used."""

import math
from fractions import Fraction

from budgets.engine import units
from budgets.engine.expressions import Equation, Name, Number, Product
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import Refusal, note, refusal
from budgets.engine.sources import rectangular
from budgets.methods.draft import Draft
from budgets.methods.request import Request
from budgets.methods.schema import Certified, Purity

MAX_NESTING = 8


def add_standard(
    draft: Draft,
    symbol: str,
    label: str,
    standard: Certified | Request,
    unit: str | None,
    path: str,
) -> Quantity:
    """A standard in the unit that its place needs. With None, any unit will do."""
    if isinstance(standard, Request):
        quantity = _nested(draft, symbol, label, standard, path)
    else:
        quantity = _certified(draft, symbol, label, standard, unit or "", path)
    if unit and not quantity.unit:
        template = gettext_noop("This standard states no unit. It is taken to be in %(unit)s.")
        draft.find(note("unit-assumed", template, path=path, unit=unit))
    elif unit is not None and (ratio := _factor(draft, quantity.unit, unit, path)) != 1:
        tree = Product(Name(symbol), (("*", Number(float(ratio), str(ratio))),))
        conversion = Equation(symbol, tree, "")
        quantity = draft.shared.model.derive(
            conversion, {symbol: quantity}, label, unit, draft.at(path)
        )
    draft.quantities[symbol] = quantity
    return quantity


def add_positive_standard(
    draft: Draft, symbol: str, label: str, standard: Certified | Request, unit: str, path: str
) -> Quantity:
    quantity = add_standard(draft, symbol, label, standard, unit, path)
    if quantity.value <= 0:
        template = gettext_noop("The standard's value must be above zero.")
        raise refusal(draft.at(path), "greater-than", template)
    return quantity


def add_purity(draft: Draft, symbol: str, purity: Purity, label: str = "") -> Quantity:
    """One lot has one purity, in however many solutions it was weighed."""
    for _, figures, quantity in draft.shared.known:
        if purity.origin and figures == purity:
            draft.quantities[symbol] = quantity
            return quantity
    source = rectangular("tolerance", gettext_noop("Tolerance"), purity.tolerance, purity.traced_to)
    quantity = draft.input(symbol, label or gettext_noop("Purity"), purity.value, "", [source])
    draft.shared.known.append(("", purity, quantity))
    return quantity


def _factor(draft: Draft, from_unit: str, to_unit: str, path: str) -> Fraction:
    try:
        return units.factor(from_unit, to_unit)
    except Refusal:
        raise units.mismatch(from_unit, to_unit).under(draft.at(path)) from None


def _conflict(draft: Draft, path: str, ref: str) -> Refusal:
    template = gettext_noop("The origin “%(ref)s” is used twice with different figures.")
    return refusal(draft.at(path, "origin"), "conflict", template, ref=ref)


def _certified(
    draft: Draft, symbol: str, label: str, standard: Certified, unit: str, path: str
) -> Quantity:
    """Without an origin, equal figures may well be two materials, so they stay independent."""
    ref = standard.origin.ref if standard.origin else ""
    for known_ref, figures, quantity in draft.shared.known:
        if not ref or ref != known_ref:
            continue
        ratio = _factor(draft, quantity.unit, unit, path) if unit and quantity.unit else 1
        if not (
            isinstance(figures, Certified)
            and math.isclose(figures.value * ratio, standard.value)
            and math.isclose(figures.expanded_uncertainty * ratio, standard.expanded_uncertainty)
            and (figures.coverage_factor, figures.dof) == (standard.coverage_factor, standard.dof)
        ):
            raise _conflict(draft, path, ref)
        return quantity
    quantity = draft.input(
        symbol, label, standard.value, unit, [standard.source(standard.traced_to)]
    )
    draft.shared.known.append((ref, standard, quantity))
    return quantity


def _nested(draft: Draft, symbol: str, label: str, request: Request, path: str) -> Quantity:
    """Without an origin, raw data that agree to the last digit are one preparation."""
    if len(draft.trail) >= MAX_NESTING:
        template = gettext_noop("Requests may be nested at most %(limit)s deep.")
        raise refusal(draft.at(path), "limit", template, limit=MAX_NESTING)
    for key in ("top_down", "sampling"):
        if getattr(request, key):
            template = gettext_noop("Only the outermost request takes this.")
            raise refusal(draft.at(path, key), "conflict", template)
    method = draft.shared.read(request, draft.at(path))
    ref = request.origin.ref if request.origin else ""
    figures = (method.name, request.approach if method.approaches else "", method.data)
    for known_ref, known_figures, quantity in draft.shared.known:
        if known_ref == ref and known_figures == figures:
            if not ref:
                template = gettext_noop(
                    "This request repeats another, so both are taken as one solution. If they "
                    "are two, give each its own origin."
                )
                draft.find(note("same-solution", template, path=path))
            return quantity
        if ref and known_ref == ref:
            raise _conflict(draft, path, ref)
    inner = Draft(
        draft.shared,
        request.approach,
        draft.at(path, "data"),
        (*draft.trail, symbol),
        request.traced_to or draft.via,
        draft.via_label or label,
    )
    quantity = method.build(inner)
    draft.shared.known.append((ref, figures, quantity))
    return quantity

"""The inputs, fitted lines and correlations of a lab's own model."""

import numpy as np

from budgets.engine import units
from budgets.engine.expressions import Equation, Name, Sum
from budgets.engine.lines import fit_line
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Correlation, Input, Quantity, correlation_matrix
from budgets.engine.problems import refusal
from budgets.engine.sources import Source, mean, scatter
from budgets.methods import fitting
from budgets.methods.draft import Draft
from budgets.methods.instruments import add_expansion, add_mass, add_reading
from budgets.methods.own_data import Fit, ModelInput, OwnModel
from budgets.methods.series import read_series
from budgets.methods.standards import add_purity, add_standard


def add_input(draft: Draft, data: OwnModel, given: ModelInput, path: str) -> None:
    symbol, label = given.symbol, given.label or given.symbol
    if given.purity:
        # A purity is a fraction, whatever unit was written beside it.
        recorded = add_purity(draft, symbol, given.purity, label)
    elif given.standard:
        unit = given.unit or None
        recorded = add_standard(draft, symbol, label, given.standard, unit, f"{path}.standard")
    else:
        item = _add_measured(draft, data, given, path)
        draft.add_sources(item, _typed_sources(draft, given, item.value, path))
        return
    if given.sources:
        _add_deviation(draft, given, recorded, path)


def _typed_sources(draft: Draft, given: ModelInput, value: float, path: str) -> list[Source]:
    return [
        source.source(draft, str(index), value, f"{path}.sources.{index}")
        for index, source in enumerate(given.sources)
    ]


def _add_measured(draft: Draft, data: OwnModel, given: ModelInput, path: str) -> Input:
    symbol, label, instrument = given.symbol, given.label or given.symbol, given.instrument
    if given.readings:
        resolution = instrument.resolution if instrument else None
        values = read_series(draft, given.readings, resolution, f"{path}.readings")
    else:
        values = [(instrument and instrument.volume) or given.value or 0.0]
    if instrument:
        add = add_mass if given.use == "mass" else add_reading
        item = add(draft, symbol, label, instrument, mean(values), given.unit, f"{path}.instrument")
    else:
        item = draft.input(symbol, label, mean(values), given.unit)
    if given.use == "volume" or (instrument and instrument.volume):
        add_expansion(item, mean(values), data)
    draft.add_sources(item, scatter(values))
    return item


def _add_deviation(draft: Draft, given: ModelInput, recorded: Quantity, path: str) -> None:
    """A standard may be used elsewhere too, so this use's own sources sit beside it."""
    label, unit = given.label or given.symbol, recorded.unit
    sources = _typed_sources(draft, given, recorded.value, path)
    extra = draft.input(f"δ({given.symbol})", label, 0.0, unit, sources)
    equation = Equation(given.symbol, Sum(Name("x"), (("+", Name("δ")),)), "")
    draft.quantities[given.symbol] = draft.shared.model.derive(
        equation, {"x": recorded, "δ": extra}, label, unit, draft.at(path)
    )


def add_fit(draft: Draft, fit: Fit, path: str) -> None:
    line = fit_line(fit.x, fit.y, draft.at(path, "x"))
    slope_unit = f"({fit.y_unit or 1})/({fit.x_unit})" if fit.x_unit else fit.y_unit
    intercept = fitting.add_line(draft, line, (fit.intercept, fit.slope), (fit.y_unit, slope_unit))
    if draft.line is None:
        draft.show_line(
            line, units.normalise(fit.x_unit) or "x", units.normalise(fit.y_unit) or "y"
        )
    if response := fit.response:
        path = f"{path}.response.readings"
        values = read_series(draft, response.readings, None, path)
        label = response.label or fitting.RESPONSE
        count = len(values)
        fitting.add_response(draft, response.symbol, label, mean(values), count, line, intercept)
        fitting.check_response(draft, line, response.readings, path)


def add_correlations(draft: Draft, data: OwnModel) -> None:
    pairs: dict[frozenset[Input], Correlation] = {}
    for index, given in enumerate(data.correlations):
        a = _correlated(draft, given.a, f"correlations.{index}.a")
        b = _correlated(draft, given.b, f"correlations.{index}.b")
        if a is b or frozenset((a, b)) in pairs:
            template = gettext_noop("Give each pair of different inputs one correlation at most.")
            raise refusal(draft.at("correlations", index), "repeated", template)
        pairs[frozenset((a, b))] = Correlation(a, b, given.r)
    if not pairs:
        return
    correlations = draft.shared.model.correlations
    correlations += pairs.values()
    if np.linalg.eigvalsh(correlation_matrix(correlations)[1])[0] < -1e-10:
        template = gettext_noop(
            "No real quantities can have these correlations all at once. Check the coefficients."
        )
        raise refusal(draft.at("correlations"), "impossible", template)


def _correlated(draft: Draft, symbol: str, path: str) -> Input:
    item = draft.quantities.get(symbol)
    # An input that a nested request also holds could be given two coefficients.
    if (
        not isinstance(item, Input)
        or item.ensemble
        or item.id != ".".join((*draft.trail, item.symbol))
    ):
        template = gettext_noop(
            "“%(name)s” is not an input that can take a correlation. Lines and nested requests "
            "carry their own."
        )
        raise refusal(draft.at(path), "unknown-name", template, name=symbol)
    return item

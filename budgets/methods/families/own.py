"""A lab's own budgets: equations (`model`), or the classic spreadsheet (`table`)."""

from collections.abc import Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

from budgets.engine import units
from budgets.engine.dimensions import with_units
from budgets.engine.expressions import (
    Equation,
    Name,
    Number,
    Product,
    Sum,
    parse_equation,
)
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import Refusal, note, refusal, warning
from budgets.engine.species import require_species, species_in, species_of
from budgets.engine.typed_factors import typed_factors
from budgets.methods.draft import Draft
from budgets.methods.method import Method
from budgets.methods.own_data import OwnModel, Table
from budgets.methods.own_forms import model_form, table_form
from budgets.methods.own_inputs import add_correlations, add_fit, add_input

_RESULT = gettext_noop("Result")
_SUSPECTED = gettext_noop(
    "Units are converted for you, and the equation for %(name)s also holds "
    "%(number)s. If that is a conversion factor it counts twice: remove it."
)
_CORRECTED = gettext_noop(
    "Units are converted for you, and the equation for %(name)s also holds %(number)s. "
    "If that is a conversion factor it counts twice. Write instead: %(equation)s"
)

# Each equation with its path, by the name that it defines.
Equations = dict[str, tuple[Equation, str]]


@contextmanager
def _reported_at(path: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refused:
        raise refused.under(path) from None


def build_model(data: OwnModel, draft: Draft) -> Quantity:
    equations = _read_equations(draft, data)
    for index, given in enumerate(data.inputs):
        add_input(draft, data, given, f"inputs.{index}")
    for index, fit in enumerate(data.fits):
        add_fit(draft, fit, f"fits.{index}")
    add_correlations(draft, data)
    order = _in_order(draft, equations)
    if data.unit and not data.units_are_labels:
        _define_with_units(draft, data, [equations[name] for name in order])
    else:
        for equation, path in (equations[name] for name in order):
            unit = data.unit if equation.name == data.measurand else None
            draft.define(equation, equation.name, unit or "", path)

    measurand = draft.quantities[data.measurand]
    measurand.label = data.label or data.measurand
    draft.show(**{name: draft.quantities[name] for name in order if name != data.measurand})
    draft.non_negative = data.non_negative
    _check_all_used(draft, data, equations, order)
    return measurand


def _declared(data: OwnModel) -> Iterator[tuple[str, str]]:
    """Each symbol of an input or a line, with its path."""
    for index, given in enumerate(data.inputs):
        yield given.symbol, f"inputs.{index}.symbol"
    for index, fit in enumerate(data.fits):
        yield fit.intercept, f"fits.{index}.intercept"
        yield fit.slope, f"fits.{index}.slope"
        if fit.response:
            yield fit.response.symbol, f"fits.{index}.response.symbol"


def _read_equations(draft: Draft, data: OwnModel) -> Equations:
    equations: Equations = {}
    symbols = list(_declared(data))
    for index, text in enumerate(data.equations):
        path = f"equations.{index}"
        with _reported_at(draft.at(path)):
            equation = parse_equation(text)
        equations[equation.name] = equation, path
        symbols.append((equation.name, path))
    seen = set()
    for symbol, path in symbols:
        if symbol in seen:
            template = gettext_noop("“%(name)s” is defined twice.")
            raise refusal(draft.at(path), "repeated", template, name=symbol)
        seen.add(symbol)
    if data.measurand not in equations:
        template = gettext_noop("No equation defines “%(name)s”.")
        raise refusal(draft.at("measurand"), "unknown-name", template, name=data.measurand)
    return equations


def _in_order(draft: Draft, equations: Equations) -> list[str]:
    """Equations may be written in any order."""
    needs: dict[str, list[str]] = {}
    for name, (equation, path) in equations.items():
        needs[name] = []
        for used in equation.operands:
            if used in equations:
                needs[name].append(used)
            elif used not in draft.quantities:
                template = gettext_noop(
                    "“%(name)s” is neither an input nor defined by an equation."
                )
                raise refusal(draft.at(path), "unknown-name", template, name=used)
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = error.args[1][1:]
        template = gettext_noop("These equations are defined in a circle: %(names)s.")
        path = draft.at(equations[circle[0]][1])
        raise refusal(path, "circular", template, names=circle) from None


def _define_with_units(draft: Draft, data: OwnModel, ordered: list[tuple[Equation, str]]) -> None:
    with _reported_at(draft.at("unit")):
        target = units.parse(units.without_species(data.unit or ""))
    # A nested result that states no unit is taken to be in its input's.
    assumed = {given.symbol: given.unit for given in data.inputs if given.standard}
    known, species = {}, {}
    for symbol, path in _declared(data):
        with _reported_at(draft.at(path.replace(".symbol", ".unit"))):
            text = draft.quantities[symbol].unit or assumed.get(symbol, "")
            known[symbol] = units.parse(units.without_species(text))
            species[symbol] = species_in(text if draft.shared.model_version > 1 else "")
    of_inputs = tuple(known.items())
    for written, path in ordered:
        is_measurand = written.name == data.measurand
        with _reported_at(draft.at(path)):
            equation, unit = with_units(written, known, target if is_measurand else None)
            species[written.name] = species_of(written.tree, species, known)
            if is_measurand:
                require_species(species[written.name], species_in(data.unit or ""))
        known[written.name] = unit
        text = units.normalise(data.unit or "") if is_measurand else str(unit)
        draft.define(equation, written.name, text, path)
    _check_typed_conversions(draft, data, ordered, of_inputs, target)


def _check_typed_conversions(
    draft: Draft,
    data: OwnModel,
    ordered: list[tuple[Equation, str]],
    of_inputs: tuple[tuple[str, units.Unit], ...],
    target: units.Unit,
) -> None:
    """A spreadsheet's own ×1000, kept when the units are converted too, counts twice."""
    exact = tuple(
        (given.symbol, given.value)
        for given in data.inputs
        if given.value and given.unit in ("", "1") and not (given.sources or given.instrument)
    )
    equations = tuple(equation for equation, _path in ordered)
    paths = {equation.name: path for equation, path in ordered}
    for found in typed_factors(equations, of_inputs, exact, data.measurand, target):
        params = {"name": found.name, "number": ", ".join(found.constants)}
        if found.corrected:
            params["equation"] = found.corrected
        template = _CORRECTED if found.corrected else _SUSPECTED
        draft.find(warning("conversion-counted-twice", template, path=paths[found.name], **params))


def _check_all_used(draft: Draft, data: OwnModel, equations: Equations, order: list[str]) -> None:
    used = {data.measurand}
    for name in reversed(order):
        if name in used:
            used.update(equations[name][0].operands)
    for index, given in enumerate(data.inputs):
        if given.symbol not in used:
            template = gettext_noop(
                "“%(name)s” does not reach the measurand, so its sources are not in the budget. "
                "Use it in an equation or remove it."
            )
            draft.find(note("unused-input", template, path=f"inputs.{index}", name=given.symbol))


def build_table(data: Table, draft: Draft) -> Quantity:
    """The value, plus each row's deviation times its typed sensitivity."""
    unit, label = data.unit or "", data.label or _RESULT
    draft.input("y0", label, data.value, unit)
    terms = []
    text = "y = y0"
    for index, row in enumerate(data.rows):
        symbol = f"δ{index + 1}"
        source = row.source(draft, "0", data.value, f"rows.{index}")
        draft.input(symbol, source.name, 0.0, row.unit, [source])
        sign, size = "-" if row.sensitivity < 0 else "+", abs(row.sensitivity)
        terms.append((sign, Product(Number(size, repr(size)), (("*", Name(symbol)),))))
        text += f" {sign} {size:.12g}*{symbol}"
    draft.non_negative = data.non_negative
    return draft.define(Equation("y", Sum(Name("y0"), tuple(terms)), text), label, unit, "rows")


METHODS = (
    Method("model", gettext_noop("Own equations"), "any", OwnModel, build_model, model_form),
    Method("table", gettext_noop("Budget table"), "any", Table, build_table, table_form),
)

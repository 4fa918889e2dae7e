"""Whether a pasted table's columns are those that were asked for, and in the procedure's unit."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain

from django.utils.translation import gettext as _

from budgets.engine.quantities import measures
from budgets.engine.units import convert
from laboratory.errors import Refused
from laboratory.tables.headers import fold, split_header
from laboratory.tables.table import Cell

Titles = Sequence[Sequence[Cell]]
IN_WATER = {"ppm": "mg/L", "ppb": "µg/L"}
CONCENTRATION = re.compile(r"\b(conc|padr|standard|nominal|teoric|nivel|level|[cx]\b)")
ADDED = re.compile(r"\b(adic|added|nominal|teoric|esperad|expected)")
# Standards and additions are made up to round figures, and readings seldom are.
ROUND_DIGITS = 2


def require_unit(titles: Titles, needed: str, *, has_responses: bool = False) -> None:
    """Figures are never converted, so a title in another multiple would be off by its factor."""
    for cell in chain.from_iterable(titles):
        unit = split_header(cell.text).unit
        is_percentage = unit == "%" != needed and not has_responses
        if is_percentage or (unit and _is_another_multiple(unit, needed)):
            cause = _("this column is in %(given)s. Give every figure in %(needed)s.")
            raise cell.refusal(cause % {"given": unit, "needed": needed}, "unit")


def _is_another_multiple(unit: str, needed: str) -> bool:
    if not measures(unit, needed):
        unit = IN_WATER.get(unit, unit)
    return measures(unit, needed) and convert(Decimal(1), unit, needed) != 1


def require_order(titles: Titles, rows: Sequence[Sequence[Decimal | None]], known: int) -> None:
    """Of the first two columns, `known` is what was made up and the other what was measured."""
    words, measured = ADDED if known else CONCENTRATION, 1 - known
    titled = {at for row in titles for at, cell in enumerate(row) if words.search(fold(cell.text))}
    pairs = [(a, b) for a, b, *_rest in (r for r in rows if r[1:]) if None not in (a, b)]
    columns = [[figure for figure in each if figure] for each in zip(*pairs, strict=True)]
    is_odd = len(pairs) > 2 and _is_rounder(columns[measured], columns[known])
    if known not in titled and (measured in titled or is_odd):
        message = _(
            "The first two columns look swapped. If they are in the order asked for, put the "
            "titles “%(first)s” and “%(second)s” above them."
        )
        names = (_("Result"), _("Added")) if known else (_("Concentration"), _("Response"))
        raise Refused(message % {"first": names[0], "second": names[1]}, code="ambiguous")


def _is_rounder(these: list[Decimal], others: list[Decimal]) -> bool:
    def digits(figures: list[Decimal]) -> int:
        return max((len(each.normalize().as_tuple().digits) for each in figures), default=0)

    levels, other_levels = len(set(these)), len(set(others))
    is_round = digits(these) <= ROUND_DIGITS and digits(these) < digits(others)
    return 2 * levels <= other_levels or (is_round and levels <= other_levels)

"""Checks on a table whose columns are all known, for what its headers may still leave open."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.points.columns import VERDICT, Layout
from instruments.points.questions import IGNORE, READ, Known, Question, about
from instruments.points.sections import bare, figures_in
from instruments.points.signs import Stated, sign_question
from instruments.points.wording import phase_named, unit_in_title
from instruments.units import multiples_of
from laboratory.errors import Refused
from laboratory.tables.flags import verdict
from laboratory.tables.headers import fold
from laboratory.tables.table import Cell, Table
from laboratory.tables.values import read_numbers

DIFFERENCES = ("error", "correction", "expanded_uncertainty")
OF_DIFFERENCES = re.compile(r"\b(erro|correc|incerteza|uncertaint)")
REMARKS = re.compile(r"\b(obs\w*|notas?|notes?|remarks?|comments?|situacao|status)\b")


def place_of(cell: Cell) -> str:
    return _("Cell %(address)s") % {"address": cell.address}


def point_counts(layout: Layout, line: list[Cell], known: Known) -> bool:
    """A remark beside a point, such as “cancelled”, may withdraw it."""
    for header in layout.unread:
        cell = line[header.column].merged_into or line[header.column]
        words = fold(cell.text)
        # A point that fails its tolerance is still a calibrated point.
        if VERDICT.fullmatch(words) or verdict(cell.text) == "good":
            continue
        is_bad = verdict(words) == "bad"
        if is_bad or (REMARKS.search(fold(header.text)) and not phase_named(cell.text)):
            cause = _("“%(text)s” stands beside a point. Does the point count?")
            choices = {READ: _("Read the point"), IGNORE: _("Leave the point out")}
            message = about(cell, cause % {"text": cell.text[:80]})
            question = Question(
                message, f"remark-{cell.address}", choices, IGNORE if is_bad else READ
            )
            if known.settle(question) == IGNORE:
                return False
    return True


def settle_sign(layout: Layout, table: Table, body: list[list[Cell]], known: Known) -> None:
    column = layout.columns.get("error")
    roles = set(layout.columns)
    if column is None or {"value", "true_value"} <= roles or "correction" in roles:
        return
    if layout.is_of_volumes:
        question = sign_question(place_of(column.header), "sign")
    elif _opposes_nominal(layout, table, body):
        cause = _("“%(header)s” has the sign of nominal value − indication. What does it hold?")
        choices = {way.value: str(way.label) for way in (Stated.CORRECTION, Stated.ERROR)}
        message = about(column.header, cause % {"header": column.name})
        question = Question(message, "sign", choices, Stated.CORRECTION.value)
    else:
        return
    layout.columns[known.settle(question)] = layout.columns.pop("error")


def _opposes_nominal(layout: Layout, table: Table, body: list[list[Cell]]) -> bool:
    """A standard differs a little from its nominal value, but not by twice every error."""
    if layout.nominal is None or "value" not in layout.columns:
        return False
    columns = (layout.nominal, layout.columns["value"], layout.columns["error"])
    rows = [[bare(line[column.index])[0] for column in columns] for line in body]
    try:
        numbers = read_numbers(table, (cell for row in rows for cell in row))
    except Refused:
        return False
    figures = ([numbers.get(cell, Decimal(0)) for cell in row] for row in rows)
    products = [(value - nominal) * error for nominal, value, error in figures]
    return any(products) and all(product <= 0 for product in products)


def settle_units(
    layout: Layout, table: Table, body: list[list[Cell]], unit: str, known: Known
) -> None:
    """Errors in mg often stand beside indications in g, with the mg said only once."""
    if "unit" in layout.columns:
        return
    stated = {
        role: column.unit or bare(body[0][column.index])[1]
        for role, column in layout.columns.items()
    }
    unit = stated.get("value") or stated.get("true_value") or unit
    named = {stated.get(role, "") for role in DIFFERENCES} | set(_units_in_remarks(table))
    rivals = sorted(named & set(multiples_of(unit)) - {unit})
    for role in DIFFERENCES:
        if rivals and stated.get(role) == "":
            column = layout.columns[role]
            cause = _(
                "“%(header)s” names no unit, and the file uses more than one. Which is it in?"
            )
            message = about(column.header, cause % {"header": column.name})
            choices = {each: each for each in (*rivals, unit)}
            answer = known.settle(Question(message, f"unit-{column.header.address}", choices))
            layout.columns[role] = replace(column, unit=answer)


def _units_in_remarks(table: Table) -> Iterable[str]:
    for row in table.rows:
        texts = [cell.text for cell in row if cell.text]
        if len(texts) < 3 and not figures_in(row) and OF_DIFFERENCES.search(fold(" ".join(texts))):
            yield unit_in_title(" ".join(texts))

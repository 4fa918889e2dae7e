"""What each column of a table of readings holds, or the question that would settle it."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables.accounting import account_for_columns
from laboratory.tables.choosing import choose_values
from laboratory.tables.columns import ROWS_PREFIX, Column, Layout, Row
from laboratory.tables.exports import read_export
from laboratory.tables.header_rows import ROWS_TO_SEARCH, split_at_header
from laboratory.tables.questions import check_answer
from laboratory.tables.spreading import spread_quantities
from laboratory.tables.supporting import settle_sample, settle_supporting
from laboratory.tables.table import Table, short_list
from laboratory.tables.titles import unit_in_titles
from laboratory.tables.vocabulary import OTHER_ROLES, SAMPLE, Quantity

__all__ = [
    "ROWS_TO_SEARCH",
    "Column",
    "Layout",
    "Row",
    "check_layout",
    "find_layout",
    "unit_in_titles",
]


def find_layout(
    table: Table,
    quantities: Sequence[Quantity],
    roles: Mapping[str, str] | None = None,
    answers: Mapping[str, str] | None = None,
    named: str = "",
) -> Layout:
    """`roles` (column letter to role) and `answers` are what a person has settled.

    `named` is the header or analyte that holds the main quantity. What is still in doubt is in
    the layout's `questions`.
    """
    roles = {key.casefold(): role for key, role in (roles or {}).items()}
    layout = read_export(table, quantities) or split_at_header(table, quantities)
    layout.answers = answers or {}
    for key, value in layout.answers.items():
        check_answer(key, value)
    _check_roles(layout, roles)
    _remap(layout.columns, roles)
    if not layout.export:
        settle_supporting(layout)
        settle_sample(layout)
        _remap(spread_quantities(layout), roles)
    # Today's file may lack the analyte that was chosen. Another must not take its place.
    settled = {role for key, role in roles.items() if key.startswith(ROWS_PREFIX)}
    choose_values(layout, named, settled)
    account_for_columns(layout)
    return layout


def check_layout(layout: Layout) -> None:
    """Refuse a layout that leaves a doubt for the user to settle."""
    if len(layout.columns_of(SAMPLE)) > 1:
        raise Refused(_("Only one column can name the samples."), code="several-sample-columns")
    if layout.questions:
        raise layout.questions[0]
    if not layout.value_columns:
        raise Refused(_why_no_readings(layout), code="no-readings")


def _why_no_readings(layout: Layout) -> str:
    others = [column for column in layout.columns if column.kind and column.has_numbers]
    needed = layout.quantities[0]
    if len(others) == 1 and others[0].header.unit and not needed.accepts(others[0].kind):
        message = _("A value in %(given)s cannot be converted to %(needed)s.")
        return message % {"given": others[0].header.unit, "needed": needed.label or needed.kind}
    if others:
        message = _("The file does not have the quantity that is needed. It has: %(columns)s.")
        return message % {"columns": short_list(map(str, others))}
    return _("No column of readings was found. Give it a header such as “Reading”.")


def _check_roles(layout: Layout, roles: Mapping[str, str]) -> None:
    letters = {column.letter.casefold() for column in layout.columns}
    allowed = {*OTHER_ROLES, *(quantity.key for quantity in layout.quantities)}
    for letter, role in roles.items():
        if role not in allowed or not (letter in letters or letter.startswith(ROWS_PREFIX)):
            message = _("Column “%(column)s” is not in the table, or cannot hold “%(role)s”.")
            raise Refused(message % {"column": letter.upper(), "role": role}, code="bad-column")


def _remap(columns: list[Column], roles: Mapping[str, str]) -> None:
    for column in columns:
        if role := roles.get(column.letter.casefold()):
            column.role, column.chosen = role, True

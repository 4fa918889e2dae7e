"""Reads a table as records. A preview is the import itself, undone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labincerteza.importing.cells import value_of
from labincerteza.importing.kinds import Kind
from laboratory.errors import Refused
from laboratory.models import Audited, ExactDecimalField, User
from laboratory.tables.headers import fold, known_unit, spell_unit, split_header
from laboratory.tables.table import Cell, Table, column_letter
from laboratory.tables.values import number_and_unit, read_numbers
from laboratory.writing import acting, writing

MOST_RECORDS = 1000
# Titles may stand under a few lines of letterhead.
ROWS_SEARCHED = 10
IGNORED, UNDECIDED = "-", ""
PERCENTAGES = ("purity", "purity_tolerance")
DASHES = ("-", "–", "—")


@dataclass
class Column:
    header: Cell
    # A field's name, IGNORED or UNDECIDED.
    role: str
    example: str
    # From a row of units under the titles.
    unit_below: str = ""

    @property
    def letter(self) -> str:
        return column_letter(self.header.column)


@dataclass
class Line:
    number: int
    values: dict[str, object] = field(default_factory=dict)
    record: Audited | None = None
    problems: list[str] = field(default_factory=list)


class TableOfRecords:
    def __init__(self, kind: Kind, table: Table, roles: Sequence[str] = ()) -> None:
        """`roles` are the person's own choices, one for each column that holds anything."""
        self.kind, self.table, titles = kind, table, kind.titles()
        known = [
            sum(split_header(cell.text).name in titles for cell in row)
            for row in table.rows[:ROWS_SEARCHED]
        ]
        at = known.index(max(known))
        self.above, self.rows = table.rows[:at], _records(table.rows[at], table.rows[at + 1 :])
        units = _units(self.rows[0]) if self.rows else {}
        if units:
            del self.rows[0]
        self.columns = [
            Column(
                cell,
                titles.get(split_header(cell.text).name, UNDECIDED),
                example,
                units.get(cell.column, ""),
            )
            for cell in table.rows[at]
            if (example := next(filter(None, (r[cell.column].shown for r in self.rows)), ""))
        ]
        if len(roles) == len(self.columns):
            for column, role in zip(self.columns, roles, strict=True):
                column.role = role if role in (IGNORED, *kind.columns) else UNDECIDED
        self.used = [column for column in self.columns if column.role in kind.columns]

    def label(self, name: str) -> str:
        return capfirst(str(self.kind.field(name).verbose_name))

    def questions(self) -> Iterator[str]:
        """What must be settled before any row is read."""
        if not 1 <= len(self.rows) <= MOST_RECORDS:
            yield _("Give a row of titles, and 1 to %(most)s rows.") % {"most": MOST_RECORDS}
            return
        if any(column.role == UNDECIDED for column in self.columns):
            yield _("Say what each column holds, or leave it out.")
        roles = [column.role for column in self.used]
        for name in self.kind.columns:
            if roles.count(name) > 1:
                yield _("Two columns are given as “%(name)s”.") % {"name": self.label(name)}
            elif name not in roles and self.kind.is_required(name):
                yield _("A column is needed for “%(name)s”.") % {"name": self.label(name)}

    def load(self, user: User, *, keep: bool, decimal_mark: str = "") -> list[Line]:
        """Nothing is kept if any line has a problem."""
        numeric = [each for each in self.used if self._is_numeric(each)]
        cells = [
            _number_and_unit(self._cell(row, each))[0] for row in self.rows for each in numeric
        ]
        numbers = read_numbers(self.table, cells, decimal_mark=decimal_mark)
        lines = [self._read(row, numbers) for row in self.rows]
        with acting(channel="import"), writing(user):
            stored = self.kind.model._default_manager.select_related()
            known = {self._identity(each) for each in stored}
            for line in lines:
                if not line.problems:
                    self._save(user, line, known)
            transaction.set_rollback(not keep or any(line.problems for line in lines))
        return lines

    def _is_numeric(self, column: Column) -> bool:
        return isinstance(self.kind.field(column.role), ExactDecimalField)

    def _cell(self, row: list[Cell], column: Column) -> Cell:
        """Cells merged down a column give each of their rows the one value."""
        cell = row[column.header.column]
        is_from_above = cell.merged_into and cell.merged_into.column == cell.column
        return cell.merged_into if cell.merged_into and is_from_above else cell

    def _read(self, row: list[Cell], numbers: dict[Cell, Decimal]) -> Line:
        line = Line(row[0].row + 1)
        # Text first, since a number is checked against the row's unit.
        for column in sorted(self.used, key=self._is_numeric):
            cell = self._cell(row, column)
            try:
                if cell.text and self._is_numeric(column):
                    bare, unit = _number_and_unit(cell)
                    _check_unit(column, unit, line)
                    line.values[column.role] = numbers[bare]
                elif cell.text:
                    line.values[column.role] = value_of(self.kind.field(column.role), cell)
                elif self.kind.is_required(column.role):
                    raise Refused(_("This is required."))
            except Refused as refusal:
                line.problems.append(f"{self.label(column.role)}: {refusal.message}")
        return line

    def _identity(self, record: Audited) -> tuple[str, ...]:
        return tuple(fold(str(getattr(record, name))) for name in self.kind.identity)

    def _save(self, user: User, line: Line, known: set[tuple[str, ...]]) -> None:
        line.record = self.kind.model(**line.values)
        if self._identity(line.record) in known:
            line.problems.append(_("It is already registered, or on an earlier row."))
            return
        known.add(self._identity(line.record))
        try:
            self.kind.save(user, line.record)
        except Refused as refusal:
            name = f"{self.label(refusal.field)}: " if refusal.field in self.kind.columns else ""
            line.problems.append(name + refusal.message)


def _records(titles: list[Cell], rows: list[list[Cell]]) -> list[list[Cell]]:
    """A dash means none. Titles that come again, as atop each printed page, are no record."""
    repeated = [cell.text for cell in titles]
    cleared = [
        [replace(cell, text="") if cell.text in DASHES else cell for cell in row]
        for row in rows
        if [cell.text for cell in row] != repeated
    ]
    return [row for row in cleared if any(cell.text for cell in row)]


def _units(row: list[Cell]) -> dict[int, str]:
    """By column, if the row holds nothing else."""
    bare = {cell.column: cell.text.strip("()[]") for cell in row if cell.text}
    units = {column: text if text == "%" else known_unit(text) for column, text in bare.items()}
    return units if all(units.values()) else {}


def _number_and_unit(cell: Cell) -> tuple[Cell, str]:
    if cell.text.endswith("%") and cell.text != "%":
        return replace(cell, text=cell.text.removesuffix("%").strip()), "%"
    return number_and_unit(cell)


def _check_unit(column: Column, in_the_cell: str, line: Line) -> None:
    """A resolution in mg beside a unit of g would be wrong a thousandfold, so none is converted."""
    own = "%" if column.role in PERCENTAGES else spell_unit(str(line.values.get("unit", "")))
    for stated in (split_header(column.header.text).unit, column.unit_below, in_the_cell):
        if stated and stated != own:
            message = _("It is in %(stated)s. Give it in %(own)s.")
            raise Refused(message % {"stated": stated, "own": own or "—"})

"""A table of readings as columns, each with its role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from laboratory.tables import vocabulary
from laboratory.tables.flags import NOTHING
from laboratory.tables.headers import Header
from laboratory.tables.kinds import kind_of
from laboratory.tables.questions import Question
from laboratory.tables.table import Cell, Table, column_letter
from laboratory.tables.values import is_number, number_and_unit
from laboratory.tables.vocabulary import Quantity

Row = list[Cell]
ROWS_PREFIX = "rows:"
DAY = re.compile(r"[0-9]{1,4}([-/.])(?:[0-9]{1,2}|[^\W\d]{3})\1[0-9]{2,4}(?![0-9])")
HOUR = re.compile(r"[0-9]{1,2}[:h][0-9]{2}([:.,][0-9]+)*( ?[AaPp]\.?[Mm]\.?)?")


@dataclass(eq=False)
class Column:
    index: int
    title: str
    header: Header
    role: str
    cells: list[Cell]
    # For a column that the file does not have as such: its name, in place of a letter.
    key: str = ""
    # For the values of one quantity among several: the rows that give that quantity.
    rows: set[int] | None = None
    # Where the samples stand side by side, this column's.
    sample: str = ""
    # Whether a person gave the role.
    chosen: bool = False

    @property
    def letter(self) -> str:
        return self.key or column_letter(self.index)

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(self.header.name.split())

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not NOTHING.fullmatch(cell.text)]

    @cached_property
    def has_numbers(self) -> bool:
        return any(map(holds_number, self.cells))

    @cached_property
    def has_fractions(self) -> bool:
        return any(re.search("[.,]", cell.text) and holds_number(cell) for cell in self.cells)

    @cached_property
    def holds_times(self) -> bool:
        return bool(self.filled) and all(map(is_moment, self.filled))

    @cached_property
    def kind(self) -> str:
        unit = self.header.unit or next((number_and_unit(cell)[1] for cell in self.filled), "")
        return kind_of(Header(self.header.name, unit))

    @cached_property
    def counts(self) -> bool:
        """1, 2, 3, 1, 2, 3 with no unit."""
        previous = 0
        cells = [cell for cell in self.cells if not vocabulary.names_a_statistic(cell.text)]
        for cell in cells:
            if cell.text.lstrip("0") not in ("1", str(previous + 1)):
                return False
            previous = int(cell.text)
        return not self.header.unit and any(cell.text != "1" for cell in cells)

    def covers(self, row: Row) -> bool:
        return self.rows is None or row[0].row in self.rows

    def __str__(self) -> str:
        if self.key:
            return f"“{self.title}”"
        return f"{self.letter} (“{self.title}”)" if self.title else self.letter


@dataclass
class Layout:
    table: Table
    quantities: Sequence[Quantity]
    titles: list[Row]
    header: list[Row]
    body: list[Row]
    columns: list[Column]
    # The instrument whose own layout this is.
    export: str = ""
    # Lines that the layout does not explain.
    strays: list[Cell] = field(default_factory=list)
    answers: Mapping[str, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def columns_of(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    @property
    def value_columns(self) -> list[Column]:
        keys = {quantity.key for quantity in self.quantities}
        columns = [column for column in self.columns if column.role in keys]
        # “R3, R1, R2” are put in order, so that each mass meets its own volume.
        return sorted(columns, key=lambda c: 0 if c.sample else vocabulary.rank(c.header))

    @property
    def shown_columns(self) -> list[Column]:
        """One for each choice that a person can make."""
        real = (column for column in self.columns if column.cells or not column.key)
        return list({column.letter: column for column in real}.values())

    @property
    def signature(self) -> str:
        """The same for each file that one instrument or template writes."""
        own = [column for column in self.columns if not column.key]
        parts = [f"{c.letter}:{c.title.casefold() or c.has_numbers}" for c in own]
        return self.export or "|".join(parts)

    def add(self, title: str, header: Header, key: str, cells: Mapping[int, Cell]) -> Column:
        """A further column, from its cells by row. They keep their own addresses."""
        index = len(self.body[0])
        self.body = [[*row, cells.get(row[0].row) or Cell(row[0].row, index)] for row in self.body]
        filled = [cell for cell in cells.values() if cell.text]
        role = vocabulary.role_of(header, self.quantities)
        self.columns.append(Column(index, title, header, role, filled, key))
        return self.columns[-1]


def holds_number(cell: Cell) -> bool:
    return bool(cell.text) and is_number(number_and_unit(cell)[0])


def is_moment(cell: Cell) -> bool:
    return cell.kind == "date" or bool(DAY.match(cell.text) or HOUR.fullmatch(cell.text))

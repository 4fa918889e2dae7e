"""Every column that is not read must be known to be harmless. Any other is asked about."""

import re
from collections import defaultdict

from django.utils.translation import gettext as _

from laboratory.tables import vocabulary
from laboratory.tables.columns import DAY, Column, Layout, Row, holds_number
from laboratory.tables.flags import verdict
from laboratory.tables.headers import known_unit, split_header
from laboratory.tables.questions import Option, Question
from laboratory.tables.rows import is_statistic, name_key, rows_with_values
from laboratory.tables.table import Cell
from laboratory.tables.titles import SCALE
from laboratory.tables.vocabulary import (
    IGNORED,
    NAME_PART,
    QUANTITY,
    SAMPLE,
    SIGN,
    STATUS,
    UNIT,
    UNKNOWN,
)

ONE = re.compile(r"(1[:/])?1([.,]0+)? ?[xX×]?")
COUNTING_WORDS = vocabulary.COUNTER_WORDS | vocabulary.REPLICATE_WORDS | vocabulary.READING_WORDS


def role_labels(layout: Layout) -> dict[str, str]:
    return {
        SAMPLE: _("Sample or point"),
        **{quantity.key: quantity.label or _("Readings") for quantity in layout.quantities},
        NAME_PART: _("Part of the sample's name"),
        QUANTITY: _("What each row measures"),
        vocabulary.VALUES: _("Values of what each row measures"),
        UNIT: _("Unit"),
        SIGN: _("Sign (+ or −)"),
        STATUS: _("Status of the reading"),
        IGNORED: _("Not used"),
    }


def account_for_columns(layout: Layout) -> None:
    if layout.questions:
        return
    groups = _rows_by_sample(layout)
    for column in layout.columns:
        if column.chosen or column.role not in (UNKNOWN, IGNORED):
            continue
        question = _doubt(layout, column, groups) if column.filled else None
        column.role = UNKNOWN if question else IGNORED
        if question:
            layout.questions.append(question)


def _rows_by_sample(layout: Layout) -> list[list[Row]]:
    """The rows that would be pooled as replicates."""
    naming = [*layout.columns_of(SAMPLE), *layout.columns_of(NAME_PART)]
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    names = ("",) * len(naming)
    for row in rows_with_values(layout):
        if not is_statistic(layout, row):
            own = (name_key(row[column.index].shown) for column in naming)
            names = tuple(name or above for name, above in zip(own, names, strict=True))
            groups[names].append(row)
    return list(groups.values())


def _doubt(layout: Layout, column: Column, groups: list[list[Row]]) -> Question | None:
    if column.role == UNKNOWN:
        return _unknown(layout, column) if groups or column.has_numbers else None
    if column.rows is not None:
        return None
    if column.words & vocabulary.FACTOR_WORDS:
        return _factor(column, groups)
    if question := _unit_or_factor(layout, column, groups):
        return question
    if column.holds_times:
        return _dividing(layout, column, groups)
    if _is_harmless(layout, column):
        return None
    if column.words & vocabulary.REMARK_WORDS:
        return _remark(layout, column, groups)
    return _dividing(layout, column, groups)


def _unit_or_factor(layout: Layout, column: Column, groups: list[list[Row]]) -> Question | None:
    """A remark such as “in mS/cm” or “× 10” changes the reading beside it."""
    if not column.words & (vocabulary.REMARK_WORDS | {"range"}):
        return None
    stated = {each.header.unit for each in layout.value_columns}
    for cell in (row[column.index] for rows in groups for row in rows):
        unit = split_header(cell.text).unit
        is_other_unit = known_unit(unit) not in ("", "°C", *stated)
        if is_other_unit or (SCALE.search(cell.text) and not verdict(cell.text)):
            cause = _(
                "it is not clear what “%(text)s” says about the reading. What does column "
                "%(column)s hold?"
            )
            return _ask(layout, column, cell, cause, [STATUS, UNIT, IGNORED])
    return None


def _is_harmless(layout: Layout, column: Column) -> bool:
    if column.words & (vocabulary.HARMLESS_WORDS | vocabulary.STATISTIC_WORDS):
        return True
    if column.words & (vocabulary.DIVIDING_WORDS | vocabulary.QUANTITY_WORDS):
        is_reference = column.has_fractions and column.words & {"referencia", "reference"}
        return bool(column.kind or is_reference) or (
            column.counts and column.header.name == "ensaio"
        )
    if column.words & (vocabulary.SAMPLE_WORDS | vocabulary.LABEL_WORDS) and not column.kind:
        # Beside a column of names, these number the lines or the replicates.
        is_side_by_side = any(other.sample for other in layout.columns)
        numbers_lines = column.counts and not column.words & vocabulary.SAMPLE_WORDS
        return is_side_by_side or (numbers_lines and bool(layout.columns_of(SAMPLE)))
    if column.words & COUNTING_WORDS and not column.kind and not column.has_fractions:
        return column.counts or bool(layout.columns_of(SAMPLE)) or _is_log(column)
    return column.has_numbers and not column.words & vocabulary.REMARK_WORDS


def _is_log(column: Column) -> bool:
    """A meter numbers its records, and a person writes “R1”, “R2”."""
    could_be_names = column.words <= {"n", "no", "nr", "num", "numero", "number"}
    return not could_be_names and len({cell.text for cell in column.cells}) == len(column.cells)


def _unknown(layout: Layout, column: Column) -> Question | None:
    if column.has_numbers:
        if column.counts and layout.columns_of(SAMPLE) and layout.value_columns:
            return None
        if vocabulary.is_portion(column.header) and layout.value_columns:
            return None
        return _unknown_figures(layout, column)
    texts = {cell.shown for cell in column.filled}
    first = column.filled[0]
    rows = rows_with_values(layout)
    is_everywhere = all(row[column.index].shown for row in rows)
    # One long word on every row tells no rows apart, and is no flag or unit.
    if column.title and is_everywhere and len(texts) == 1 and re.fullmatch(r"[^/]{4,}", first.text):
        return None
    if not any(row[column.index].shown for row in rows):
        return None
    roles = [IGNORED, NAME_PART, QUANTITY, STATUS, UNIT]
    if not layout.columns_of(SAMPLE):
        roles = [SAMPLE, *roles] if is_everywhere else [*roles, SAMPLE]
        roles.remove(NAME_PART)
    cause = _(
        "it is not clear what “%(text)s” says about the reading. What does column %(column)s hold?"
    )
    return _ask(layout, column, first, cause, roles)


def _unknown_figures(layout: Layout, column: Column) -> Question:
    example = next(filter(holds_number, column.cells))
    cause = _("it is not clear whether “%(text)s” is a reading. What does column %(column)s hold?")
    if layout.table.separator == "," and layout.header and not column.title:
        cause += " " + _(
            "The row is longer than the header: a decimal comma may have split a number."
        )
    takers = [quantity for quantity in layout.quantities if quantity.accepts(column.kind)]
    takers = [quantity for quantity in takers if quantity.words] or takers
    # A meter's own temperature is that of its sensor.
    takers.sort(key=lambda quantity: not (layout.export and "sensor" in quantity.words))
    keys = [quantity.key for quantity in takers]
    is_wanted = any(not layout.columns_of(key) for key in keys[:1])
    roles = [*keys, IGNORED] if is_wanted else [IGNORED, *keys]
    if not column.kind and not column.key:
        roles.append(NAME_PART if layout.columns_of(SAMPLE) else SAMPLE)
    return _ask(layout, column, example, cause, roles)


def _factor(column: Column, groups: list[list[Row]]) -> Question | None:
    cells = (row[column.index] for rows in groups for row in rows)
    cell = next((c for c in cells if c.text.strip("-–—") and not ONE.fullmatch(c.text)), None)
    if cell is None:
        return None
    cause = _("“%(text)s” in %(column)s may be a factor, and the import applies none.")
    option = Option(_("Read the values as they are"), column.letter, IGNORED, "column")
    return Question(cell, cause % {"text": cell.text, "column": column}, [option], "unknown-column")


def _remark(layout: Layout, column: Column, groups: list[list[Row]]) -> Question | None:
    """A remark on a whole sample is harmless. One that singles out a reading may not be."""
    for first, *others in groups:
        for cell in (row[column.index] for row in others):
            if cell.shown != first[column.index].shown and not verdict(cell.shown):
                return _differs(layout, column, first[column.index], cell)
    return None


def _dividing(layout: Layout, column: Column, groups: list[list[Row]]) -> Question | None:
    for rows in groups:
        cells = [row[column.index] for row in rows if _division(column, row[column.index])]
        for cell in cells[1:]:
            if _division(column, cell) != _division(column, cells[0]):
                return _differs(layout, column, cells[0], cell)
    return None


def _division(column: Column, cell: Cell) -> str:
    """Readings of one day can be replicates, whatever the hour."""
    if not column.holds_times:
        return "" if verdict(cell.shown) == "good" else cell.shown.casefold()
    day = DAY.match(cell.shown)
    return day[0] if day else ""


def _differs(layout: Layout, column: Column, first: Cell, cell: Cell) -> Question:
    cause = _(
        "rows that would be replicates differ in column %(column)s: “%(first)s” and “%(text)s”. "
        "What does it hold?"
    )
    naming = NAME_PART if layout.columns_of(SAMPLE) else SAMPLE
    roles = [naming, IGNORED] if first.shown else [IGNORED, naming]
    if not column.holds_times and not layout.export:
        roles += [QUANTITY, STATUS]
    return _ask(layout, column, cell, cause, roles, first=first.shown[:60])


def _ask(
    layout: Layout, column: Column, cell: Cell, cause: str, roles: list[str], first: str = ""
) -> Question:
    labels = role_labels(layout)
    options = [Option(labels[role], column.letter, role, "column") for role in roles]
    cause %= {"text": cell.shown[:60], "column": column, "first": first}
    return Question(cell, cause, options, "unknown-column")

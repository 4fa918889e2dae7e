"""Which columns hold the readings. Where two could, the reader asks."""

import re

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables import vocabulary
from laboratory.tables.columns import Column, Layout, holds_number
from laboratory.tables.headers import IN_BRACKETS, fold, split_header
from laboratory.tables.kinds import TEMPERATURE, kind_of_unit, names_what_is_measured
from laboratory.tables.questions import COLUMNS, Option, Question
from laboratory.tables.table import short_list
from laboratory.tables.titles import unit_in_titles
from laboratory.tables.vocabulary import IGNORED, SAMPLE, UNKNOWN, Quantity

# Conductivity is reported at 25 °C, and an electrode's potential is not the redox potential.
LIKELIER = re.compile(r"spcond|especifica|specific|\b25\b|^ph$")


def choose_values(layout: Layout, named: str, settled: set[str]) -> None:
    """`settled` are the quantities whose source a person has named, even if it is absent."""
    if named:
        _choose_named(layout, named)
    _join_duplicates(layout)
    _leave_other_kinds(layout)
    settled = settled | {column.role for column in layout.columns if column.chosen}
    for quantity in layout.quantities:
        if quantity.key in settled:
            _leave_rivals(layout, quantity)
        else:
            _settle_rivals(layout, quantity)
    main = layout.quantities[0]
    if main.key not in settled and not layout.questions:
        _settle_unknown(layout, main)


def _open(layout: Layout) -> list[Column]:
    return [column for column in layout.columns_of(UNKNOWN) if column.has_numbers]


def _choose_named(layout: Layout, name: str) -> None:
    figures = [column for column in layout.columns if column.has_numbers]
    exact = [c for c in figures if fold(name) in (fold(c.title), c.header.name)]
    matches = exact or [c for c in figures if fold(name) == vocabulary.stem(c.header)]
    if not matches:
        message = _("The file does not have the quantity that is needed. It has: %(columns)s.")
        raise Refused(message % {"columns": short_list(map(str, figures))}, code="no-readings")
    if not vocabulary.are_replicates([column.header for column in matches]):
        layout.questions.append(_which(layout, layout.quantities[0], matches))
    for column in matches:
        column.role, column.chosen = layout.quantities[0].key, True


def _join_duplicates(layout: Layout) -> None:
    """A “Duplicata” is of the column on its left, whatever that one holds."""
    for left, column in zip(layout.columns, layout.columns[1:], strict=False):
        is_bare = column.words <= vocabulary.RANKS.keys() and vocabulary.rank(column.header) > 1
        if is_bare and left.has_numbers and not column.chosen and left.role != SAMPLE:
            if vocabulary.role_of(left.header, layout.quantities) == IGNORED and not left.kind:
                continue
            name = f"{vocabulary.stem(left.header)} {vocabulary.rank(column.header)}"
            column.header = left.header._replace(
                name=name, unit=column.header.unit or left.header.unit
            )
            column.role = left.role


def _leave_other_kinds(layout: Layout) -> None:
    """A column whose unit or name shows a quantity that was not asked for is harmless."""
    for column in [*layout.value_columns, *_open(layout)]:
        takers = [q for q in layout.quantities if q.accepts(column.kind)]
        if column.kind == TEMPERATURE:
            takers = [q for q in takers if q.kind == TEMPERATURE or "°C" in q.units]
        if column.chosen:
            continue
        if not takers:
            column.role = IGNORED
        elif column.role and column.role not in {quantity.key for quantity in takers}:
            column.role = UNKNOWN


def _leave_rivals(layout: Layout, quantity: Quantity) -> None:
    """A person chose the source. Its replicates follow it, and its rivals are not read."""
    columns = layout.columns_of(quantity.key)
    chosen = [column for column in columns if column.chosen]
    stems = {vocabulary.stem(column.header) for column in chosen}
    alike = [c for c in columns if c.rows is None and vocabulary.stem(c.header) in stems]
    if not vocabulary.are_replicates([column.header for column in alike]):
        alike = []
    for column in columns:
        if not column.chosen and column not in alike:
            column.role = IGNORED
    for column in _open(layout) if quantity is layout.quantities[0] else ():
        is_sibling = column.rows is None and vocabulary.stem(column.header) in stems
        could_be_names = not (column.has_fractions or column.key or layout.columns_of(SAMPLE))
        is_needed = any(column.kind == q.kind for q in layout.quantities[1:] if q.kind)
        if column.title and not (is_sibling or could_be_names or is_needed):
            column.role = IGNORED


def _settle_rivals(layout: Layout, quantity: Quantity) -> None:
    """Replicates have like headers. “Reading” beside “Conductivity” is something else."""
    filled = [column for column in layout.columns_of(quantity.key) if column.filled]
    rivals = [column for column in filled if not column.counts]
    has_other_figures = rivals or _open(layout)
    if has_other_figures and not (rivals and _are_replicates(filled, quantity)):
        for column in filled:
            column.role = column.role if column in rivals else IGNORED
    if not rivals:
        return
    if quantity is layout.quantities[0]:
        rivals += [c for c in _open(layout) if c.rows is not None and quantity.accepts(c.kind)]
    if [other.kind for other in layout.quantities if other.words].count(quantity.kind) == 1:
        rivals += [
            c for c in _open(layout) if c.kind and c.kind == quantity.kind and c not in rivals
        ]
    if _are_replicates(rivals, quantity) or layout.answers.get(COLUMNS) == "replicates":
        for column in rivals:
            column.role = quantity.key
    elif layout.answers.get(COLUMNS) == "samples":
        _side_by_side(rivals, quantity)
    else:
        layout.questions.append(_which(layout, quantity, rivals))


def _are_replicates(columns: list[Column], quantity: Quantity) -> bool:
    # Rows named “R1” and “R2” are two results, and only like columns of one name are replicates.
    if len({column.key for column in columns}) > 1:
        return False
    names = {column.header.name for column in columns}
    if len(names) > 1 and not all(_has_known_stem(column, quantity) for column in columns):
        return False
    kinds = {column.kind for column in columns} - {""}
    return len(kinds) < 2 and vocabulary.are_replicates([column.header for column in columns])


def _has_known_stem(column: Column, quantity: Quantity) -> bool:
    """“Chloride 1” and “Chloride 2” are replicates. “Well 1” and “EP1” need not be."""
    stem = vocabulary.stem(column.header)
    known = quantity.words | vocabulary.READING_WORDS | vocabulary.REPLICATE_WORDS
    is_known = set(stem.split()) & known or any(map(names_what_is_measured, stem.title().split()))
    return bool(column.title) and bool(is_known or not stem or column.key)


def _settle_unknown(layout: Layout, main: Quantity) -> None:
    """Figures under an unknown header are the readings only if nothing else can be."""
    if any(column.filled for column in layout.columns_of(main.key)):
        return
    unknown = [column for column in _open(layout) if main.accepts(column.kind)]
    if layout.value_columns:
        unknown = [column for column in unknown if column.kind == main.kind]
    unknown = [column for column in unknown if not column.counts] or unknown
    # Where the unit shows the quantity, a column with none is no rival. It is asked about later.
    unknown = [column for column in unknown if main.kind and column.kind == main.kind] or unknown
    if not unknown or _ties(layout, unknown[0]):
        return
    answer = layout.answers.get(COLUMNS)
    is_one = len({column.letter for column in unknown}) == 1
    is_named = bool(layout.columns_of(SAMPLE) and unknown[0].title)
    is_alike = is_one or (is_named and _are_replicates(unknown, main))
    if answer == "replicates" or (is_alike and _can_only_be(unknown[0], main)):
        for column in unknown:
            column.role = main.key
    elif answer == "samples" or _are_plainly_samples(layout, unknown):
        _side_by_side(unknown, main)
    elif not is_one:
        layout.questions.append(_which(layout, main, unknown))


def _ties(layout: Layout, column: Column) -> bool:
    """Such as a mass, where the stage takes a tare and a gross."""
    return sum(bool(q.kind == column.kind != "" and q.words) for q in layout.quantities) > 1


def _can_only_be(column: Column, main: Quantity) -> bool:
    if not main.kind:
        return True
    if vocabulary.is_portion(column.header):
        return False
    return column.kind == main.kind or not (column.title or column.kind)


def _are_plainly_samples(layout: Layout, columns: list[Column]) -> bool:
    """The rows are counted, and a title says what all the columns measure."""
    if len(columns) < 2 or not _could_be_samples(layout, columns):
        return False
    if all(column.words & vocabulary.SAMPLE_WORDS for column in columns):
        return True
    counters = vocabulary.REPLICATE_WORDS | vocabulary.READING_WORDS
    counters |= vocabulary.SAMPLE_WORDS
    is_counted = any(c.words & counters and not c.has_fractions for c in layout.columns_of(IGNORED))
    kind = kind_of_unit(unit_in_titles(layout, layout.quantities[0]))
    is_one_quantity = kind in ("conductivity", "pH", "turbidity")
    return is_counted and is_one_quantity and not any(column.kind for column in columns)


def _could_be_samples(layout: Layout, columns: list[Column]) -> bool:
    titles = [column.title for column in columns]
    if layout.columns_of(SAMPLE) or not all(titles) or len(set(titles)) < len(titles):
        return False
    return not any(c.key or names_what_is_measured(_bare_title(c)) for c in columns)


def _bare_title(column: Column) -> str:
    def without_unit(match: re.Match[str]) -> str:
        return "" if kind_of_unit(match[1]) else match[0]

    return IN_BRACKETS.sub(without_unit, column.title).strip()


def _side_by_side(columns: list[Column], quantity: Quantity) -> None:
    for column in columns:
        column.role, column.sample = quantity.key, _bare_title(column)
        column.header = split_header(column.title.replace(column.sample, ""))


def _which(layout: Layout, quantity: Quantity, rivals: list[Column]) -> Question:
    rivals = list({column.letter: column for column in rivals}.values())
    cause = _("more than one column could hold the readings: %(columns)s. Which is to be read?")
    if not all(column.title for column in rivals):
        cause = _("Say what these columns hold, or give them a header: %(columns)s.")
    options = [
        Option(_("Read %(column)s") % {"column": column}, column.letter, quantity.key, "column")
        for column in sorted(rivals, key=lambda column: not LIKELIER.search(column.header.name))
    ]
    stems = {vocabulary.stem(column.header) for column in rivals}
    if len({column.kind for column in rivals}) == 1 and not any(c.key for c in rivals):
        replicates = Option(_("All of them: they are replicates"), COLUMNS, "replicates")
        is_likely = len(stems) == 1 and not rivals[0].kind
        options.insert(0 if is_likely else len(options), replicates)
        if _could_be_samples(layout, rivals):
            samples = Option(_("All of them: each column is a sample"), COLUMNS, "samples")
            options.insert(len(options) if rivals[0].kind else 0, samples)
    example = next(filter(holds_number, rivals[-1].cells), rivals[-1].cells[0])
    listed = short_list(map(str, rivals), most=30)
    code = "which-quantity" if all(column.title for column in rivals) else "unknown-column"
    for column in rivals:
        column.role = UNKNOWN
    return Question(example, cause % {"columns": listed}, options, code)

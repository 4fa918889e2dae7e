"""Which rows hold readings, and whose. A flagged row or an unexplained line is asked about."""

import re
import unicodedata

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables import vocabulary
from laboratory.tables.columns import Column, Layout, Row, holds_number, is_moment
from laboratory.tables.flags import NOTHING, is_plainly_bad, verdict
from laboratory.tables.headers import fold, split_header
from laboratory.tables.kinds import kind_of, names_what_is_measured
from laboratory.tables.questions import FLAGGED, KEEP, LINES, SKIP, STATUS_PREFIX, Option, Question
from laboratory.tables.table import Cell, short_list
from laboratory.tables.titles import line_of, sample_in_titles
from laboratory.tables.vocabulary import IGNORED, NAME_PART, SAMPLE, STATUS, names_a_statistic

SPOILT_FIGURE = re.compile(r"[<>#].*|[-+]?[0-9]+[.,][0-9]+ ?\S?|(?i:n\.?d\.?|nan|err\w*|-+)")


def _own_rows(layout: Layout) -> list[Row]:
    """Not the rows of other quantities: a pH line's temperature is not the conductivity's."""
    partial = [column for column in layout.value_columns if column.rows is not None]
    return [row for row in layout.body if not partial or any(c.covers(row) for c in partial)]


def rows_with_values(layout: Layout) -> list[Row]:
    indexes = [column.index for column in layout.value_columns]
    rows = _own_rows(layout)
    return [row for row in rows if not all(NOTHING.fullmatch(row[i].text) for i in indexes)]


def is_statistic(layout: Layout, row: Row) -> str:
    """“Mean” may stand under the sample's name, or in any column before the readings."""
    if layout.export:
        return ""
    first = min(column.index for column in layout.value_columns)
    labels = [c for c in layout.columns if c.role == SAMPLE or (c.index < first and not c.key)]
    # A “Std” in a column of types is a standard, and a “Total” may be a fraction analysed.
    is_named = any(row[column.index].shown for column in layout.columns_of(SAMPLE))
    texts = (row[c.index].text for c in labels if c.role == SAMPLE or not (is_named and c.words))
    return next(filter(names_a_statistic, filter(None, texts)), "")


def rows_of_readings(layout: Layout, notes: list[str]) -> list[Row]:
    filled = {row[0].row for row in rows_with_values(layout)}
    kept, empty, statistics = [], [], []
    for row in _without_flagged(layout, notes):
        if row[0].row not in filled:
            empty.append(row)
        elif label := is_statistic(layout, row):
            statistics.append(f"{row[0].row + 1} (“{label}”)")
        else:
            kept.append(row)
    if empty:
        listed = short_list(_row_label(row) for row in empty)
        notes.append(_("Rows with no reading: %(rows)s.") % {"rows": listed})
    if statistics:
        message = _("Rows left out as statistics: %(rows)s. If one is a sample, rename it.")
        notes.append(message % {"rows": short_list(statistics)})
    if not kept:
        raise Refused(_("The table has no readings below its header."), code="no-readings")
    _check_lines(
        layout, [*layout.strays, *_stray_titles(layout), *_dividers(layout, kept, empty)], notes
    )
    return kept


def _row_label(row: Row) -> str:
    text = next((cell.shown for cell in row if cell.shown), "")
    return f"{row[0].row + 1} (“{text[:30]}”)"


def _without_flagged(layout: Layout, notes: list[str]) -> list[Row]:
    rows, values = _own_rows(layout), layout.value_columns
    watched = [
        column
        for column in layout.columns
        if column.role == STATUS or (column.role == IGNORED and not (column.kind or column.key))
    ]
    flags: dict[int, Cell] = {}
    for row in rows:
        has_value = any(row[column.index].text for column in values)
        for column in watched if has_value or layout.export else ():
            if _is_flag(layout, column, row[column.index]):
                flags.setdefault(row[0].row, row[column.index])
    if not flags:
        return rows
    listed = short_list(f"{row + 1} (“{cell.shown[:30]}”)" for row, cell in flags.items())
    answer = layout.answers.get(FLAGGED)
    if answer == KEEP:
        notes.append(_("Marked rows that were read all the same: %(rows)s.") % {"rows": listed})
        return rows
    if answer == SKIP:
        notes.append(_("Marked rows that were left out: %(rows)s.") % {"rows": listed})
        return [row for row in rows if row[0].row not in flags]
    first = next(row for row in rows if row[0].row in flags)
    cause = _("the reading “%(value)s” is marked “%(flag)s”. Marked rows: %(rows)s.")
    value = next((first[c.index].text for c in values if first[c.index].text), "—")
    cause %= {"value": value, "flag": flags[first[0].row].shown[:60], "rows": listed}
    options = [
        Option(_("Leave the marked rows out"), FLAGGED, SKIP),
        Option(_("Read them: the marks do not affect the readings"), FLAGGED, KEEP),
    ]
    raise Question(flags[first[0].row], cause, options, "flagged")


def _is_flag(layout: Layout, column: Column, cell: Cell) -> bool:
    """A column that is not read is still watched: tomorrow's file may hold a warning there."""
    if not cell.shown:
        return False
    if column.role != STATUS:
        is_free_text = column.words & vocabulary.REMARK_WORDS
        if is_free_text or not column.words & (vocabulary.RECORD_WORDS | vocabulary.LABEL_WORDS):
            return verdict(cell.shown) == "bad" and not column.has_fractions
        return is_plainly_bad(cell.shown)
    key = STATUS_PREFIX + (fold(cell.shown) or cell.shown)
    meaning = verdict(cell.shown, column.header.name) or layout.answers.get(key)
    if not meaning:
        cause = _("the status “%(text)s” is not known. What does it mean?")
        options = [
            Option(_("The reading is not to be used"), key, "bad"),
            Option(_("The reading is good"), key, "good"),
            Option(_("This column is no status"), column.letter, IGNORED, "column"),
        ]
        if len({each.shown for each in column.cells}) == 1 and len(column.cells) == len(
            layout.body
        ):
            options.insert(0, options.pop(1))
        raise Question(cell, cause % {"text": cell.shown[:60]}, options, "unknown-status")
    return meaning == "bad"


def _stray_titles(layout: Layout) -> list[Cell]:
    """Lines above the header that look like readings, with no label that explains them."""
    read = [column.index for column in layout.value_columns if not column.key]
    strays = []
    for row in layout.titles:
        figures = [row[index] for index in read if holds_number(row[index])]
        labels = [cell.text for cell in row if cell.text and not holds_number(cell)]
        if figures and not any(map(_is_known_label, labels)):
            strays.append(figures[0])
    # What was taken for a header may be the first reading, spoilt.
    for cell in (row[index] for row in layout.header for index in read):
        if SPOILT_FIGURE.fullmatch(cell.text) or is_plainly_bad(cell.text):
            strays.append(cell)
    return strays


def _is_known_label(text: str) -> bool:
    role = vocabulary.role_of(split_header(text), [vocabulary.ANY_READING])
    return text.endswith(":") or role in (IGNORED, SAMPLE) or fold(text) == "id"


def _dividers(layout: Layout, kept: list[Row], empty: list[Row]) -> list[Cell]:
    """A line of text between the replicates of a sample may begin another sample or analyte."""
    names = layout.columns_of(SAMPLE)[:1]
    spans: dict[str, range] = {}
    name = ""
    for row in kept:
        name = next((row[column.index].shown.casefold() for column in names), "") or name
        spans[name] = range(spans[name].start if name in spans else row[0].row, row[0].row)
    dividers = []
    for row in [] if layout.export else empty:
        words = [
            c for c in row if not (NOTHING.fullmatch(c.text) or holds_number(c) or is_moment(c))
        ]
        is_inside = any(row[0].row in span for span in spans.values())
        is_own = any(row[column.index].shown.casefold() in spans for column in names)
        is_missing_replicate = len(line_of(row)) > len(words[0].text) if words else True
        is_heading = words and words[0].text.endswith(":")
        if words and not is_missing_replicate and _names_a_quantity(words[0].text):
            is_inside = kept[0][0].row < row[0].row < kept[-1][0].row
        if is_inside and not is_own and (is_heading or not is_missing_replicate or not names):
            dividers += words[:1]
    return dividers


def _names_a_quantity(text: str) -> bool:
    return names_what_is_measured(text) or bool(kind_of(split_header(text)))


def _check_lines(layout: Layout, strays: list[Cell], notes: list[str]) -> None:
    if not strays:
        return
    listed = short_list(str(cell.row + 1) for cell in strays)
    if LINES not in layout.answers:
        cause = _(
            "“%(text)s” is not understood, and may change what the readings are or whose. "
            "Such rows: %(rows)s."
        )
        option = Option(_("Leave those rows out: they change nothing"), LINES, SKIP)
        cause %= {"text": strays[0].text[:60], "rows": listed}
        raise Question(strays[0], cause, [option], "unknown-line")
    notes.append(_("Rows not understood, and left out: %(rows)s.") % {"rows": listed})


def name_key(name: str) -> str:
    """The same for two spellings of one sample's name."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(". ")


def name_rows(layout: Layout, rows: list[Row], notes: list[str]) -> list[tuple[str, Row]]:
    """Each row with its sample. In a long table, a name holds for the rows right below it."""
    naming = [*layout.columns_of(SAMPLE), *layout.columns_of(NAME_PART)]
    parts = [_names(layout, column, rows, notes) for column in naming]
    if not layout.columns_of(SAMPLE):
        parts.insert(0, [sample_in_titles(layout)] * len(rows))
    names = [" ".join(filter(None, pieces)) for pieces in zip(*parts, strict=True)]
    if _is_wide(layout):
        _refuse_repeats(layout, naming, list(zip(names, rows, strict=True)))
    return list(zip(names, rows, strict=True))


def _names(layout: Layout, column: Column, rows: list[Row], notes: list[str]) -> list[str]:
    names = {row[0].row: " ".join(row[column.index].shown.split()) for row in layout.body}
    inherited = []
    wanted = {row[0].row for row in rows}
    may_inherit = not _is_wide(layout) or bool(layout.columns_of(vocabulary.VALUES))
    for cell in () if layout.export else (row[column.index] for row in layout.body):
        above = names.get(cell.row - 1, "")
        if not cell.shown and may_inherit and not names_a_statistic(above):
            names[cell.row] = above
        if cell.row not in wanted:
            continue
        if cell.kind in ("error", "uncalculated"):
            cause = _("“%(text)s” is not a sample's name.") % {"text": cell.text}
            raise cell.refusal(cause, "no-sample")
        if not names[cell.row] and column.role == SAMPLE:
            raise cell.refusal(_("this row has readings but names no sample."), "no-sample")
        if names[cell.row] and not cell.shown:
            inherited.append(cell.address)
    if inherited:
        message = _("Empty cells taken as the sample above: %(cells)s.")
        notes.append(message % {"cells": short_list(inherited)})
    return [names[row[0].row] for row in rows]


def _refuse_repeats(layout: Layout, naming: list[Column], rows: list[tuple[str, Row]]) -> None:
    seen = set()
    values = layout.value_columns
    for name, row in rows:
        place = (name_key(name), *(column.covers(row) for column in values))
        if place in seen and not naming:
            message = _(
                "The table has several rows of replicates, but no column names the samples."
            )
            raise Refused(message, code="no-sample")
        if place in seen and row[naming[0].index].text:
            cause = _("“%(text)s” already has a row above. Join the two, or rename one.")
            raise row[naming[0].index].refusal(cause % {"text": name}, "repeated-sample")
        seen.add(place)


def _is_wide(layout: Layout) -> bool:
    places = [(column.role, column.sample) for column in layout.value_columns if column.filled]
    return len(set(places)) < len(places)

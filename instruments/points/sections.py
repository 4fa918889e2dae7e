"""Cuts a certificate's sheet into its tables, each with what its titles say of it."""

import re
from dataclasses import dataclass, field, replace

from instruments.points.columns import column_of, is_header, units_row
from instruments.points.wording import (
    AFTER,
    ASIDE,
    BEFORE,
    HARMLESS,
    OTHER_TEST,
    RANGE,
    phase_named,
    unit_in_title,
)
from laboratory.tables.headers import fold, known_unit
from laboratory.tables.table import Cell, Table
from laboratory.tables.values import is_number
from laboratory.tables.vocabulary import names_a_statistic

DECORATED = re.compile(r"(?:±|\+/-)?\s*(?P<number>.*?[0-9])\s*(?P<unit>[^0-9]*)")
TOTAL = re.compile("total|totais|soma|sum")
TITLES_THAT_COUNT = 2


@dataclass
class Section:
    """Rows of figures under one header and one title."""

    header: list[Cell] = field(default_factory=list)
    header_units: dict[int, str] = field(default_factory=dict)
    column_phases: dict[int, str] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)
    phase: str = ""
    unit: str = ""
    rows: list[list[Cell]] = field(default_factory=list)
    # Text that nothing explains stands between these rows and their header.
    is_adrift: bool = False
    has_own_header: bool = False

    @property
    def start(self) -> Cell:
        return next(cell for cell in self.rows[0] if cell.text)

    @property
    def has_uncertainty(self) -> bool:
        return any(column_of(cell).role == "expanded_uncertainty" for cell in self.header)

    @property
    def is_other_test(self) -> bool:
        return bool(self.titles and OTHER_TEST.search(fold(self.titles[-1])))

    @property
    def is_aside(self) -> bool:
        header = [cell.text for cell in self.header] if self.has_own_header else []
        return bool(ASIDE.search(fold(" ".join(self.titles[-TITLES_THAT_COUNT:] + header))))


def bare(cell: Cell) -> tuple[Cell, str]:
    """“± 0,02 mL” as the cell “0,02” and its unit."""
    match = DECORATED.fullmatch(cell.text) if cell.kind in ("text", "number") else None
    if not match or (match["unit"] and not known_unit(match["unit"])):
        return cell, ""
    return replace(cell, text=match["number"]), known_unit(match["unit"])


def figures_in(row: list[Cell]) -> int:
    return sum(is_number(bare(cell)[0]) for cell in row if cell.text)


def sections_of(table: Table) -> tuple[list[Section], list[list[Cell]]]:
    """The sections that have rows, and the remarks that hold figures."""
    sections, remarks = [Section()], []
    titles: list[list[Cell]] = []
    for row in table.rows:
        current = sections[-1]
        filled = [cell for cell in row if cell.text.strip("-–—_= ")]
        follows_header = current.has_own_header and not (current.rows or titles)
        if not filled:
            continue
        if follows_header and units_row(row):
            current.header_units = units_row(row)
        elif follows_header and _continues_header(row, filled, current):
            current.header = [_joined(*pair) for pair in zip(current.header, row, strict=True)]
        elif is_header(row):
            sections.append(_under_header(current, titles, row))
            titles = []
        elif _is_remark(row, filled, current):
            remarks.append(row)
        elif _is_title(row, filled, current):
            titles.append(row)
        else:
            _add_row(sections, titles, row)
            titles = []
    sections = [section for section in sections if section.rows]
    _doubt_trailing(sections)
    return sections, remarks


def _doubt_trailing(sections: list[Section]) -> None:
    """Where “before” comes last, a further table with another title may not belong to it."""
    for place, section in enumerate(sections):
        is_inherited = section.titles and not any(map(phase_named, section.titles))
        is_last = all(later.phase != AFTER for later in sections[place:])
        follows_after = any(earlier.phase == AFTER for earlier in sections[:place])
        is_marked = any(phase_named(cell.shown) for cell in section.rows[0])
        if section.phase == BEFORE and is_inherited and is_last and follows_after and not is_marked:
            section.phase, section.is_adrift = "", True


def _continues_header(row: list[Cell], filled: list[Cell], current: Section) -> bool:
    is_adjacent = row[0].row == current.header[0].row + 1
    has_digits = any(re.match(r"\W*[0-9]", cell.text) for cell in filled)
    return is_adjacent and len(filled) > 1 and not has_digits and current.has_uncertainty


def _joined(above: Cell, below: Cell) -> Cell:
    if below.text in ("", above.shown):
        return above
    return replace(above, text=f"{above.shown}\n{below.text}".strip())


def _is_remark(row: list[Cell], filled: list[Cell], current: Section) -> bool:
    """A total, or a labelled figure such as the room's temperature."""
    label = filled[0]
    if not figures_in(row) or figures_in([label]):
        return False
    if names_a_statistic(label.text):
        return not _may_name_a_point(row, current)
    return figures_in(row) < 3 and bool(ASIDE.search(fold(label.text)))


def _may_name_a_point(row: list[Cell], current: Section) -> bool:
    """“Máximo” in a column of labels can be a pipette's largest volume, or a statistic."""
    label = next(cell for cell in row if cell.text)
    if not current.header or not names_a_statistic(label.text) or TOTAL.search(fold(label.text)):
        return False
    is_a_figure = column_of(current.header[label.column]).role not in ("", HARMLESS, "nominal")
    return figures_in(row) > 2 and not is_a_figure


def _is_title(row: list[Cell], filled: list[Cell], current: Section) -> bool:
    if figures_in(row):
        return False
    # A row of faulty figures is still a row: it must be refused, not passed over.
    faulty = [
        c for c in filled if c.kind in ("error", "uncalculated") or re.match(r"\W*\d", c.text)
    ]
    return len(faulty) < 2 or not current.header


def _titled(section: Section, titles: list[list[Cell]]) -> Section:
    """What follows these titles. A phase holds until another is named, and so does a unit."""
    texts = [" ".join(cell.text for cell in row if cell.text) for row in titles]
    phases = [phase for text in texts if (phase := phase_named(text))]
    ranges = [text for text in texts if RANGE.search(fold(text))]
    units = [unit for text in ranges + texts[-TITLES_THAT_COUNT:] if (unit := unit_in_title(text))]
    keeps_unit = all(phase_named(text) for text in texts)
    return replace(
        section,
        titles=texts,
        phase=phases[-1] if phases else section.phase,
        unit=units[-1] if units else section.unit if keeps_unit else "",
        rows=[],
    )


def _under_header(current: Section, titles: list[list[Cell]], header: list[Cell]) -> Section:
    section = Section(header, phase=current.phase, unit=current.unit, has_own_header=True)
    section.column_phases = _phases_by_column(titles[-1]) if titles else {}
    if not section.column_phases:
        return _titled(section, titles)
    # Columns that belong to neither phase may have their header in the upper row.
    pairs = zip(titles[-1], header, strict=True)
    section.header = [low if low.text or phase_named(up.shown) else up for up, low in pairs]
    return replace(_titled(section, titles[:-1]), phase="")


def _phases_by_column(row: list[Cell]) -> dict[int, str]:
    """For “before” and “after” side by side, each over its own columns."""
    phases, phase = {}, ""
    for cell in row:
        phase = phase_named(cell.text) if cell.text else phase
        phases[cell.column] = phase
    return phases if len(set(phases.values()) - {""}) == 2 else {}


def _add_row(sections: list[Section], titles: list[list[Cell]], row: list[Cell]) -> None:
    current = sections[-1]
    if titles:
        sections.append(current := _after_titles(current, titles))
    if _may_name_a_point(row, current) and not current.is_adrift:
        sections.append(current := replace(current, is_adrift=True, rows=[]))
    phases = {phase_named(cell.shown) for cell in row} - {""}
    if len(phases) == 1 and current.phase not in phases:
        sections.append(current := replace(current, phase=phases.pop(), rows=[]))
    current.rows.append(row)


def _after_titles(current: Section, titles: list[list[Cell]]) -> Section:
    """For rows that follow text, and no known header."""
    *above, last = titles
    if current.header and sum(bool(cell.text) for cell in last) > 1:
        # Another table, whose header is not known.
        other = Section(last, phase=current.phase, is_adrift=True, has_own_header=True)
        return _titled(other, above)
    section = _titled(current, titles)
    text = section.titles[-1]
    section.unit = section.unit or current.unit
    if current.rows:
        is_explained = phase_named(text) or unit_in_title(text) or RANGE.search(fold(text))
        section.is_adrift = current.is_adrift or not is_explained or section.is_other_test
        section.has_own_header = False
    else:
        section.titles = current.titles + section.titles
    return section

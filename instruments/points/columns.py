"""What each column of a certificate's table holds. One that nothing explains is asked about."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from instruments.points.questions import IGNORE, Known, Question, about
from instruments.points.wording import (
    AFTER,
    BEFORE,
    FILLER,  # noqa: F401 (public here too, as are GENERIC and NAMES)
    GENERIC,  # noqa: F401
    HARMLESS,
    NAMES,  # noqa: F401
    phase_named,
    role_named,
    without_phase,
)
from laboratory.tables.headers import IN_BRACKETS, fold, known_unit, split_header
from laboratory.tables.table import Cell, column_letter
from laboratory.tables.values import is_number

STATED_K = re.compile(r"[(\[,]?\s*\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)\s*[)\]]?", re.IGNORECASE)
LEVEL = re.compile(r"[(\[]?\s*95(?:[.,][0-9]+)?\s*%\s*[)\]]?")
AT_TEMPERATURE = re.compile(r"(\ba|\bat|@) ?2[05]([.,]0+)? ?[°º] ?C", re.IGNORECASE)
REPLICATE = re.compile(r"(leitura|medida|medicao|indicacao|reading|run|[lmvx]) \d+|\d+ a leitura")
DIFFERENCE = re.compile("desvio|diferenca|deviation|difference")
VERDICT = re.compile(r"aprovado|reprovado|(nao )?conforme|ok|pass(ed)?|fail(ed)?")
VOLUMES = ("µL", "mL", "L")


@dataclass(frozen=True)
class Column:
    header: Cell
    role: str
    unit: str = ""

    @property
    def index(self) -> int:
        return self.header.column

    @property
    def name(self) -> str:
        return " ".join(self.header.text.split()) or column_letter(self.index)


@dataclass
class Layout:
    columns: dict[str, Column] = field(default_factory=dict)
    unread: list[Cell] = field(default_factory=list)
    # From a header such as “U (k = 2)”.
    coverage_factor: str = ""
    # Certificates of glassware give the error with either sign.
    is_of_volumes: bool = False
    # Not read, but a check on the error's sign.
    nominal: Column | None = None


def column_of(cell: Cell) -> Column:
    text = LEVEL.sub("", STATED_K.sub("", cell.text)).replace("±", "").replace("+/-", "")
    text = AT_TEMPERATURE.sub(" ", text)
    units = {known_unit(each) for each in IN_BRACKETS.findall(text)} - {""}
    if len(units) == 1:
        # A header in two languages may give its unit twice.
        bare = IN_BRACKETS.sub(lambda found: " " if known_unit(found[1]) else found[0], text)
        name, unit = fold(bare), units.pop()
    else:
        name, unit = split_header(text)
    if not known_unit(unit) and (role_named(fold(unit)) or phase_named(unit)):
        unit = ""  # A symbol or a translation, as in “Fator de abrangência (k)”.
    return Column(cell, role_named(name) or role_named(without_phase(name)), unit)


def is_header(row: list[Cell]) -> bool:
    if any(re.match(r"[-+−±]? ?[0-9][0-9.,]*( |$)", cell.text) for cell in row):
        return False
    roles = [column_of(cell).role for cell in row if cell.text]
    if "expanded_uncertainty" in roles and len(roles) > 2:
        return True
    return sum(role not in ("", HARMLESS) for role in roles) >= 2


def units_row(row: list[Cell]) -> dict[int, str]:
    """The units in a row that holds nothing else, by column."""
    texts = {cell.column: cell.shown.strip("()[] -–—±") for cell in row}
    units = {column: known_unit(text) for column, text in texts.items() if text}
    return units if all(units.values()) else {}


def read_layout(
    header: list[Cell],
    units: dict[int, str],
    *,
    is_measure: bool,
    known: Known | None = None,
    body: Sequence[list[Cell]] = (),
    phases: Mapping[int, str] | None = None,
) -> Layout:
    """`phases` tells, by column, which stand under “before adjustment” and which under “after”."""
    known = known or Known()
    columns = [column_of(cell) for cell in header]
    columns = [replace(each, unit=each.unit or units.get(each.index, "")) for each in columns]
    layout = Layout(is_of_volumes=known.is_glassware or any(map(_is_volume, columns)))
    is_measure |= layout.is_of_volumes
    nominals = []
    for column in columns:
        cells = [row[column.index] for row in body if row[column.index].text.strip("-–— ")]
        role = _role(column, columns, cells, phases or {})
        if role == "measured":
            role = "true_value" if is_measure else "value"
        if not role or (role != "nominal" and column.header.address in known.answers):
            role = known.settle(_unexplained(column, cells))
        if role == "nominal":
            nominals.append(column)
        else:
            _assign(layout, role, column, known)
    _place_nominals(layout, nominals, is_measure, known, body)
    for cell in header:
        if stated := STATED_K.search(cell.text):
            layout.coverage_factor = stated[1].replace(",", ".")
    return layout


def _is_volume(column: Column) -> bool:
    words = fold(column.header.text).split()
    is_a_side = column.role in ("value", "true_value", "nominal", "measured")
    return is_a_side and (column.unit in VOLUMES or "volume" in words)


def _role(
    column: Column, columns: list[Column], cells: list[Cell], phases: Mapping[int, str]
) -> str:
    """The column's role among the others, IGNORE if it can do no harm, or "" if in doubt."""

    named = [phase_named(each.header.text) or phases.get(each.index, "") for each in columns]
    others = [c for c in columns if c is not column and named[c.index] != BEFORE]
    roles = {each.role for each in others}
    if named[column.index] == BEFORE:
        is_shared = column.role in ("true_value", "nominal", "unit") and column.role not in roles
        if not is_shared:
            return IGNORE if AFTER in named or (column.role and column.role in roles) else ""
    stands_between = BEFORE in named[: column.index] and AFTER in named[column.index + 1 :]
    if stands_between and not named[column.index] and column.role in ("error", "correction"):
        return ""
    is_relative = column.unit == "%" and any(c.role and c.unit not in ("", "%") for c in others)
    if column.role == HARMLESS or is_relative:
        return IGNORE
    if re.match(r"u\b", column.header.text) and any(c.header.text[:1].isupper() for c in others):
        # A small u is the symbol of a standard uncertainty.
        return IGNORE if "expanded_uncertainty" in roles else ""
    return column.role or _role_by_content(column, roles, cells)


def _role_by_content(column: Column, roles: set[str], cells: list[Cell]) -> str:
    texts = [cell.text for cell in cells]
    if texts and all(map(known_unit, texts)):
        return "unit"
    if all(phase_named(text) or VERDICT.fullmatch(fold(text)) for text in texts):
        return IGNORE
    name = split_header(column.header.text).name
    if DIFFERENCE.fullmatch(name) and {"value", "true_value"} <= roles:
        return IGNORE  # The two sides give it, whichever way it was subtracted.
    is_replicate = REPLICATE.fullmatch(name)
    return IGNORE if is_replicate and roles & {"value", "measured"} else ""


def _choices() -> dict[str, str]:
    return {
        "value": _("Indication or nominal value"),
        "true_value": _("The true value (reference, conventional or actual)"),
        "error": _("The error (indication − true value)"),
        "correction": _("The correction (true value − indication)"),
        "expanded_uncertainty": _("The expanded uncertainty U"),
        "coverage_factor": _("The coverage factor k"),
        "dof": _("The degrees of freedom ν"),
        "unit": _("Unit"),
        IGNORE: _("Nothing that the points need"),
    }


def _question(column: Column, cause: str, likely: str) -> Question:
    return Question(about(column.header, cause), column.header.address, _choices(), likely)


def _unexplained(column: Column, cells: list[Cell]) -> Question:
    """The likely answer is the role of the header's first known word, and nothing for text."""
    roles = (role_named(word) for word in fold(column.header.text).split())
    likely = next((role for role in roles if role in _choices()), "")
    if not any(re.search("[0-9]", cell.text) for cell in cells):
        likely = IGNORE
    cause = _("what does the column “%(header)s” hold?") % {"header": column.name}
    cause += f" ({'; '.join(cell.text[:20] for cell in cells[:3])})"
    return _question(column, cause, likely)


def _assign(layout: Layout, role: str, column: Column, known: Known) -> None:
    if role == IGNORE:
        layout.unread.append(column.header)
        return
    other = layout.columns.get(role)
    if other is None:
        layout.columns[role] = column
        return
    # The column that the person has spoken for keeps the role.
    kept, doubted = (column, other) if column.header.address in known.answers else (other, column)
    cause = _("“%(header)s” and “%(other)s” seem to hold the same thing. What does the first hold?")
    question = _question(doubted, cause % {"header": doubted.name, "other": kept.name}, "")
    answer = known.settle(question)
    if answer in layout.columns:
        raise question
    layout.columns[role] = kept
    _assign(layout, answer, doubted, known)


def _place_nominals(
    layout: Layout,
    nominals: list[Column],
    is_measure: bool,
    known: Known,
    body: Sequence[list[Cell]],
) -> None:
    """A nominal value stands for the indication where nothing better gives it."""
    # Beside another such column, “Point” only counts the rows.
    best = [c for c in nominals if not re.search("ponto|point", fold(c.header.text))] or nominals
    for column in nominals:
        roles = set(layout.columns)
        has_error = bool(roles & {"error", "correction"})
        cells = [row[column.index] for row in body]
        role = "value"
        if column not in best or ("value" in roles and (has_error or "true_value" in roles)):
            role = IGNORE
            is_load = column in best and not _only_counts(cells)
            layout.nominal = column if is_load else layout.nominal
        elif "value" in roles:
            cause = _("no column gives the true value or the error. What does “%(header)s” hold?")
            role = known.settle(_question(column, cause % {"header": column.name}, "true_value"))
        elif "true_value" in roles and has_error and not is_measure:
            role = IGNORE
        elif "true_value" in roles and not is_measure:
            cause = _("no column gives the instrument's indication. What does “%(header)s” hold?")
            role = known.settle(_question(column, cause % {"header": column.name}, ""))
        elif _only_counts(cells) or column.header.address in known.answers:
            role = known.settle(_unexplained(column, cells))
        _assign(layout, role, column, known)


def _only_counts(cells: list[Cell]) -> bool:
    texts = [cell.text for cell in cells if is_number(cell)]
    return len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]

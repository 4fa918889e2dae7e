"""What each column of a certificate's table holds, judged by its header."""

import re
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from laboratory.tables.headers import fold, known_unit, split_header
from laboratory.tables.table import Cell
from laboratory.tables.values import is_number

# Whole headers, folded, less the words in FILLER. Anything else is reported and left unread.
NAMES = {
    "value": "indicacao|indicado|leitura|lido|vi|vmi|ajustado|selecionado|"
    "indication|indicated|reading|setting",
    "true_value": "verdadeiro( convencional)?|convencional|(padrao )?referencia|padrao|real|"
    "aplicado|massa convencional|vr|vc|vvc|vref|"
    "(conventional )?true|conventional( mass)?|reference|standard|actual|applied",
    "error": "(erro|error)( indicacao| medicao| sistematico| indication)?|tendencia|ei|"
    "(indication|measurement) error|bias",
    "correction": "correcao|correction",
    "expanded_uncertainty": "u|(incerteza( expandida| medicao)*|(expanded )?uncertainty)( u)?|"
    "u expandida",
    "coverage_factor": "k|(fator( abrangencia| cobertura)?|coverage factor)( k)?",
    "dof": "(graus? liberdade( efetivos?)?|(effective )?degrees freedom)( [vν] ?eff?)?|"
    "[vν]( ?eff?)?|dof|gl",
    "unit": "unidade( medida)?|unid|units?",
    # What these mean depends on the instrument and on the other columns.
    "measured": "medido|encontrado|obtido|measured",
    "nominal": "nominal|ponto( calibracao)?|(calibration )?point|carga|load|",
}
FILLER = re.compile(
    r"\b(de|do|da|no|of|valor|value|volume|medi[oa]|mean|average|instrumento|instrument)\b"
)
GENERIC = ("valor", "value", "volume")
STATED_K = re.compile(r"[(\[,]?\s*\bk\s*=\s*([0-9]+(?:[.,][0-9]+)?)\s*[)\]]?", re.IGNORECASE)
LEVEL = re.compile(r"[(\[]?\s*95(?:[.,][0-9]+)?\s*%\s*[)\]]?")


@dataclass(frozen=True)
class Column:
    header: Cell
    role: str
    unit: str = ""

    @property
    def index(self) -> int:
        return self.header.column


@dataclass
class Layout:
    columns: dict[str, Column] = field(default_factory=dict)
    unread: list[Cell] = field(default_factory=list)
    # From a header such as “U (k = 2)”.
    coverage_factor: str = ""


def _column(cell: Cell) -> Column:
    text = LEVEL.sub("", STATED_K.sub("", cell.text))
    name, unit = split_header(text)
    if _role(fold(unit)) and not known_unit(unit):
        unit = ""  # A symbol, as in “Fator de abrangência (k)”.
    return Column(cell, _role(name), unit)


def _role(name: str) -> str:
    core = " ".join(FILLER.sub("", name).split())
    if not core and name not in GENERIC:
        return ""
    return next((role for role, pattern in NAMES.items() if re.fullmatch(pattern, core)), "")


def is_header(row: list[Cell]) -> bool:
    return not any(map(is_number, row)) and sum(bool(_column(cell).role) for cell in row) >= 2


def units_row(row: list[Cell]) -> dict[int, str]:
    """The units in a row that holds nothing else, by column."""
    texts = {cell.column: cell.shown.strip("()[] -–—") for cell in row}
    units = {column: known_unit(text) for column, text in texts.items() if text}
    return units if all(units.values()) else {}


def read_layout(header: list[Cell], units: dict[int, str], *, is_measure: bool) -> Layout:
    layout = Layout()
    columns = [_column(cell) for cell in header]
    columns = [Column(c.header, c.role, c.unit or units.get(c.index, "")) for c in columns]
    in_percent = all(column.unit in ("", "%") for column in columns if column.role)
    nominals = []
    for column in columns:
        role = column.role
        if role == "measured":
            role = "true_value" if is_measure else "value"
        if role == "nominal":
            nominals.append(column)
        elif role and (column.unit != "%" or in_percent):
            _assign(layout, role, column)
        else:
            layout.unread.append(column.header)
    _place_nominals(layout, nominals, is_measure)
    for cell in header:
        if stated := STATED_K.search(cell.text):
            layout.coverage_factor = stated[1].replace(",", ".")
    return layout


def _assign(layout: Layout, role: str, column: Column) -> None:
    if other := layout.columns.get(role):
        cause = _("“%(header)s” and “%(other)s” seem to hold the same thing. Keep only one.")
        cause %= {"header": column.header.text, "other": other.header.text}
        raise column.header.refusal(cause, "repeated-column")
    layout.columns[role] = column


def _place_nominals(layout: Layout, nominals: list[Column], is_measure: bool) -> None:
    """A nominal value stands for the indication where nothing better gives it."""
    roles = set(layout.columns)
    derivable = "true_value" in roles and roles & {"error", "correction"} and not is_measure
    # Beside another such column, “Point” only counts the rows.
    best = [c for c in nominals if not re.search("ponto|point", fold(c.header.text))] or nominals
    used = [] if "value" in roles or derivable else best
    for column in nominals:
        if column in used:
            _assign(layout, "value", column)
        else:
            layout.unread.append(column.header)

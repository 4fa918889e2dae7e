"""What each column and each row of a spreadsheet budget holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laboratory.errors import Refused
from laboratory.tables.headers import fold
from laboratory.tables.table import Cell, Table
from laboratory.tables.values import is_number

ROLES = {
    "": gettext_lazy("Not read"),
    "name": gettext_lazy("Source"),
    "type": gettext_lazy("Type"),
    "distribution": gettext_lazy("Distribution"),
    "size": gettext_lazy("Value before the divisor"),
    "unit": gettext_lazy("Unit"),
    "divisor": gettext_lazy("Divisor"),
    "standard": gettext_lazy("Standard uncertainty"),
    "sensitivity": gettext_lazy("Sensitivity"),
    "contribution": gettext_lazy("Contribution"),
    "dof": gettext_lazy("Degrees of freedom"),
}
# Searched for in the folded header; the first that is found holds.
HEADERS = {
    "": r"\b(indice|index|percent\w*|porcent\w*|share|variancia|variance)\b| [24]$",
    "distribution": r"\b(distrib\w*|dist|pdf|fdp)\b",
    "sensitivity": r"\b(sensi\w*|coef\w*)\b|^c ?i?$",
    "contribution": r"\bcontrib\w*|\bu ?i? y\b|^ui$|^c ?i u",
    "dof": r"\b(liberdade|freedom|dof|gl|g l)\b|^[vν] ?(i|eff?)?$",
    "divisor": r"^(divisor|div|k)\b",
    "type": r"^(tipo|type|avaliacao)\b",
    "name": r"^(fontes?|sources?|componentes?|components?|descricao|description|nome|name)\b",
    "standard": r"\bpadrao\b|\bstandard\b|^u( ?i)? x ?i?\b|^u$",
    "unit": r"^(unidades?|unid|units?)\b",
    "size": r"\b(incerteza|uncertainty|semi\w*|half|limites?|limits?|tolerancia|tolerance)\b",
    # In one layout these are the source's size and its name; in another, the quantity's.
    "value": r"^(valor|value|estimativa|estimate)\b",
    "quantity": r"^(grandezas?|quantity|simbolo|symbol)\b",
}
# Whole labels, so that “Incerteza expandida do padrão” stays a source.
TOTALS = {
    "value": r"resultado|result",
    "standard_uncertainty": r"u ?c|incerteza (padrao )?combinada( u ?c)?|"
    r"combined (standard )?uncertainty( u ?c)?",
    "expanded_uncertainty": r"u|(incerteza expandida|expanded uncertainty)( u)?",
    "dof": r"[vν] ?eff?|(graus? de liberdade( efetivos?)?|(effective )?degrees of freedom)"
    r"( [vν] ?eff?)?",
    "coverage_factor": r"k|(fator de (abrangencia|cobertura)|coverage factor)( k)?",
}
SUMS = re.compile(r"(sub)?tota(l|is)|soma|somatorio|sum|soma dos quadrados|sum of squares|σ")
REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|95([.,]45)? ?%?")
INFINITE = re.compile(r"∞|oo|inf\w*\.?|[-–—]", re.IGNORECASE)
ROWS_TO_SEARCH = 30


@dataclass(frozen=True)
class Layout:
    header: list[Cell]
    roles: list[str]
    body: list[list[Cell]]

    def cells(self, row: list[Cell]) -> dict[str, Cell]:
        return {role: cell for role, cell in zip(self.roles, row, strict=True) if role}


def column_key(header: Cell) -> str:
    """A choice made for a column does not pass to another table's."""
    return f"column-{header.column}-{fold(header.text)[:40].replace(' ', '_')}"


def read_layout(table: Table, chosen: Mapping[str, str]) -> Layout:
    """`chosen` holds the user's own word on a column, by its `column_key`."""
    for at, row in enumerate(table.rows[:ROWS_TO_SEARCH]):
        guessed = [_guess(cell) for cell in row]
        if not any(map(is_number, row)) and len(set(filter(None, guessed))) >= 2:
            roles = [
                chosen[column_key(cell)] if chosen.get(column_key(cell)) in ROLES else role
                for cell, role in zip(row, _settle(guessed), strict=True)
            ]
            return Layout(row, roles, table.rows[at + 1 :])
    message = _(
        "No row of headers was found. Include it, with names such as Source, Value, "
        "Distribution, Divisor and Sensitivity."
    )
    raise Refused(message, code="no-header")


def _guess(header: Cell) -> str:
    text = fold(header.text)
    role = next((role for role, pattern in HEADERS.items() if re.search(pattern, text)), "")
    if role == "contribution" and "%" in header.text:
        return ""
    # A capital U is an expanded uncertainty.
    return "size" if role == "standard" and header.text == "U" else role


def _settle(guessed: list[str]) -> list[str]:
    roles = list(guessed)

    def rename(old: str, new: str) -> None:
        roles[len(roles) - 1 - roles[::-1].index(old)] = new

    if "value" in roles and "size" not in roles and ("divisor" in roles or "standard" not in roles):
        rename("value", "size")
    if "quantity" in roles and "name" not in roles:
        rename("quantity", "name")
    if {"size", "sensitivity"} <= set(roles) and "contribution" not in roles:
        # An "uncertainty" to the right of the sensitivity has been multiplied by it.
        after = roles[max(roles.index("sensitivity"), roles.index("size")) + 1 :]
        if last := next((role for role in after[::-1] if role in ("standard", "size")), ""):
            rename(last, "contribution")
    return [role if role in ROLES else "" for role in roles]


def totals_in(row: list[Cell]) -> dict[str, Cell] | None:
    """The figures of a row such as “uc 0,57” or “k 2 U 1,2”. None for any other row."""
    filled = [cell for cell in row if cell.text]
    if len(filled) == 2 and is_number(filled[0]):
        filled.reverse()
    if not _total_named(filled[0]):
        return None
    found, label = {}, ""
    for cell in filled:
        if label and is_number(cell):
            found[label], label = cell, ""
        label = _total_named(cell) or label
    # A source may well be called K or U, and then has more numbers than names.
    is_symbol = len(_bare(filled[0])) == 1
    return None if is_symbol and len(found) < sum(map(is_number, filled)) else found


def is_sum(row: list[Cell]) -> bool:
    """A “Total” may add up variances, contributions or shares, so it stands for no figure."""
    return any(SUMS.fullmatch(_bare(cell)) for cell in row)


def _bare(cell: Cell) -> str:
    return fold(REMARK.sub(" ", cell.text[:200]))


def _total_named(cell: Cell) -> str:
    if fold(cell.text) == "u y":
        return "standard_uncertainty"
    return next((name for name, label in TOTALS.items() if re.fullmatch(label, _bare(cell))), "")

"""What a workbook's number shows. A format may add a unit, a “<” or a scale, and that counts."""

import operator
import re

from laboratory.tables.table import Kind, number_text

TOKEN = re.compile(r'"[^"]*"|\\.|\[[^]]*]|[_*].|General|[eE][-+][0#]+|.', re.IGNORECASE | re.DOTALL)
DIGITS = re.compile(r"[0#?]|General|[eE][-+][0#]+", re.IGNORECASE)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)]")
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def shown_by_format(value: float, pattern: str) -> tuple[str, Kind]:
    """The text and kind of a cell that holds `value` under one of Excel's number formats."""
    tokens = _section(value, TOKEN.findall(pattern))
    places = [index for index, token in enumerate(tokens) if DIGITS.fullmatch(token)]
    if not places:
        return without_digits(value, _literal(tokens))
    start, end = places[0], places[-1] + 1
    if tokens[start - 1 : start] == ["."]:
        start -= 1
    while tokens[end : end + 1] in ([","], ["."]):
        value /= 1000 if tokens[end] == "," else 1
        end += 1
    digits = "".join(tokens[start:end])
    if "%" in tokens:
        value *= 100
    if set(digits) == {"0"} and value == int(value):
        number = str(int(value)).zfill(len(digits))
    else:
        zeros = re.search(r"\.(0+)", digits)
        number = number_text(value, len(zeros[1]) if zeros and "E" not in digits.upper() else 0)
    return decorated(_literal(tokens[:start]), number, _literal(tokens[end:]))


def without_digits(value: float, shown: str) -> tuple[str, Kind]:
    """A word in the number's place, such as “ND”. An accountant's dash is still a zero."""
    if shown.strip() in ("", "@") or (value == 0 and shown.strip() in ("-", "–", "—")):
        return number_text(value, 0), "number"
    return shown, "text"


def decorated(before: str, number: str, after: str) -> tuple[str, Kind]:
    """A number with a unit stays a number, as “1.413 mS/cm”. With a “<” before it, it is text."""
    sign = before.strip()
    if number.startswith("-") and sign == "(":
        sign, after = "", after.replace(")", "", 1)
    if sign in ("-", "−"):
        sign, number = "", "-" + number.lstrip("-")
    if sign == "pH" and not after.strip():
        sign, after = "", "pH"
    # A percentage shows 99.5 and holds 0.995. As text it is never taken for either.
    if sign not in ("", "+", "±") or (after.strip() and not re.match(r"\s*[^\W\d]|\s*°", after)):
        return f"{before}{number}{after}", "text"
    return f"{number} {after.strip()}".strip(), "number"


def _section(value: float, tokens: list[str]) -> list[str]:
    """A format has up to three parts for numbers: positive, negative and zero, or by conditions."""
    sections: list[list[str]] = [[]]
    for token in tokens:
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    sections = [section for section in sections[:3] if "@" not in section] or [[]]
    usual = [value > 0 or (value == 0 and len(sections) < 3), value < 0, True]
    for section, applies in zip(sections, usual, strict=False):
        condition = next(filter(None, map(CONDITION.fullmatch, section)), None)
        if condition and COMPARISONS[condition[1]](value, float(condition[2])):
            return section
        if not condition and (applies or section is sections[-1]):
            return section
    return []


def _literal(tokens: list[str]) -> str:
    return "".join(map(_printed, tokens))


def _printed(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if len(token) > 1 and token[0] in "[_*":
        return ""
    return token[1:] if token.startswith("\\") else token.strip('"')

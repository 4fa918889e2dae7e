"""Tables in text: CSV, TSV, aligned columns and the clipboard."""

import codecs
import csv
import io
import re

from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.tables.table import MOST_COLUMNS, MOST_ROWS, Grid, too_large

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Excel's CSV, "CSV (MS-DOS)" and "CSV (Macintosh)" on a Brazilian computer.
CODE_PAGES = ("cp1252", "cp850", "mac_roman")
USUAL_LETTERS = re.compile("[áàâãéêíóôõúçµ°ºª±²³]|(?<![a-z])[ÁÂÃÉÊÍÓÔÕÚÇ]")
# Pieces of UTF-8, or more accented letters in a row than Portuguese has.
NOT_A_WESTERN_CODE_PAGE = re.compile(rb"\xc2\xb5|\xc3[\xa1-\xba]|^\xef\xbb\xbf|[\x80-\xff]{4}")
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)
NUMBER_LIKE = re.compile(r"[-+−]?[.,]?[0-9][0-9., ]*([eE][-+]?[0-9]+)?")
NOT_A_DECIMAL_COMMA = re.compile(r"(?<![0-9]),|,(?![0-9])")
LINES_TO_JUDGE = 200


def plain_text(content: bytes | str) -> str:
    """Decoded, and with one kind of line end."""
    text = content if isinstance(content, str) else _decode(content)
    if re.search(r"[\x00-\x08]", text) or re.match(r"\s*(%PDF|<[?!a-zA-Z]|\{)", text):
        raise unknown_format()
    text = re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff")).rstrip("\x1a\n")
    if text.count("\n") > MOST_ROWS:
        raise too_large()
    return text


def read_text(content: bytes | str) -> Grid:
    text = plain_text(content)
    if declared := DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text)
    grid = Grid(separator=separator)
    rows = _split(text, separator) if separator else _split_at_spaces(text)
    for row, fields in enumerate(rows):
        if any(fields[MOST_COLUMNS:]):
            raise too_large()
        for column, field in enumerate(fields[:MOST_COLUMNS]):
            # Exporters write ="0123" to keep Excel from dropping zeros.
            guarded = re.fullmatch(r'="([^"]*)"', field)
            grid.put(row, column, guarded[1] if guarded else field)
    return grid


def unknown_format() -> Refused:
    message = _("This file is damaged, protected or not a table. Save it as XLSX, ODS or CSV.")
    return Refused(message, code="unknown-format")


def _decode(content: bytes) -> str:
    try:
        return content.decode(_unicode_encoding(content))
    except UnicodeDecodeError:
        if b"\0" in content:
            raise unknown_format() from None
    # Statistical detectors fail on a few short words, so count the letters of Portuguese.
    readings = [content.decode(page, errors="replace") for page in CODE_PAGES]
    text = max(readings, key=lambda reading: len(USUAL_LETTERS.findall(reading)))
    if "\ufffd" in text or NOT_A_WESTERN_CODE_PAGE.search(content):
        message = _("The file's text encoding is mixed or unknown. Save it as CSV UTF-8.")
        raise Refused(message, code="unknown-encoding")
    return text


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    if content[1::2].count(0) > len(content) / 4:
        return "utf-16-le"
    if content[::2].count(0) > len(content) / 4:
        return "utf-16-be"
    return "utf-8"


def _find_separator(text: str) -> str:
    """The separator that best sets numbers apart, or "" for none. A comma must prove itself."""
    lines = [line for line in text.split("\n") if line.strip()][:LINES_TO_JUDGE]
    with_numbers = {
        separator: [line for line in lines if _sets_a_number_apart(line, separator)]
        for separator in "\t;|,"
    }
    best = max("\t;|", key=lambda separator: len(with_numbers[separator]))
    by_comma = with_numbers[","]
    if with_numbers[best] and 2 * len(with_numbers[best]) >= len(by_comma):
        return best
    if by_comma:
        header = lines[: lines.index(by_comma[0])][-1:]
        outside_quotes = (re.sub(r'"[^"]*"', "x", line) for line in header + by_comma)
        if any(map(NOT_A_DECIMAL_COMMA.search, outside_quotes)):
            return ","
    commas_are_decimal = by_comma or not any(map(NOT_A_DECIMAL_COMMA.search, lines))
    for separator in "\t;|" if commas_are_decimal else "\t;|,":
        if 2 * sum(separator in line for line in lines) > len(lines):
            return separator
    return ""


def _sets_a_number_apart(line: str, separator: str) -> bool:
    fields = re.sub(r'"[0-9.,]+"', "0", line).split(separator, MOST_COLUMNS)
    return len(fields) > 1 and any(NUMBER_LIKE.fullmatch(field.strip(' "')) for field in fields)


def _split(text: str, separator: str) -> list[list[str]]:
    # Strictly, or a quotation mark left open would swallow the rows below it.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        for fields in reader:
            rows.append(fields)
    except csv.Error:
        message = _("Row %(row)s has a quotation mark out of place, or a cell that is too long.")
        raise Refused(message % {"row": len(rows) + 1}, code="bad-quotes") from None
    return rows


def _split_at_spaces(text: str) -> list[list[str]]:
    """Columns set apart by spaces, or a single column. An empty cell cannot be placed here."""
    lines = [line.strip() for line in text.split("\n")]
    for gap in (" {2,}", " +"):
        rows = [re.split(gap, line) for line in lines]
        with_numbers = [
            row
            for row, fields in enumerate(rows)
            if any(map(NUMBER_LIKE.fullmatch, fields)) and not NUMBER_LIKE.fullmatch(lines[row])
        ]
        if len(with_numbers) > sum(bool(NUMBER_LIKE.fullmatch(line)) for line in lines):
            _require_one_width(rows, with_numbers)
            return rows
    return [[line.strip('"')] for line in lines]


def _require_one_width(rows: list[list[str]], with_numbers: list[int]) -> None:
    for row in with_numbers:
        if len(rows[row]) != len(rows[with_numbers[0]]):
            message = _(
                "Row %(row)s has another number of columns than the rows above, and spaces do "
                "not show which is which. Separate the columns with tabs or semicolons."
            )
            raise Refused(message % {"row": row + 1}, code="uneven-columns")

"""The one parser of typed numbers, and the one way to show them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.formats import get_format
from django.utils.translation import gettext as _

from laboratory.errors import Refused

LONGEST = 40
LARGEST_EXPONENT = 30
MINUS_SIGNS = str.maketrans("−–‒", "---")
SHAPE = re.compile(r"(?P<sign>[+-]?) ?(?P<body>[0-9., ]+)(?P<exponent>[eE][+-]?[0-9]{1,3})?")
COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class NumberError(Refused):
    pass


class AmbiguousNumber(NumberError):
    """Such as 12.890: a little under thirteen, or nearly thirteen thousand."""

    def __init__(self, text: str, small: Decimal, large: Decimal) -> None:
        message = _("“%(text)s” can mean %(small)s or %(large)s. Write the one that you mean.")
        figures = {"text": text, "small": format_number(small), "large": format_number(large)}
        super().__init__(message % figures, code="ambiguous-number")
        self.readings = (small, large)


@dataclass(frozen=True)
class Hints:
    """What is known of a field, to settle an ambiguous number."""

    resolution: Decimal | None = None
    span: tuple[float, float] | None = None
    neighbours: Sequence[Decimal] = ()


NO_HINTS = Hints()


def reader_mark() -> str:
    """The decimal mark of the active language."""
    return get_format("DECIMAL_SEPARATOR")


def parse_number(text: str, *, decimal_mark: str = "", hints: Hints = NO_HINTS) -> Decimal:
    """Read a number as people write it, keeping its trailing zeros.

    With `decimal_mark` the other mark can only group thousands. Without it either may be the
    decimal mark, and `12.890` (in English, `12,890`) must be settled by the hints.
    """
    match = SHAPE.fullmatch(_tidy(text))
    if not match or len(text.strip()) > LONGEST:
        raise _not_a_number(text)
    body = match["body"].strip()

    def read(mark: str) -> Decimal:
        number = Decimal(match["sign"] + _digits(body, mark, text) + (match["exponent"] or ""))
        if abs(number.adjusted()) > LARGEST_EXPONENT:
            raise _not_a_number(text)
        return Decimal(format(number if number else abs(number), "f"))

    mark = decimal_mark or _evident_mark(body)
    unusual = not decimal_mark and mark != reader_mark() and not match["exponent"]
    if unusual and COULD_BE_THOUSANDS.fullmatch(body):
        return _settle(text.strip(), read(mark), read(_other(mark)), hints)
    return read(mark)


def _tidy(text: str) -> str:
    """Odd spaces become plain ones and invisible characters go; superscripts stay, and fail."""
    visible = "".join(char for char in text if unicodedata.category(char) != "Cf")
    if re.search(r"\S[\t\r\n]+\S", visible):
        return ""
    return re.sub(r"\s", " ", visible).translate(MINUS_SIGNS).strip()


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _evident_mark(body: str) -> str:
    """The last mark is the decimal one, unless it is repeated."""
    marks = [char for char in body if char in ".,"]
    if not marks:
        return ","
    return marks[-1] if marks.count(marks[-1]) == 1 else _other(marks[-1])


def _digits(body: str, mark: str, text: str) -> str:
    whole, _mark, fraction = body.partition(mark)
    grouped = rf"[1-9][0-9]{{0,2}}([{_other(mark)} ])[0-9]{{3}}(\1[0-9]{{3}})*"
    whole_is_sound = re.fullmatch("[0-9]*", whole) or re.fullmatch(grouped, whole)
    fraction_is_sound = re.fullmatch("[0-9]*|([0-9]{3} )+[0-9]{1,4}", fraction)
    if not (whole_is_sound and fraction_is_sound and (whole or fraction)):
        raise _not_a_number(text)
    return re.sub("[^0-9]", "", whole) + "." + fraction.replace(" ", "")


def _not_a_number(text: str) -> NumberError:
    message = _("“%(text)s” is not a number.") % {"text": text.strip()[:LONGEST]}
    return NumberError(message, code="not-a-number")


def _settle(text: str, small: Decimal, large: Decimal, hints: Hints) -> Decimal:
    """Take the reading that the hints agree on. With none, or with a conflict, ask."""
    favoured = set()
    if hints.span:
        inside = [n for n in (small, large) if hints.span[0] <= n <= hints.span[1]]
        if len(inside) == 1:
            favoured.add(inside[0])
    for neighbour in hints.neighbours:
        favoured |= {n for n in (small, large) if neighbour and 0.2 < n / neighbour < 5}
    if hints.resolution and hints.resolution >= 1:
        favoured.add(large)
    if hints.resolution and hints.resolution <= Decimal("0.001"):
        favoured.add(small)
    if len(favoured) != 1:
        raise AmbiguousNumber(text, small, large)
    return favoured.pop()


def format_number(number: Decimal | str | int) -> str:
    """Every digit, with the reader's decimal mark. No grouping: it could be misread."""
    return _localise(format(Decimal(number), "f"))


def format_figure(number: float, digits: int = 4) -> str:
    """A computed figure to so many significant digits, for budgets and messages."""
    if number == 0:
        return "0"
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    rounded = Decimal(f"{number:.{digits}g}")
    if not -5 <= rounded.adjusted() <= 8:
        return _localise(f"{rounded.normalize():e}".replace("e+", "e"))
    if rounded.adjusted() >= digits:
        rounded = Decimal(round(number))
    return format_number(rounded)


def _localise(text: str) -> str:
    return text.replace(".", reader_mark()).replace("-", "−")

"""Column headers and units, however they are spelt."""

import re
import unicodedata
from typing import NamedTuple

from laboratory.units import IN_FILES as UNITS

IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
REMARK = re.compile(r"(a |at |@ ?)?[0-9][0-9.,]* ?([°ºo]? ?C|[ªº%])?", re.IGNORECASE)
BEFORE_A_UNIT = re.compile(r"[\s_,/]+")


class Header(NamedTuple):
    name: str
    unit: str


def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation: “Média_1” gives “media 1”."""
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    plain = "".join(char for char in decomposed if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


def _unit_key(text: str) -> str:
    key = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    key = re.sub(r"[\s.·]*(cm|m|l)\^?[-−]1$", r"/\1", key)
    key = key.replace("μ", "u").replace("ohms", "ω").replace("ohm", "ω")
    return re.sub(r"\s", "", key).replace("_", "/")


SPELLINGS = {_unit_key(unit): unit for unit in UNITS} | {"mg/lcaco3": "mg CaCO₃/L", "oc": "°C"}


def known_unit(text: str) -> str:
    """The usual spelling of a common unit (“uS/cm” gives “µS/cm”), or "" for any other text."""
    if text.strip() == "Mg":
        return ""  # Magnesium.
    return SPELLINGS.get(_unit_key(text), "")


def spell_unit(text: str) -> str:
    return known_unit(text) or text.strip()


def split_header(text: str) -> Header:
    """“Leitura 1 (uS/cm)” gives (“leitura 1”, “µS/cm”). So do “[uS/cm]”, “/ uS/cm” and “uS/cm”."""
    text = " ".join(text.split())[:200].translate(WIDE_BRACKETS)
    brackets = [match for match in IN_BRACKETS.finditer(text) if _may_be_unit(match[1])]
    if brackets:
        match = next((match for match in brackets if known_unit(match[1])), brackets[-1])
        return Header(fold(f"{text[: match.start()]} {text[match.end() :]}"), spell_unit(match[1]))
    remarks = " ".join(IN_BRACKETS.findall(text))
    name, unit = _split_bare(IN_BRACKETS.sub(" ", text).strip())
    return Header(fold(f"{name} {remarks}"), unit)


def _split_bare(text: str) -> tuple[str, str]:
    if len(text) > 1 and fold(text) != "ph" and known_unit(text):
        return "", known_unit(text)
    for gap in BEFORE_A_UNIT.finditer(text):
        unit = known_unit(text[gap.end() :])
        states_a_temperature = unit == "°C" and re.search(r"[0-9]{2}$", text[: gap.start()])
        if unit and not states_a_temperature:
            return re.sub(r" (em|in)$", "", fold(text[: gap.start()])), unit
    first, _space, rest = text.partition(" ")
    if "/" in first and known_unit(first):
        return rest, known_unit(first)
    unusual = re.fullmatch(r"(.+) (\w+/(?:cm|m|l|ml|kg))", text, re.IGNORECASE)
    return (unusual[1], unusual[2]) if unusual else (text, "")


def _may_be_unit(text: str) -> bool:
    """Not a remark such as “(1)”, “(25 °C)” or “(k = 2)”."""
    return bool(text.strip()) and not REMARK.fullmatch(text.strip()) and "=" not in text

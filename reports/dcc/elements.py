"""The DCC's building blocks. Text only ever goes in as the text of an element."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NotRequired, TypeAlias, TypedDict

from django.utils import translation
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from lxml import etree

from budgets.snapshot.wording import translate, with_unit
from laboratory.symbols import from_symbol_font
from reports.dcc.units import d_si_unit

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Element: TypeAlias = etree._Element
Part: TypeAlias = Element | str | None
Words: TypeAlias = "StrOrPromise"


class Quantity(TypedDict):
    value: str
    unit: str
    # Where it has an uncertainty:
    expanded_uncertainty: NotRequired[str | None]
    coverage_factor: NotRequired[str]
    coverage_probability: NotRequired[str]


NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
# XML cannot hold these, not even escaped.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

translated = lazy(translate, str)
_with_unit = lazy(with_unit, str)


def _element(prefix: str, tag: str, parts: Sequence[Part], attributes: dict[str, str]) -> Element:
    given = {name: value for name, value in attributes.items() if value}
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", given, nsmap=NAMESPACES)
    for part in parts:
        if isinstance(part, str):
            element.text = _plain(part)
        elif part is not None:
            element.append(part)
    return element


def _plain(text: str) -> str:
    return FORBIDDEN.sub(" ", from_symbol_font(text)).strip()


def dcc(tag: str, *parts: Part, **attributes: str) -> Element:
    """Parts that are None and attributes that are blank are left out."""
    return _element("dcc", tag, parts, attributes)


def si(tag: str, *parts: Part) -> Element:
    return _element("si", tag, parts, {})


def is_given(text: str | None) -> bool:
    return bool(text and _plain(text))


def optional(tag: str, text: str | None) -> Element | None:
    return dcc(tag, text) if is_given(text) else None


def group(tag: str, members: Sequence[Element | None]) -> Element | None:
    """The schema takes no empty list."""
    element = dcc(tag, *members)
    return element if len(element) else None


def as_typed(tag: str, text: str) -> Element:
    """Someone's own words, whose language is not known."""
    return dcc(tag, dcc("content", text))


class Writer:
    """Writes what needs translating, once in each of a document's languages."""

    def __init__(self, languages: Sequence[str]) -> None:
        # The DCC knows a language by its two letters alone.
        self.codes = {language: language[:2] for language in languages}

    def text(self, tag: str, words: "Words | dict[str, str]") -> Element:
        """`words` are lazily translated, or else given by language."""
        element = dcc(tag)
        for language, code in self.codes.items():
            with translation.override(language):
                text = words[language] if isinstance(words, dict) else str(words)
            element.append(dcc("content", text, lang=code))
        return element

    def name(self, words: "Words | dict[str, str]") -> Element:
        return self.text("name", words)

    def identification(
        self, issuer: str, value: str | None, name: Words, kind: str = ""
    ) -> Element | None:
        if not is_given(value):
            return None
        parts = dcc("issuer", issuer), dcc("value", value), self.name(name)
        return dcc("identification", *parts, refType=kind)

    def quantity(self, name: Words, figures: Quantity, kind: str = "") -> Element:
        return dcc("quantity", self.name(name), self.figures(figures), refType=kind)

    def figures(self, figures: Quantity) -> Element:
        unit = d_si_unit(figures["unit"])
        if unit is None:
            return self.text("noQuantity", _in_words(figures))
        uncertainty = None
        if figures.get("expanded_uncertainty"):
            expanded = si(
                "expandedMU",
                si("valueExpandedMU", figures["expanded_uncertainty"]),
                si("coverageFactor", figures["coverage_factor"]),
                si("coverageProbability", figures["coverage_probability"]),
            )
            uncertainty = si("measurementUncertaintyUnivariate", expanded)
        # To the D-SI a pH is a plain number, so the label keeps what the PDF prints.
        label = si("label", figures["unit"]) if "pH" in figures["unit"] else None
        return si("real", label, si("value", figures["value"]), si("unit", unit), uncertainty)


def _in_words(figures: Quantity) -> Words:
    value = _with_unit(figures["value"], figures["unit"])
    expanded = figures.get("expanded_uncertainty")
    if not expanded:
        return value
    return format_lazy(
        "{}; U = {}; k = {}; {} = {}",
        value,
        _with_unit(expanded, figures["unit"]),
        _with_unit(figures["coverage_factor"], ""),
        _("coverage probability"),
        _with_unit(figures["coverage_probability"], ""),
    )

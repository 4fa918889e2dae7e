"""Kinds of quantity, told by a unit or else by the words of a header."""

import re

from laboratory.tables.headers import Header, fold, spell_unit

TEMPERATURE = "temperature"
ABSORBANCE = "absorbance"
UNITS_OF_KIND = {
    "pH": r"pH|UpH|pH units?",
    "mV": r"[mµ]?V|R\.?mV",
    "conductivity": r"(.*[ µμumd])?(S|mhos?)/c?m|[µm]S",
    TEMPERATURE: r"°[CF]",
    "volume": r"[mµ]?L|cm[3³]",
    "mass": r"[mµk]?g",
    "turbidity": r"NTU|FNU|FAU|FTU|uT",
    ABSORBANCE: r"A|AU|(?i:abs)\.?",
    "concentration": r"pp[mb]|[mµun]?(g|mol|eq)\b.*/ ?(100 ?)?[md]?[lL]\b.*",
    "percentage": r"%.*",
    "resistance": r"[kM]?(Ω|Ω|(?i:ohms?)).*",
    "salinity": r"(?i:psu|ppt)",
}
WORDS_OF_KIND = {
    "conductivity": "condutividade conductivity conductividad condutancia conductance cond spcond "
    "ce ec leitfahigkeit conductivite",
    "mV": "mv potencial potential tensao voltage fem emf orp redox",
    "pH": "ph",
    TEMPERATURE: "temperatura temperaturas temperature temperatures temperatur temp t",
    "volume": "volume volumes vol v",
    "mass": "massa massas mass masses peso weight pesagem",
    "turbidity": "turbidez turbidity turb trb",
    ABSORBANCE: "absorbancia absorvancia absorbance abs nm",
    "concentration": "concentracao concentration conc tds od odo oxigenio oxygen",
    "resistance": "resistividade resistivity mohm kohm",
    "salinity": "salinidade salinity sal",
}
# Enough to tell a column of analytes from a column of samples. Any other name is asked about.
ELEMENTS = "Ag Al As Ba Be Ca Cd Cl Co Cr Cu Fe Hg K Li Mg Mn Mo Na Ni Pb Sb Se Si Sr Zn"
ANALYTES = re.compile(
    r"calci(o|um)|magnesi(o|um)|sodi(o|um)|potassi(o|um)|ferro|iron|mangan[eê]se?|cobre|copper|"
    r"zinco?|chumbo|lead|alumini(o|um)|cloretos?|chloride|fluoretos?|fluoride|nitr[ai]t[oe]s?|"
    r"(sulf|fosf|phosph)at[oe]s?|amm?onia|dureza|hardness|alcalinidade|alkalinity|dbo|dqo|"
    r"no [23]|nh [34]|[sp]o 4"
)


def kind_of_unit(unit: str) -> str:
    unit = spell_unit(unit)
    return next((kind for kind, units in UNITS_OF_KIND.items() if re.fullmatch(units, unit)), "")


def kind_of(header: Header) -> str:
    """The unit decides, so “pH mV” is a potential. "" where nothing tells."""
    words = set(header.name.split())
    by_word = (kind for kind, usual in WORDS_OF_KIND.items() if words & set(usual.split()))
    return kind_of_unit(header.unit) or next(by_word, "")


def kind_named(name: str) -> str:
    """The kind that a person means by “conductivity” or “PH”, or ""."""
    return next((kind for kind in UNITS_OF_KIND if kind.casefold() == name.casefold()), "")


def names_what_is_measured(text: str) -> bool:
    """Such as “Mg”, “Ca 317.933”, “Nitrato” or “pH”, but not “pH 7”, which is a buffer."""
    symbol = re.fullmatch(r"([A-Z][a-z]?)( ?[0-9]{3}[.,][0-9]+)?", text)
    if symbol and symbol[1] in ELEMENTS.split():
        return True
    name = fold(text)
    is_kind = len(name) > 1 and " " not in name and kind_of(Header(name, ""))
    return bool(is_kind or ANALYTES.fullmatch(name))

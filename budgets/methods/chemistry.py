"""Chemical formulas, and molar masses with the uncertainty of their atomic weights."""

import re
from collections import Counter
from decimal import Decimal

from budgets.engine.format import Origin
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Derived
from budgets.engine.problems import Refusal, refusal
from budgets.engine.sources import rectangular
from budgets.methods.draft import Draft

# IUPAC, "Standard atomic weights of the elements 2021", Pure Appl. Chem. 94 (2022),
# doi:10.1515/pac-2019-0603. Each is an interval, or a value with the uncertainty of its last
# digits. Elements that have no standard atomic weight are absent.
_TABLE = """
H=1.00784..1.00811  He=4.002602(2)  Li=6.938..6.997  Be=9.0121831(5)  B=10.806..10.821
C=12.0096..12.0116  N=14.00643..14.00728  O=15.99903..15.99977  F=18.998403162(5)  Ne=20.1797(6)
Na=22.98976928(2)  Mg=24.304..24.307  Al=26.9815384(3)  Si=28.084..28.086  P=30.973761998(5)
S=32.059..32.076  Cl=35.446..35.457  Ar=39.792..39.963  K=39.0983(1)  Ca=40.078(4)
Sc=44.955907(4)  Ti=47.867(1)  V=50.9415(1)  Cr=51.9961(6)  Mn=54.938043(2)  Fe=55.845(2)
Co=58.933194(3)  Ni=58.6934(4)  Cu=63.546(3)  Zn=65.38(2)  Ga=69.723(1)  Ge=72.630(8)
As=74.921595(6)  Se=78.971(8)  Br=79.901..79.907  Kr=83.798(2)  Rb=85.4678(3)  Sr=87.62(1)
Y=88.905838(2)  Zr=91.224(2)  Nb=92.90637(1)  Mo=95.95(1)  Ru=101.07(2)  Rh=102.90549(2)
Pd=106.42(1)  Ag=107.8682(2)  Cd=112.414(4)  In=114.818(1)  Sn=118.710(7)  Sb=121.760(1)
Te=127.60(3)  I=126.90447(3)  Xe=131.293(6)  Cs=132.90545196(6)  Ba=137.327(7)  La=138.90547(7)
Ce=140.116(1)  Pr=140.90766(1)  Nd=144.242(3)  Sm=150.36(2)  Eu=151.964(1)  Gd=157.25(3)
Tb=158.925354(7)  Dy=162.500(1)  Ho=164.930329(5)  Er=167.259(3)  Tm=168.934219(5)
Yb=173.045(10)  Lu=174.9668(1)  Hf=178.486(6)  Ta=180.94788(2)  W=183.84(1)  Re=186.207(1)
Os=190.23(3)  Ir=192.217(2)  Pt=195.084(9)  Au=196.966570(4)  Hg=200.592(3)  Tl=204.382..204.385
Pb=206.14..207.94  Bi=208.98040(1)  Th=232.0377(4)  Pa=231.03588(1)  U=238.02891(3)
"""
_IUPAC: Origin = {"ref": "", "label": "IUPAC 2021"}
MAX_LENGTH = 100
_TOKEN = re.compile(r"([A-Z][a-z]?|[)\]])([1-9][0-9]{0,2})?|[(\[]")
_PART = re.compile(r"([1-9][0-9]?)?(.*)", re.DOTALL)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_CLOSING = {"(": ")", "[": "]"}


def _midpoint_and_half_width(entry: str) -> tuple[float, float]:
    if ".." in entry:
        low, high = map(Decimal, entry.split(".."))
        return float((low + high) / 2), float((high - low) / 2)
    value, digits = entry.rstrip(")").split("(")
    return float(value), float(Decimal(digits).scaleb(-len(value.partition(".")[2])))


ATOMIC_WEIGHTS = {
    element: _midpoint_and_half_width(entry)
    for element, entry in (item.split("=") for item in _TABLE.split())
}


def parse_formula(formula: str) -> dict[str, int]:
    """Atoms by element, from such as Ca(OH)2, K4[Fe(CN)6] or CuSO4·5H2O. Raises `Refusal`."""
    text = formula.translate(_SUBSCRIPTS).strip()
    # In CaSO4·0.5H2O or Fe0.95O the point is a decimal one, which must not pass as a hydrate's.
    mixes_dots = "." in text and re.search("[·•*]", text)
    if len(text) > MAX_LENGTH or mixes_dots or re.search(r"\.[0-9]+\.", text):
        raise _malformed(formula)
    atoms: Counter[str] = Counter()
    for index, part in enumerate(re.split(r" ?[.·•*] ?", text)):
        match = _PART.fullmatch(part)
        if not match or (match[1] and index == 0):
            raise _malformed(formula)
        for element, count in _parse_part(match[2], formula).items():
            atoms[element] += count * int(match[1] or 1)
    return dict(atoms)


def _parse_part(part: str, formula: str) -> Counter[str]:
    groups: list[Counter[str]] = [Counter()]
    awaited: list[str] = []
    position = 0
    while position < len(part):
        token = _TOKEN.match(part, position)
        if not token:
            raise _malformed(formula)
        position = token.end()
        symbol, count = token[1], int(token[2] or 1)
        if symbol is None:
            groups.append(Counter())
            awaited.append(_CLOSING[token[0]])
        elif symbol in ")]":
            if not awaited or awaited.pop() != symbol or not groups[-1]:
                raise _malformed(formula)
            for element, inner in groups.pop().items():
                groups[-1][element] += inner * count
        elif symbol in ATOMIC_WEIGHTS:
            groups[-1][symbol] += count
        else:
            template = gettext_noop("“%(symbol)s” is not an element with a standard atomic weight.")
            raise refusal("", "formula", template, symbol=symbol)
    if awaited or not groups[0]:
        raise _malformed(formula)
    return groups[0]


def _malformed(formula: str) -> Refusal:
    template = gettext_noop(
        "“%(formula)s” is not a chemical formula. Write it like Na2CO3, Ca(OH)2 or CuSO4·5H2O, "
        "with whole numbers."
    )
    return refusal("", "formula", template, formula=formula)


def add_molar_mass(draft: Draft, symbol: str, formula: str, path: str = "") -> Derived:
    """All the atoms of one element share one atomic weight."""
    try:
        atoms = parse_formula(formula)
    except Refusal as refused:
        raise refused.under(draft.at(path)) from None
    terms = []
    for element, count in atoms.items():
        name = f"A_{element}"
        if name not in draft.quantities:
            weight, half_width = ATOMIC_WEIGHTS[element]
            source = rectangular("interval", gettext_noop("IUPAC interval"), half_width, _IUPAC)
            draft.input(name, gettext_noop("Atomic weight"), weight, "g/mol", [source])
        terms.append(name if count == 1 else f"{count}*{name}")
    return draft.define(f"{symbol} = {' + '.join(terms)}", gettext_noop("Molar mass"), "g/mol")

"""What a status or a remark says of the reading beside it."""

import re
from typing import Literal

from laboratory.tables.headers import fold

Verdict = Literal["good", "bad", ""]
NOTHING = re.compile(r"[-–— ]*")
GOOD = re.compile(
    r"ok(ay)?|valid[oa]?|stable|estavel|estable|stabil|st|s s|ar|good|bom|boa|pass(ed)?|normal|"
    r"aprovad[oa]|conforme|accepted|aceit[oa]|ready|pront[oa]|complete[d]?|concluid[oa]|done|"
    r"success|none|nenhum[a]?|(no|sem) (err(or?|ors|os)|obs\w*|alterac\w+)|n a"
)
# No name of a place or a person holds these.
PLAINLY_BAD = re.compile(
    r"\b([ou]fl|invalid\w*|unstable|in[e]?sta[bv]\w*|(over|under) ?(range|load|flow)|sobrecarga|"
    r"out of \w+|fora d[ae] (faixa|escala)|not stable|nao esta[bv]\w*)\b"
)
BAD = re.compile(
    r"^(us|ol|ul|s d|nan|nok|bad|ruim)$|\b(err(or?|ad[oa])?|fail\w*|falh\w*|reje[ci]t\w*|"
    r"d[ei]scar[td]\w*|desconsider\w*|ignor\w*|exclu\w*|outlier|bolhas?|bubbles?|repetir|"
    r"refazer|redo|suspe[ci]t\w*|duvid\w*|doubt\w*|contamin\w*|dilu\w*|drift\w*|deriva|"
    r"oscil\w*|timeout|cancel\w*|anulad[oa]|abort\w*|wrong|"
    r"(nao|not) us\w+|satura\w*|l[dq]|lo[dq])\b"
)
MARK = re.compile(r"[<>≤≥].*|[*?!]+")
YES, NO = (
    ("sim", "s", "yes", "y", "true", "verdadeiro", "1"),
    ("nao", "n", "no", "false", "falso", "0"),
)
# Headers under which “yes” is good news, and those under which it is bad.
ASSURING = frozenset({"estavel", "stable", "valid", "valido", "valida", "ok"})
ALARMING = re.compile(r"\b(flags?|alarm\w*|warning|alerta|fault)\b")


def verdict(text: str, header_name: str = "") -> Verdict:
    """ "" for a text that is not known to be either."""
    words = fold(text)
    if NOTHING.fullmatch(text):
        return "good"
    if words in YES + NO:
        if is_alarming(header_name):
            return "bad" if words in YES else "good"
        if ASSURING & set(header_name.split()):
            return "good" if words in YES else "bad"
    if GOOD.fullmatch(words) and not re.search("[*?!]", text):
        return "good"
    return "bad" if is_plainly_bad(text) or BAD.search(words) or MARK.fullmatch(text) else ""


def is_alarming(header_name: str) -> bool:
    return any(pattern.search(header_name) for pattern in (ALARMING, BAD, PLAINLY_BAD))


def is_plainly_bad(text: str) -> bool:
    return text in ("<", ">", "≤", "≥") or bool(PLAINLY_BAD.search(fold(text)))

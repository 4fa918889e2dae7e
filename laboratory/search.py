"""Searching as people type: any case, with or without accents, words in any order."""

import re
import unicodedata

from django.db.models import Q

ACCENTED = {"a": "áàâãä", "c": "ç", "e": "éèêë", "i": "íìîï", "n": "ñ", "o": "óòôõö", "u": "úùûü"}
# Text from a Mac or a PDF may hold each accent as a character of its own.
LOOSE_ACCENTS = "[\u0300-\u036f]*"
LONGEST = 100


def _pattern(word: str) -> str:
    parts = []
    for char in word:
        letters = char + ACCENTED.get(char, "")
        # Both cases are spelt out: a database in the C locale folds ASCII letters only.
        either = f"[{letters}{letters.upper()}]{LOOSE_ACCENTS}"
        parts.append(either if char in ACCENTED else re.escape(char))
    return "[./-]?".join(parts) if word.isdecimal() else "".join(parts)


def matching(text: str, *fields: str) -> Q:
    """Rows that hold every word of `text` in one of `fields`. It reads the whole table."""
    decomposed = unicodedata.normalize("NFD", text[:LONGEST].lower().replace("\0", ""))
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    condition = Q()
    for word in bare.split():
        in_any_field = Q()
        for field in fields:
            in_any_field |= Q(**{f"{field}__iregex": _pattern(word)})
        condition &= in_any_field
    return condition

"""Finds the records that hold every word asked for."""

from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.formats import date_format

from labincerteza.search.index import words_of
from labincerteza.search.kinds import Kind
from labincerteza.search.models import LONGEST_TERM, Term

LONGEST_QUERY = 100
# Beyond so many terms a word is simply common, and counting on would take longer every year.
COMMON = 200
WORDS_COUNTED = 3


def words_asked(query: str) -> list[str]:
    """The longest first."""
    words = {word[:LONGEST_TERM] for word in words_of(query[:LONGEST_QUERY])}
    return sorted(words, key=lambda word: (-len(word), word))


def _starting(kind: Kind, word: str) -> QuerySet[Term]:
    """A range, because LIKE uses no index on SQLite, nor under most PostgreSQL collations."""
    return Term.objects.filter(kind=kind.number, text__range=(word, word.ljust(LONGEST_TERM, "z")))


def _rarest(kind: Kind, words: list[str]) -> str:
    if len(words) == 1:
        return words[0]
    return min(words[:WORDS_COUNTED], key=lambda word: _count(kind, word))


def _count(kind: Kind, word: str) -> int:
    return _starting(kind, word).order_by("text").values("text")[:COMMON].count()


def matching_ids(kind: Kind, words: list[str]) -> QuerySet:
    """Whole words and endings before longer words, and among equals the newest first."""
    leading = _rarest(kind, words)
    same_record = {"record": OuterRef("record")}
    listed_already = _starting(kind, leading).filter(**same_record, text__lt=OuterRef("text"))
    terms = _starting(kind, leading).filter(~Exists(listed_already))
    for word in words:
        if word != leading:
            terms = terms.filter(Exists(_starting(kind, word).filter(**same_record)))
    return terms.order_by("text", "-record").values_list("record", flat=True)


def hits(kind: Kind, ids: list[int]) -> list[dict[str, object]]:
    records = kind.model.objects.all()
    found = (records.select_related(*kind.related) if kind.related else records).in_bulk(ids)
    return [_hit(kind, found[pk]) for pk in ids if pk in found]


def _hit(kind: Kind, record: Any) -> dict[str, object]:
    # A device has no page but its worksheet's.
    page = record if hasattr(record, "get_absolute_url") else record.worksheet
    details = [
        date_format(each, "SHORT_DATE_FORMAT") if isinstance(each, date) else each
        for each in kind.details(record)
        if each
    ]
    return {"name": str(record), "url": page.get_absolute_url(), "details": details}

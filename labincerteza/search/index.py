"""Keeps the terms in step with the records."""

import io
import re
import unicodedata
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import translation

from instruments.models import Instrument
from labincerteza.search.kinds import KINDS, Kind
from labincerteza.search.models import LONGEST_TERM, Term
from laboratory.symbols import from_symbol_font
from laboratory.tables.export import newest_first
from laboratory.writing import writing

KIND_OF = {kind.model: kind for kind in KINDS}


def words_of(text: str) -> list[str]:
    """With no case, accents or punctuation: "Poço PL-2026/01" is poco and pl202601."""
    decomposed = unicodedata.normalize("NFKD", from_symbol_font(text)).casefold().replace("μ", "u")
    return re.sub(r"[^a-z0-9\s]", "", decomposed).split()


def terms_of(kind: Kind, record: Any) -> set[str]:
    texts = [attrgetter(name.replace("__", "."))(record) for name in kind.fields]
    if isinstance(record, Instrument):
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                texts.append(str(record.get_kind_display()))
    words = words_of(" ".join(texts))
    return {word[start : start + LONGEST_TERM] for word in words for start in range(len(word))}


def _insert(rows: Iterable[tuple[int, int, str]]) -> None:
    # Plain SQL: a restore writes millions, and making a model of each would take most of the time.
    table = f"{Term._meta.db_table} (kind, record, text)"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            lines = "".join(f"{kind}\t{record}\t{text}\n" for kind, record, text in rows)
            cursor.copy_expert(f"COPY {table} FROM STDIN", io.StringIO(lines))
        else:
            cursor.executemany(f"INSERT INTO {table} VALUES (%s, %s, %s)", list(rows))


def keep_up(sender: Any, instance: Any, created: bool, **kwargs: Any) -> None:
    """Runs inside the transaction that saves the record."""
    kind = KIND_OF[sender]
    terms = Term.objects.filter(kind=kind.number, record=instance.pk)
    stored = set() if created else set(terms.values_list("text", flat=True))
    wanted = terms_of(kind, instance)
    if stored - wanted:
        terms.filter(text__in=stored - wanted).delete()
    if wanted - stored:
        _insert((kind.number, instance.pk, text) for text in wanted - stored)


def fill_if_empty(**kwargs: Any) -> None:
    """After a restore, or a migration that emptied the table."""
    executor = MigrationExecutor(connection)
    is_migrated = not executor.migration_plan(executor.loader.graph.leaf_nodes())
    if is_migrated and not Term.objects.exists():
        rebuild()


def rebuild() -> None:
    with writing():
        Term.objects.all().delete()
        for kind in KINDS:
            related = {name.partition("__")[0] for name in kind.fields if "__" in name}
            for batch in newest_first(kind.model.objects.prefetch_related(*related)):
                terms = [(record.pk, terms_of(kind, record)) for record in batch]
                _insert((kind.number, pk, text) for pk, texts in terms for text in texts)

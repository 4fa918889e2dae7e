"""Conditions written so that both databases stay quick after years of records."""

from django.db.models import QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.db.models.lookups import IsNull


def either_exists(one: QuerySet, other: QuerySet) -> IsNull:
    """`Exists(one) | Exists(other)`, for which PostgreSQL would read both tables whole."""
    firsts = [Subquery(records.order_by().values("pk")[:1]) for records in (one, other)]
    return IsNull(Coalesce(*firsts), False)

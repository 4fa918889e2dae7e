"""The records that a result can rest on, found by their keys."""

from collections.abc import Iterable
from typing import Any

from budgets.models import Solution
from instruments.models import Certificate, Instrument, ReagentLot, ReferenceLot
from laboratory.models import record_key

Record = Instrument | Certificate | ReagentLot | ReferenceLot | Solution
LONGEST_ID = 18


def records_of(keys: Iterable[str]) -> dict[str, Record]:
    """One query for each kind. A key that names nothing is left out."""
    kinds: list[Any] = [
        Instrument.objects,
        Certificate.objects.select_related("instrument"),
        ReagentLot.objects,
        ReferenceLot.objects,
        Solution.objects.select_related("procedure", "result__worksheet"),
    ]
    keys = set(keys)
    found: dict[str, Any] = {}
    for records in kinds:
        prefix = record_key(records.model, "")
        asked = [key.removeprefix(prefix) for key in keys if key.startswith(prefix)]
        ids = [text for text in asked if text.isdecimal() and len(text) <= LONGEST_ID]
        found |= {record.key: record for record in records.filter(pk__in=ids)}
    return found

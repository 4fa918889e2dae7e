"""JSON text that is the same for the same data, so that it can be hashed."""

import hashlib
import json
from datetime import date, time
from decimal import Decimal
from typing import Any


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, date | time):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no canonical form")


def canonical_json(data: Any) -> str:
    """Decimals, dates and times become strings; a Decimal keeps its trailing zeros."""
    return json.dumps(
        data,
        sort_keys=True,
        separators=(",", ":"),
        ensure_ascii=False,
        allow_nan=False,
        default=_as_text,
    )


def sha256(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()

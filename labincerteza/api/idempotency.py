"""Carrying out a write once, however often it is sent."""

import json
import re
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from rest_framework.request import Request

from labincerteza.api.problems import Rejected
from labincerteza.models import IdempotencyKey
from laboratory.canonical import sha256

KEY_TEXT = r"^[!-~]{1,200}$"


@dataclass(frozen=True)
class Attempt:
    """Ask and remember inside the `writing` that does the work.

    Its lock makes simultaneous repeats take turns, and its transaction keeps the key if and
    only if it keeps the work.
    """

    user_id: int
    key: str
    fingerprint: str

    def done_before(self) -> int | None:
        """The id of the record that this write has already made or changed."""
        earlier = IdempotencyKey.objects.filter(user_id=self.user_id, key=self.key).first()
        if earlier and earlier.fingerprint != self.fingerprint:
            message = _("This Idempotency-Key was already used for a different request.")
            raise Rejected(409, "idempotency-key-reused", message)
        return earlier.record_id if earlier else None

    def remember(self, record_id: int) -> None:
        IdempotencyKey.objects.create(
            user_id=self.user_id, key=self.key, fingerprint=self.fingerprint, record_id=record_id
        )


def attempt_of(request: Request) -> Attempt | None:
    key = request.headers.get("Idempotency-Key")
    if key is None:
        return None
    if not re.fullmatch(KEY_TEXT, key):
        message = _("An Idempotency-Key has 1 to 200 ASCII characters, with no space.")
        raise Rejected(400, "invalid-idempotency-key", message)
    # Spacing and the order of keys may differ between repeats. Digits may not.
    content = json.dumps(
        [request.method, request.get_full_path(), request.data], sort_keys=True, default=_as_text
    )
    assert request.user.pk is not None
    return Attempt(request.user.pk, key, sha256(content))


def _as_text(value: Decimal | bytes) -> str:
    return sha256(value) if isinstance(value, bytes) else str(value)

"""What every service checks before it saves, whoever the caller is."""

from typing import TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.models import Audited
from laboratory.null_characters import NullCharacter

Record = TypeVar("Record", bound=Audited)


def validate(record: Model, *, exclude: tuple[str, ...] = ()) -> None:
    try:
        record.full_clean(exclude=exclude)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        field = "" if field == NON_FIELD_ERRORS else field
        raise Refused(messages[0], code="invalid", field=field) from error


def save_valid(record: Record) -> Record:
    validate(record)
    record.save()
    return record


def require_reason(reason: str, field: str = "reason", longest: int = 2000) -> str:
    reason = reason.strip()
    if not reason:
        raise Refused(_("Give the reason."), code="required", field=field)
    if "\0" in reason:
        raise NullCharacter(field)
    if len(reason) > longest:
        message = _("Use at most %(limit)s characters.") % {"limit": longest}
        raise Refused(message, code="too-long", field=field)
    return reason

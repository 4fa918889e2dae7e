"""Saving a record only if its own rules hold, whoever the caller is."""

from typing import TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from laboratory.errors import Refused
from laboratory.models import Audited

Record = TypeVar("Record", bound=Audited)


def save_valid(record: Record) -> Record:
    try:
        record.full_clean()
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        field = "" if field == NON_FIELD_ERRORS else field
        raise Refused(messages[0], code="invalid", field=field) from error
    record.save()
    return record

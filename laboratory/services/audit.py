"""What the audit trail can prove: that a record is unchanged, and that the trail is whole."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laboratory.errors import Stale
from laboratory.models import Audited, AuditEntry

BATCH = 2000


def _writes(record: Audited, with_parts: bool) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.filter(subject=record.audit_subject())
    if with_parts:
        return entries
    return entries.filter(record=record.key, action__in=("created", "changed", "deleted"))


def version_of(record: Audited, *, with_parts: bool = False) -> str:
    """A text that changes whenever the record does.

    `with_parts` also counts everything that shares its history, such as a worksheet's readings.
    """
    return str(_writes(record, with_parts).values_list("id", flat=True).first() or 0)


def check_version(record: Audited, version: str, *, with_parts: bool = False) -> None:
    """Raise Stale unless `version` is the current one. Call it inside the `writing` that saves."""
    last = _writes(record, with_parts).first()
    if last is None or str(last.pk) == str(version):
        return
    message = _("%(person)s changed this record on %(time)s, after you opened it.")
    time = date_format(timezone.localtime(last.at), "SHORT_DATETIME_FORMAT")
    raise Stale(message % {"person": last.user_name or _("The system"), "time": time})


def check_chain() -> Iterator[str]:
    """Name each entry that was altered, and each place where entries were taken out or put in."""
    previous_hash, last_id = "", None
    entries = AuditEntry.objects.order_by("id")
    while batch := list((entries if last_id is None else entries.filter(id__gt=last_id))[:BATCH]):
        for entry in batch:
            if entry.previous_hash != previous_hash:
                message = _("Audit entry %(id)s does not follow from the one before it.")
                yield message % {"id": entry.pk}
            if entry.hash != entry.expected_hash():
                yield _("Audit entry %(id)s was altered.") % {"id": entry.pk}
            previous_hash, last_id = entry.hash, entry.pk

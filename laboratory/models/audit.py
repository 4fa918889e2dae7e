"""The audit trail, and the base class that puts every write of a record into it."""

import json
from datetime import UTC, datetime
from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from django.utils import timezone

from laboratory.canonical import canonical_json, sha256
from laboratory.writing import current_actor, writing

HIDDEN = "•••"
# "budgets.reading:" for "budgets.reading:12". Literal SQL, or SQLite would not use its index.
RECORD_KIND = models.Func(
    "record", template="rtrim(%(expressions)s, '0123456789')", output_field=models.CharField()
)


class AuditEntry(models.Model):
    """One event. Its hash covers the previous entry's, so a change or a gap shows."""

    permanent = True

    at = models.DateTimeField(db_index=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    user_name = models.CharField(max_length=200, blank=True)
    channel = models.CharField(max_length=10)
    action = models.CharField(max_length=30)
    # What was written, as "budgets.reading:12", and the record whose history shows it.
    record = models.CharField(max_length=80, blank=True)
    subject = models.CharField(max_length=80, blank=True)
    label = models.TextField(blank=True)
    changes = models.TextField(default="{}")
    reason = models.TextField(blank=True)
    previous_hash = models.CharField(max_length=64, blank=True, unique=True)
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["-id"]
        # Each filter of the trail finds its newest entries without reading the rest.
        indexes = [
            models.Index(fields=["subject", "-id"]),
            models.Index(fields=["record", "-id"]),
            models.Index(fields=["user", "-id"]),
            models.Index(fields=["action", "-id"]),
            models.Index(fields=["channel", "-id"]),
            models.Index(RECORD_KIND, models.F("id").desc(), name="audit_by_kind"),
        ]

    def __str__(self) -> str:
        return f"{self.action} {self.label}"

    def expected_hash(self) -> str:
        fields = ("user_id", "user_name", "channel", "action", "record", "subject", "label")
        content = [getattr(self, name) for name in fields]
        content += [self.at.astimezone(UTC), self.changes, self.reason, self.previous_hash]
        return sha256(canonical_json(content))

    def changed_fields(self) -> dict[str, list[Any]]:
        """Each field's value before and after."""
        return json.loads(self.changes)


def record_event(
    action: str,
    record: "Audited | None" = None,
    *,
    label: str = "",
    changes: dict[str, list[Any]] | None = None,
) -> AuditEntry:
    actor = current_actor.get()
    user = actor.user if actor.user and actor.user.is_authenticated else None
    with writing(savepoint=False):
        entry = AuditEntry(
            at=timezone.now(),
            user_id=user.pk if user else None,
            user_name=str(user) if user else "",
            channel=actor.channel,
            action=action,
            record=record.key if record else "",
            subject=record.audit_subject() if record else "",
            label=label or str(record or ""),
            changes=canonical_json(changes or {}),
            reason=actor.reason,
            previous_hash=AuditEntry.objects.values_list("hash", flat=True).first() or "",
        )
        entry.hash = entry.expected_hash()
        entry.save()
    return entry


def record_key(model: type[models.Model], pk: object) -> str:
    return f"{model._meta.label_lower}:{pk}"


class AuditedQuerySet(models.QuerySet):
    """Refuses the bulk writes that would pass the audit trail by."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("Save or delete audited records one at a time.")

    update = delete = bulk_create = bulk_update = _refuse


class Audited(models.Model):
    """A record whose every save and delete is in the audit trail, with before and after."""

    # True where database triggers refuse any change to a saved row.
    permanent: ClassVar[bool] = False
    # Secrets and bulky content: the trail says that they changed, not to what.
    audit_hidden: ClassVar[tuple[str, ...]] = ()
    # Bookkeeping that is not worth an entry.
    audit_ignored: ClassVar[tuple[str, ...]] = ()
    # Stored in the trail, but shown only if changed: the record's name says them in words.
    audit_in_name: ClassVar[tuple[str, ...]] = ()

    objects = AuditedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with writing(savepoint=False):
            before = self._stored_values()
            super().save(*args, **kwargs)
            changes = self._differences(before, self._stored_values())
            if changes:
                record_event("changed" if before else "created", self, changes=changes)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        with writing(savepoint=False):
            record_event("deleted", self, changes=self._differences(self._stored_values(), {}))
            return super().delete(*args, **kwargs)

    @property
    def key(self) -> str:
        return record_key(type(self), self.pk)

    def audit_subject(self) -> str:
        """The key of the record in whose history this one's changes belong."""
        return self.key

    def _stored_values(self) -> dict[str, Any]:
        if self.pk is None:
            return {}
        skipped = ("id", *self.audit_ignored)
        names = [field.name for field in self._meta.fields if field.name not in skipped]
        rows = type(self)._base_manager.filter(pk=self.pk).order_by().values(*names)
        return next(iter(rows), {})

    def _differences(self, before: dict[str, Any], after: dict[str, Any]) -> dict[str, list[Any]]:
        changes: dict[str, list[Any]] = {}
        for name in before or after:
            old, new = _comparable(before.get(name)), _comparable(after.get(name))
            if name in self.audit_hidden:
                if old != new:
                    changes[name] = [old and HIDDEN, new and HIDDEN]
            elif canonical_json(old) != canonical_json(new):
                changes[name] = [old, new]
        return changes


def _comparable(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(UTC)
    return None if value == "" else value

from django.conf import settings
from django.db import models
from django.utils import timezone


class IdempotencyKey(models.Model):
    """A write that the API has carried out, so that repeating it does nothing.

    It belongs to the person and not to the token, so that it outlives a change of token.
    """

    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False
    )
    key = models.CharField(max_length=200)
    # A digest of the request's address and body.
    fingerprint = models.CharField(max_length=64)
    record_id = models.BigIntegerField()
    used_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_write_per_key")]

    def __str__(self) -> str:
        return self.key

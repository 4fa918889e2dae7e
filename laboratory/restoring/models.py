from django.db import models


class UnsettledRestore(models.Model):
    """While one exists, nobody has said which numbers were given after the backup was made."""

    backup_made_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.backup_made_at.isoformat()

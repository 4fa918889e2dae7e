from django.db import models

LONGEST_TERM = 32


class Term(models.Model):
    """An ending of one of a record's words, in lower-case letters and digits."""

    pk = models.CompositePrimaryKey("kind", "record", "text")
    kind = models.PositiveSmallIntegerField()
    record = models.BigIntegerField()
    text = models.CharField(max_length=LONGEST_TERM)

    class Meta:
        indexes = [models.Index(fields=["kind", "text", "-record"], name="search_by_text")]

    def __str__(self) -> str:
        return self.text

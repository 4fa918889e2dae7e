"""What people answered about the files of an instrument, so that they are not asked again."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from laboratory.models import Audited


class ImportAnswers(Audited):
    # A digest of the instruments, the procedure's stage and the file's layout.
    fingerprint = models.CharField(_("identifier"), max_length=64, unique=True)
    description = models.CharField(_("description"), max_length=300)
    roles = models.JSONField(_("what each column holds"), default=dict, blank=True)
    answers = models.JSONField(_("other answers"), default=dict, blank=True)
    decimal_mark = models.CharField(_("decimal mark"), max_length=1, blank=True)

    audit_in_name = ("fingerprint", "description")

    class Meta:
        verbose_name = _("answers about a file layout")
        ordering = ["id"]

    def __str__(self) -> str:
        return self.description

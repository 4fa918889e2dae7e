from django.db import models
from django.utils.translation import gettext_lazy as _

from laboratory.models.audit import Audited


class StoredFile(Audited):
    """An upload or an issued PDF. In the database, so that one backup covers everything."""

    permanent = True
    audit_hidden = ("content",)

    name = models.CharField(_("name"), max_length=200)
    content_type = models.CharField(_("file type"), max_length=100)
    sha256 = models.CharField(_("SHA-256"), max_length=64)
    content = models.BinaryField(_("content"))

    class Meta:
        verbose_name = _("file")

    def __str__(self) -> str:
        return self.name

"""What the administrator sets for the server's own work, and how that work last went."""

from pathlib import Path

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models import Audited


class ServerSettings(Audited):
    class Security(models.TextChoices):
        STARTTLS = "starttls", "STARTTLS"
        TLS = "tls", "SSL/TLS"
        NONE = "none", _("No encryption")

    backup_folder = models.CharField(_("folder for backups"), max_length=400, blank=True)
    smtp_host = models.CharField(_("SMTP server"), max_length=200, blank=True)
    smtp_port = models.PositiveIntegerField(
        _("port"), default=587, validators=[MinValueValidator(1), MaxValueValidator(65535)]
    )
    smtp_security = models.CharField(
        _("encryption"), max_length=8, choices=Security, default=Security.STARTTLS
    )
    smtp_user = models.CharField(_("user name"), max_length=200, blank=True)
    smtp_password = models.CharField(_("password"), max_length=200, blank=True)
    sender = models.EmailField(_("sender's address"), blank=True)

    audit_hidden = ("smtp_password",)

    class Meta:
        verbose_name = _("server's settings")

    def __str__(self) -> str:
        return str(_("Server"))

    def get_absolute_url(self) -> str:
        return reverse("server")

    @classmethod
    def current(cls) -> "ServerSettings":
        return cls.objects.first() or cls()

    @property
    def backups(self) -> Path:
        return Path(self.backup_folder) if self.backup_folder else settings.DATA_DIR / "backups"


class Job(models.Model):
    """One piece of scheduled work. It stays due until it has ended well, whatever kills it."""

    name = models.CharField(max_length=20, unique=True)
    started_at = models.DateTimeField(null=True)
    succeeded_at = models.DateTimeField(null=True)
    is_asked_for = models.BooleanField(default=False)
    # Of the last run that ended, and of the last that ended well.
    failure = models.TextField(blank=True)
    outcome = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name

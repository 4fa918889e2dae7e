from typing import Any, ClassVar, NoReturn

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from laboratory.models.audit import Audited, AuditedQuerySet


class Role(models.TextChoices):
    ANALYST = "analyst", _("Analyst")
    MANAGER = "manager", _("Quality manager")
    ADMINISTRATOR = "administrator", _("Administrator")
    AUDITOR = "auditor", _("Auditor")


class UserManager(BaseUserManager["User"]):
    def get_queryset(self) -> AuditedQuerySet:
        return AuditedQuerySet(self.model, using=self._db)


class User(Audited, AbstractBaseUser):
    username = models.CharField(
        _("user name"),
        max_length=60,
        unique=True,
        error_messages={"unique": _("Someone already has this user name.")},
        validators=[
            RegexValidator(
                r"\A[a-z0-9._@-]+\Z", _("Use letters without accents, digits and . _ @ - only.")
            )
        ],
    )
    name = models.CharField(_("full name"), max_length=150)
    job_title = models.CharField(_("job title"), max_length=100, blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role)
    # So that a lab of two people needs no third account.
    also_administers = models.BooleanField(_("also an administrator"), default=False)
    email = models.EmailField(_("e-mail"), blank=True)
    wants_digest = models.BooleanField(_("daily e-mail of what is due or waiting"), default=True)
    is_active = models.BooleanField(_("active"), default=True)
    # Set while an administrator knows the password, which then proves nothing about who signs.
    must_change_password = models.BooleanField(_("must change password"), default=False)
    totp_secret = models.CharField(_("second factor"), max_length=64, blank=True, editable=False)
    # The half-minute of the last code accepted, so that none serves twice.
    totp_step = models.BigIntegerField(default=0, editable=False)
    # The SHA-256 of each that is unused, with spaces between.
    recovery_codes = models.TextField(_("recovery codes"), blank=True, editable=False)

    USERNAME_FIELD = "username"
    audit_hidden = ("password", "totp_secret", "recovery_codes")
    audit_ignored = ("last_login", "totp_step")

    objects: ClassVar[UserManager] = UserManager()  # type: ignore[assignment]

    class Meta:
        verbose_name = _("person")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("user-detail", args=[self.pk])

    @property
    def roles(self) -> set[str]:
        return {self.role, Role.ADMINISTRATOR} if self.also_administers else {self.role}

    @property
    def administers(self) -> bool:
        return Role.ADMINISTRATOR in self.roles

    def clean(self) -> None:
        super().clean()
        if self.also_administers and self.role == Role.AUDITOR:
            raise ValidationError({"also_administers": _("An auditor only reads.")})

    def get_session_auth_hash(self) -> str:
        """Setting up or losing a second factor ends the person's other sessions."""
        of_password = super().get_session_auth_hash()
        if not self.totp_secret:
            return of_password
        return salted_hmac(of_password, self.totp_secret, algorithm="sha256").hexdigest()

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("People are deactivated, never deleted.")

from typing import Any, ClassVar, NoReturn

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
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
    is_active = models.BooleanField(_("active"), default=True)
    # Set while an administrator knows the password, which then proves nothing about who signs.
    must_change_password = models.BooleanField(_("must change password"), default=False)

    USERNAME_FIELD = "username"
    audit_hidden = ("password",)
    audit_ignored = ("last_login",)

    objects: ClassVar[UserManager] = UserManager()  # type: ignore[assignment]

    class Meta:
        verbose_name = _("person")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("user-detail", args=[self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("People are deactivated, never deleted.")

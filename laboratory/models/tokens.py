from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laboratory.models.audit import Audited
from laboratory.models.people import Role, User


class TokenScope(models.TextChoices):
    READ = "read", _("Read records")
    EVALUATE = "evaluate", _("Evaluate budgets, storing nothing")
    WORKSHEETS = "worksheets", _("Create and fill in worksheets")
    REGISTER = "register", _("Change the register")


WRITING_SCOPES = frozenset({TokenScope.WORKSHEETS, TokenScope.REGISTER})


def role_may_hold(role: str, scope: str) -> bool:
    """Only an analyst's token writes: no password guards a token, and others hold its secret."""
    return scope not in WRITING_SCOPES or role == Role.ANALYST


class ApiToken(Audited):
    """Lets a program act for one person. Only a hash of the secret is kept."""

    audit_hidden = ("digest",)

    name = models.CharField(_("name"), max_length=100)
    user = models.ForeignKey(
        User, models.PROTECT, related_name="tokens", verbose_name=_("acts for")
    )
    scopes = models.JSONField(_("permissions"), default=list)
    expires_on = models.DateField(_("valid until"))
    revoked_at = models.DateTimeField(_("revoked on"), null=True, blank=True)
    prefix = models.CharField(_("begins with"), max_length=12)
    digest = models.CharField(_("secret"), max_length=64, unique=True)

    class Meta:
        verbose_name = _("API token")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_expired(self) -> bool:
        return self.expires_on < timezone.localdate()

    @property
    def is_usable(self) -> bool:
        """A person's role can change after the token is made, so it is checked at every use."""
        fits_role = all(role_may_hold(self.user.role, scope) for scope in self.scopes)
        return fits_role and self.user.is_active and not self.revoked_at and not self.is_expired

    def allows(self, scope: str) -> bool:
        return self.is_usable and scope in self.scopes

    def scope_labels(self) -> list[str]:
        return [str(TokenScope(scope).label) for scope in self.scopes]

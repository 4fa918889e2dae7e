"""API tokens: made and revoked by the administrator, found by their secret."""

import secrets
from collections.abc import Iterable
from datetime import date, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from laboratory.access import ADMINISTRATORS, require_role
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.models.tokens import ApiToken, TokenScope, role_may_hold
from laboratory.services.saving import save_valid
from laboratory.writing import writing

LONGEST_LIFE = timedelta(days=731)
SHOWN_CHARACTERS = 10


def create_token(
    *, user: User, acts_for: User, name: str, scopes: Iterable[str], expires_on: date
) -> tuple[ApiToken, str]:
    """The token and its secret, which can never be read again."""
    require_role(user, ADMINISTRATORS)
    asked = set(scopes)
    _check_grant(acts_for, asked, expires_on)
    # 256 random bits cannot be guessed, so a quick hash is as safe as a slow one.
    secret = "li_" + secrets.token_urlsafe(32)
    token = ApiToken(
        name=name,
        user=acts_for,
        scopes=[scope for scope in TokenScope.values if scope in asked],
        expires_on=expires_on,
        prefix=secret[:SHOWN_CHARACTERS],
        digest=sha256(secret),
    )
    with writing(user):
        save_valid(token)
    return token, secret


def _check_grant(acts_for: User, scopes: set[str], expires_on: date) -> None:
    if not acts_for.is_active:
        raise Refused(_("This person is deactivated."), field="acts_for")
    if not scopes or not scopes <= set(TokenScope.values):
        raise Refused(_("Choose at least one of the listed permissions."), field="scopes")
    if not all(role_may_hold(acts_for.role, scope) for scope in scopes):
        raise Refused(_("Only a token that acts for an analyst may write."), field="scopes")
    today = timezone.localdate()
    if not today <= expires_on <= today + LONGEST_LIFE:
        raise Refused(_("Choose a date between today and two years from now."), field="expires_on")


def revoke_token(*, user: User, token: ApiToken) -> None:
    require_role(user, ADMINISTRATORS)
    with writing(user):
        token.refresh_from_db()
        token.revoked_at = token.revoked_at or timezone.now()
        token.save()


def find_token(secret: str) -> ApiToken | None:
    """None unless the secret belongs to a token that may be used now."""
    if not secret.isascii():
        return None
    token = ApiToken.objects.select_related("user").filter(digest=sha256(secret)).first()
    return token if token and token.is_usable else None

"""Who is calling, what their token allows, and how often they may call."""

from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle

from labincerteza.api.problems import Rejected
from laboratory.models import User
from laboratory.models.tokens import ApiToken
from laboratory.services.tokens import find_token

SCHEMES = ("bearer", "token")


class BearerToken(BaseAuthentication):
    """A browser's sign-in never counts here, so there is no cookie to forge a call with."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken]:
        scheme, _space, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in SCHEMES:
            message = _("Send an API token in the header “Authorization: Bearer …”.")
            raise Rejected(401, "no-token", message)
        token = find_token(secret.strip())
        if token is None:
            raise Rejected(401, "invalid-token", _("This token is unknown, expired or revoked."))
        return token.user, token


class HasScope(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        method, token = request.method or "", request.auth
        assert isinstance(token, ApiToken)
        # A method that the route lacks goes on, to be refused as such.
        if method not in view.allowed_methods:
            return True
        scopes = view.scopes_for(method)
        if not any(map(token.allows, scopes)):
            message = _("This needs a token with the permission “%(scope)s”.")
            raise Rejected(403, "missing-scope", message % {"scope": scopes[0]})
        return True


class TokenRate(SimpleRateThrottle):
    """Counted in memory, so by each server process for itself."""

    def get_rate(self) -> str:
        return f"{settings.API_CALLS_PER_MINUTE}/minute"

    def get_cache_key(self, request: Request, view: Any) -> str:
        assert isinstance(request.auth, ApiToken)
        return f"api-rate:{request.auth.digest}"

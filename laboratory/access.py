"""Who may open which page. Every view says so with `allow` or `public`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import resolve
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.models import Role, User

View = Callable[..., HttpResponseBase]

EVERYONE = frozenset(Role)
BENCH = frozenset({Role.ANALYST, Role.MANAGER})
MANAGERS = frozenset({Role.MANAGER})
ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})

public = login_not_required


class SignedInRequest(HttpRequest):
    """What a view behind `allow` receives."""

    user: User


def allow(roles: frozenset[Role]) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: SignedInRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.roles & roles:
                raise PermissionDenied
            return view(request, *args, **kwargs)

        guarded.roles = roles  # type: ignore[attr-defined]
        return guarded

    return decorate


def may_open(user: Any, url: str) -> bool:
    roles = getattr(resolve(url).func, "roles", EVERYONE)
    return user.is_authenticated and bool(user.roles & roles)


def require_role(user: User, roles: frozenset[Role]) -> None:
    """The same check for services, which the API and commands call too."""
    if not user.is_active or not user.roles & roles:
        raise Refused(_("Your role does not allow this."), code="forbidden")

"""Every check of a password or set-up code, counted by django-axes and noted in the trail."""

from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_cool_off
from axes.models import AccessAttempt
from axes.utils import reset
from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.models import User, record_event


class LockedOut(Refused):
    def __init__(self, field: str = "password") -> None:
        cool_off = get_cool_off()
        message = _("Too many failed attempts. Try again in %(minutes)s minutes.")
        minutes = round(cool_off.total_seconds() / 60) if cool_off else "∞"
        super().__init__(message % {"minutes": minutes}, code="locked-out", field=field)


def _attempt(request: HttpRequest | None = None) -> HttpRequest:
    """A request without what was typed, because django-axes would store the whole form."""
    attempt = HttpRequest()
    attempt.META["REMOTE_ADDR"] = request.META.get("REMOTE_ADDR") if request else None
    return attempt


def is_locked(username: str) -> bool:
    return not AxesProxyHandler.is_allowed(_attempt(), {"username": username})


def locked_names() -> set[str]:
    """The people who are locked out now."""
    failed = User.objects.filter(username__in=AccessAttempt.objects.values("username"))
    return {person.username for person in failed if is_locked(person.username)}


def count_failure(request: HttpRequest, name: str) -> None:
    """Count a failure under a name that belongs to no person."""
    AxesProxyHandler.user_login_failed(__name__, {"username": name}, _attempt(request))


def forget_failures(username: str) -> None:
    reset(username=username)


def check_credentials(
    *, request: HttpRequest, username: str, password: str, failure: str
) -> User | None:
    """The person, or None after writing the action `failure` to the trail.

    Never call it inside `writing`: hashing is slow, and a rollback would undo the count.
    """
    username = User.normalize_username(username).strip().lower()
    person = User.objects.filter(username=username).first()
    # An unknown name may be a password typed in the wrong box, so only its digest is kept.
    # It locks like any other, so that the lockout does not tell which names exist.
    name = username if person else "?" + salted_hmac(__name__, username).hexdigest()
    if is_locked(name):
        raise LockedOut
    user = authenticate(_attempt(request), username=name, password=password)
    if isinstance(user, User):
        forget_failures(name)
        return user
    origin = {"origin": [None, request.META.get("REMOTE_ADDR")]}
    record_event(failure, person, changes=origin)
    if is_locked(name):
        record_event("locked-out", person, changes=origin)
        raise LockedOut
    return None

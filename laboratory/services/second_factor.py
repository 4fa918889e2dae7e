"""Codes from an authenticator app (TOTP, RFC 6238), and recovery codes for when it is lost."""

import re
import secrets
import time

import pyotp
from django.contrib import auth
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from laboratory.access import ADMINISTRATORS, require_role
from laboratory.canonical import sha256
from laboratory.errors import Refused
from laboratory.models import Lab, Role, User, record_event
from laboratory.services.lockout import LockedOut, count_failure, forget_failures, is_locked
from laboratory.writing import writing

STEP_SECONDS = 30
SECONDS_TO_GIVE_A_CODE = 300
RECOVERY_CODES = 10
AWAITED = "second-factor-awaited"


class CodeNeeded(Refused):
    def __init__(self) -> None:
        super().__init__(_("Give the code from your authenticator app."), code="code-needed")


def is_owed_by(user: User) -> bool:
    is_without = user.role == Role.MANAGER and not user.totp_secret
    return is_without and Lab.objects.filter(requires_second_factor=True).exists()


def lockout_name(user: User) -> str:
    """Apart from the password's, whose count a right password sets back to zero."""
    return f"?code-{user.pk}"


def _wrong_code() -> Refused:
    return Refused(_("The code is wrong, or was already used."), code="wrong-code", field="code")


def _bare(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _step_of(secret: str, code: str) -> int:
    """Zero if it is not the code of this half-minute, or of one beside it."""
    now = int(time.time()) // STEP_SECONDS
    for step in (now + 1, now, now - 1):
        if constant_time_compare(pyotp.TOTP(secret).generate_otp(step), _bare(code)):
            return step
    return 0


def enrol(*, request: HttpRequest, user: User, secret: str, code: str) -> list[str]:
    """Gives new recovery codes, which are never shown again. Confirm the password first."""
    step = _step_of(secret, code)
    if not step:
        raise _wrong_code()
    codes = [
        "-".join(secrets.token_hex(2) for _part in range(5)) for _each in range(RECOVERY_CODES)
    ]
    with writing(user):
        user.totp_secret, user.totp_step = secret, step
        user.recovery_codes = " ".join(sha256(_bare(each)) for each in codes)
        user.save(update_fields=["totp_secret", "totp_step", "recovery_codes"])
    auth.update_session_auth_hash(request, user)
    return codes


def forget(person: User) -> None:
    with writing():
        person.totp_secret = person.recovery_codes = ""
        person.save(update_fields=["totp_secret", "recovery_codes"])
        forget_failures(lockout_name(person))


def remove(*, user: User, person: User) -> None:
    """For someone who lost both the app and the recovery codes."""
    require_role(user, ADMINISTRATORS)
    with writing(user):
        forget(person)


def await_code(request: HttpRequest, user: User) -> None:
    deadline = time.time() + SECONDS_TO_GIVE_A_CODE
    request.session[AWAITED] = [user.pk, user.get_session_auth_hash(), deadline]


def awaited(request: HttpRequest) -> User | None:
    """Whoever has just given the right password in this browser."""
    pk, credentials, deadline = request.session.get(AWAITED, [None, "", 0])
    user = User.objects.filter(pk=pk, is_active=True).first() if time.time() < deadline else None
    return user if user and user.get_session_auth_hash() == credentials else None


def check_awaited_code(request: HttpRequest, code: str) -> User:
    user = awaited(request)
    if user is None:
        raise Refused(_("That took too long. Sign in again."), code="expired")
    name = lockout_name(user)
    # Under the lock, so that guesses sent together are counted one by one.
    with writing():
        if is_locked(name):
            raise LockedOut(field="code")
        is_right = _use_code(user, code)
        if is_right:
            forget_failures(name)
        else:
            count_failure(request, name)
            origin = {"origin": [None, request.META.get("REMOTE_ADDR")]}
            record_event("sign-in-failed", user, changes=origin)
    if not is_right:
        raise _wrong_code()
    del request.session[AWAITED]
    return user


def _use_code(user: User, code: str) -> bool:
    user.refresh_from_db()
    step, unused = _step_of(user.totp_secret, code), user.recovery_codes.split()
    if step > user.totp_step:
        user.totp_step = step
    elif (digest := sha256(_bare(code))) in unused:
        user.recovery_codes = " ".join(each for each in unused if each != digest)
    else:
        return False
    user.save(update_fields=["totp_step", "recovery_codes"])
    return True

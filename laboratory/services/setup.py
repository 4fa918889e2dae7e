"""The first run: the lab and its first administrator, for whoever can read the console."""

import base64
import re

from django.dispatch import Signal
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from laboratory.errors import Refused
from laboratory.models import Lab, Role, User
from laboratory.services.lockout import LockedOut, count_failure, forget_failures, is_locked
from laboratory.services.people import give_password
from laboratory.writing import writing

# Sent with `lab` and `user` inside the transaction that creates them.
lab_created = Signal()

# No user name can hold a question mark.
LOCKOUT_NAME = "?set-up"


def needs_setup() -> bool:
    return not Lab.objects.exists()


def setup_code() -> str:
    """Sixty bits drawn from the secret key, so every process agrees. Empty once there is a lab."""
    if not needs_setup():
        return ""
    letters = base64.b32encode(salted_hmac(__name__, "code", algorithm="sha256").digest()).decode()
    return "-".join(letters[start : start + 4] for start in (0, 4, 8))


def check_setup_code(*, request: HttpRequest, code: str) -> None:
    if is_locked(LOCKOUT_NAME):
        raise LockedOut(field="code")
    expected = setup_code()
    if not expected or not constant_time_compare(_bare(code), _bare(expected)):
        count_failure(request, LOCKOUT_NAME)
        raise Refused(_("This is not the code that the server printed."), field="code")
    forget_failures(LOCKOUT_NAME)


def _bare(code: str) -> str:
    """Base 32 has no 0 or 1, so those are a misread O or I."""
    return re.sub(r"[\s-]", "", code).upper().translate(str.maketrans("01", "OI"))


def create_lab(*, lab: Lab, administrator: User, new_password: str, bench_role: str = "") -> None:
    administrator.role = bench_role or Role.ADMINISTRATOR
    administrator.also_administers = bool(bench_role)
    give_password(administrator, new_password)
    with writing():
        if not needs_setup():
            raise Refused(_("The laboratory is already set up."))
        administrator.save()
        with writing(administrator):
            lab.save()
            lab_created.send(sender=Lab, lab=lab, user=administrator)

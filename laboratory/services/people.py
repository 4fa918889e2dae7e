"""People: who they are, how they prove it, and what the administrator may do about them."""

from django.contrib import auth
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext as _

from laboratory.access import ADMINISTRATORS, BENCH, require_role
from laboratory.errors import Refused
from laboratory.models import Role, User, record_event
from laboratory.services import second_factor
from laboratory.services.lockout import check_credentials, forget_failures
from laboratory.services.saving import save_valid
from laboratory.writing import acting, writing


def sign_in(*, request: HttpRequest, username: str, password: str) -> None:
    """For someone with a second factor it raises `CodeNeeded`, and `finish_sign_in` goes on."""
    user = check_credentials(
        request=request, username=username, password=password, failure="sign-in-failed"
    )
    if not user:
        raise Refused(_("The user name or the password is wrong."), code="wrong-password")
    if user.totp_secret:
        second_factor.await_code(request, user)
        raise second_factor.CodeNeeded
    start_session(request=request, user=user)


def finish_sign_in(*, request: HttpRequest, code: str) -> None:
    start_session(request=request, user=second_factor.check_awaited_code(request, code))


def start_session(*, request: HttpRequest, user: User) -> None:
    with acting(user):
        record_event("signed-in", user, changes={"origin": [None, request.META.get("REMOTE_ADDR")]})
        auth.login(request, user, backend="django.contrib.auth.backends.ModelBackend")


def sign_out(*, request: HttpRequest) -> None:
    if isinstance(request.user, User):
        record_event("signed-out", request.user)
    auth.logout(request)


def confirm_password(*, request: HttpRequest, password: str) -> None:
    """Ask the signed-in person to prove it again. Never call it inside `writing`."""
    username = request.user.get_username()
    if not check_credentials(
        request=request, username=username, password=password, failure="password-refused"
    ):
        raise Refused(_("The password is wrong."), code="wrong-password", field="password")


def give_password(person: User, password: str) -> None:
    """Check and hash a new password, without saving. Slow, so keep it outside `writing`."""
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise Refused(" ".join(error.messages), field="new_password") from error
    person.set_password(password)


def change_password(*, request: HttpRequest, user: User, password: str, new_password: str) -> None:
    """Ends the person's other sessions, and keeps this one."""
    confirm_password(request=request, password=password)
    if new_password == password:
        raise Refused(_("Choose a password other than the current one."), field="new_password")
    give_password(user, new_password)
    with writing(user):
        user.must_change_password = False
        user.save(update_fields=["password", "must_change_password"])
    auth.update_session_auth_hash(request, user)


def choose_forgotten_password(*, person: User, new_password: str) -> None:
    """For someone who has shown that they read the person's e-mail."""
    give_password(person, new_password)
    with writing(person, reason=_("Forgotten password")):
        person.must_change_password = False
        person.save(update_fields=["password", "must_change_password"])
        forget_failures(person.username)


def reset_password(*, user: User, person: User, new_password: str) -> None:
    require_role(user, ADMINISTRATORS)
    if person.pk == user.pk:
        raise Refused(_("Change your own password on its own page, with the current one."))
    with acting(user):
        give_temporary_password(person=person, new_password=new_password)


def give_temporary_password(*, person: User, new_password: str) -> None:
    """Ends the person's sessions and any lockout. They choose their own at the next sign-in."""
    give_password(person, new_password)
    with writing():
        person.must_change_password = True
        person.save(update_fields=["password", "must_change_password"])
        forget_failures(person.username)


def create_person(*, user: User, person: User, new_password: str) -> User:
    require_role(user, ADMINISTRATORS)
    give_password(person, new_password)
    person.must_change_password = True
    return save_person(user=user, person=person)


def save_person(*, user: User, person: User) -> User:
    require_role(user, ADMINISTRATORS)
    with writing(user):
        save_valid(person)
        if not any(each.administers for each in User.objects.filter(is_active=True)):
            raise Refused(
                _("The laboratory needs one active administrator. Name another one first."),
                field="role" if person.is_active else "is_active",
            )
    return person


def unlock(*, user: User, person: User) -> None:
    require_role(user, ADMINISTRATORS)
    with writing(user):
        forget_failures(person.username)
        forget_failures(second_factor.lockout_name(person))
        record_event("unlocked", person)


def has_four_eyes() -> bool:
    """Whether there is someone to measure, and someone else to approve."""
    at_the_bench = User.objects.filter(is_active=True, role__in=BENCH)
    roles = list(at_the_bench.values_list("role", flat=True))
    return len(roles) > 1 and Role.MANAGER in roles

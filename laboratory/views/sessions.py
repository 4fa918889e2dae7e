"""Getting in and out: the first run, signing in, and one's own password."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from laboratory.access import EVERYONE, SignedInRequest, allow, public
from laboratory.errors import Refused
from laboratory.middleware import Handler
from laboratory.models import Lab, User
from laboratory.pages import form_page, next_address, posted
from laboratory.services import people, second_factor, setup
from laboratory.services.lockout import LockedOut
from laboratory.views.people_forms import PasswordChangeForm, SetupForm, SignInForm


@public
@never_cache
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    # Every other page leads a stranger here, so only this one asks whether there is a lab.
    if setup.needs_setup():
        return redirect("setup")
    form = SignInForm(**posted(request))
    if form.is_valid():
        try:
            people.sign_in(request=request, **form.cleaned_data)
        except second_factor.CodeNeeded:
            return redirect(f"{reverse('sign-in-code')}?{request.GET.urlencode()}")
        except LockedOut as refusal:
            return render(request, "laboratory/locked.html", {"refusal": refusal}, status=429)
        except Refused as refusal:
            form.add_error(None, refusal.message)
        else:
            if getattr(request.user, "must_change_password", False):
                return redirect("password-change")
            return redirect(next_address(request) or reverse("home"))
    return render(request, "laboratory/sign_in.html", {"form": form})


@public
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    people.sign_out(request=request)
    return redirect("sign-in")


@allow(EVERYONE)
@never_cache
@sensitive_post_parameters()
def password_change(request: SignedInRequest) -> HttpResponse:
    form = PasswordChangeForm(**posted(request))

    def save() -> str:
        people.change_password(
            request=request,
            user=request.user,
            password=form.cleaned_data["password"],
            new_password=form.cleaned_data["new_password"],
        )
        return reverse("home")

    if request.user.must_change_password:
        intro = _("An administrator set your password. Choose one that only you know.")
    else:
        intro = _("This signs you out on every other computer.")
    return form_page(
        request,
        form,
        title=_("Change your password"),
        intro=intro,
        save=save,
        back=reverse("home"),
        template="laboratory/password_change.html",
        done=_("Your password was changed."),
    )


@public
@never_cache
@sensitive_post_parameters()
def set_up(request: HttpRequest) -> HttpResponse:
    if not setup.needs_setup():
        return redirect("sign-in")
    form = SetupForm(**posted(request))

    def save() -> str:
        typed = form.cleaned_data
        setup.check_setup_code(request=request, code=typed["code"])
        setup.create_lab(
            lab=Lab(
                name=typed["lab_name"],
                address=typed["lab_address"],
                only_calibrates=typed["only_calibrates"],
            ),
            bench_role=typed["bench_role"],
            administrator=form.instance,
            new_password=typed["new_password"],
        )
        people.start_session(request=request, user=form.instance)
        return reverse("user-list")

    return form_page(
        request,
        form,
        title=_("Set up the laboratory"),
        save=save,
        back="",
        template="laboratory/setup.html",
        done=_("The laboratory is set up."),
    )


def own_password_first(get_response: Handler) -> Handler:
    """Middleware: while an administrator knows someone's password, they can only change it.

    So too with a second factor that the lab requires of them.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if first := _first_page(request.user):
            still_open = (first, "sign-in", "sign-in-code", "sign-out", "set_language")
            if request.path not in map(reverse, still_open):
                return redirect(first)
        return get_response(request)

    return middleware


def _first_page(user: object) -> str:
    if not isinstance(user, User):
        return ""
    if user.must_change_password:
        return "password-change"
    return "second-factor" if second_factor.is_owed_by(user) else ""

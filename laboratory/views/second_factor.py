"""Setting up a second factor, and giving its code at sign-in."""

import pyotp
import segno
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from laboratory.access import ADMINISTRATORS, EVERYONE, SignedInRequest, allow, public
from laboratory.errors import Refused
from laboratory.forms import PasswordField
from laboratory.models import Lab, User
from laboratory.pages import next_address, posted
from laboratory.services import people, second_factor
from laboratory.views.people_forms import CodeForm


class EnrolForm(CodeForm):
    secret = forms.RegexField(r"\A[A-Z2-7]{32}\Z", widget=forms.HiddenInput)
    password = PasswordField(label=_("Your password"))


@public
@never_cache
@sensitive_post_parameters()
def sign_in_code(request: HttpRequest) -> HttpResponse:
    if not second_factor.awaited(request):
        return redirect("sign-in")
    form = CodeForm(**posted(request))
    if form.is_valid():
        try:
            people.finish_sign_in(request=request, code=form.cleaned_data["code"])
        except Refused as refusal:
            form.add_error(None, refusal.message)
        else:
            return redirect(next_address(request) or reverse("home"))
    context = {
        "form": form,
        "title": _("Second factor"),
        "intro": _("Give the six digits from your authenticator app, or a recovery code."),
        "button": _("Sign in"),
        "back": reverse("sign-in"),
    }
    return render(request, "form_page.html", context)


@allow(EVERYONE)
@never_cache
@sensitive_post_parameters()
def enrol(request: SignedInRequest) -> HttpResponse:
    user, secret = request.user, pyotp.random_base32()
    form = EnrolForm(**posted(request), initial={"secret": secret})
    if form.is_valid():
        given = dict(form.cleaned_data)
        try:
            people.confirm_password(request=request, password=given.pop("password"))
            codes = second_factor.enrol(request=request, user=user, **given)
        except Refused as refusal:
            form.add_error(refusal.field, refusal.message)
        else:
            return render(request, "laboratory/recovery_codes.html", {"codes": codes})
    if form.is_bound:
        secret = form.cleaned_data.get("secret", secret)
    issuer = Lab.current().name[:60].replace(":", " ")
    address = pyotp.TOTP(secret, name=user.username, issuer=issuer).provisioning_uri()
    context = {
        "form": form,
        "title": _("Second factor"),
        "back": reverse("home"),
        "secret": secret,
        "qr_code": SafeString(segno.make(address).svg_inline(scale=4, light="#fff")),
        "is_owed": second_factor.is_owed_by(user),
        "codes_left": len(user.recovery_codes.split()),
    }
    return render(request, "laboratory/second_factor.html", context)


@allow(ADMINISTRATORS)
@require_POST
def remove(request: SignedInRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    second_factor.remove(user=request.user, person=person)
    messages.success(request, _("The second factor was removed."))
    return redirect(person)

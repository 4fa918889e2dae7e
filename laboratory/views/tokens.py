from datetime import timedelta

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from laboratory.access import ADMINISTRATORS, SignedInRequest, allow
from laboratory.errors import Refused
from laboratory.forms import DateInput
from laboratory.models import Role, User
from laboratory.models.tokens import ApiToken, TokenScope
from laboratory.pages import page_of, posted
from laboratory.services.tokens import create_token, revoke_token


class PersonChoice(forms.ModelChoiceField):
    def label_from_instance(self, obj: User) -> str:
        return f"{obj} ({obj.get_role_display()})"


class TokenForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Name"),
        max_length=100,
        help_text=gettext_lazy("The program that will use it."),
    )
    acts_for = PersonChoice(
        User.objects.filter(is_active=True),
        label=gettext_lazy("Acts for"),
        help_text=gettext_lazy("The audit trail names this person for all that the token does."),
    )
    scopes = forms.MultipleChoiceField(
        label=gettext_lazy("Permissions"),
        choices=TokenScope.choices,
        initial=[TokenScope.READ],
        widget=forms.CheckboxSelectMultiple,
        help_text=gettext_lazy("Only a token that acts for an analyst may write."),
    )
    expires_on = forms.DateField(
        label=gettext_lazy("Valid until"),
        widget=DateInput,
        initial=lambda: timezone.localdate() + timedelta(days=365),
    )


@allow(ADMINISTRATORS | {Role.AUDITOR})
def token_list(request: SignedInRequest) -> HttpResponse:
    page = page_of(request, ApiToken.objects.select_related("user"))
    return render(request, "laboratory/token_list.html", {"page": page})


@allow(ADMINISTRATORS)
@never_cache
def token_create(request: SignedInRequest) -> HttpResponse:
    form = TokenForm(**posted(request))
    if form.is_valid():
        try:
            token, secret = create_token(user=request.user, **form.cleaned_data)
        except Refused as refusal:
            form.add_error(refusal.field or None, refusal.message)
        else:
            # No redirect: the secret would have to wait in the session or in a cookie.
            context = {"token": token, "secret": secret}
            return render(request, "laboratory/token_secret.html", context)
    title, back = _("New API token"), reverse("token-list")
    return render(request, "form_page.html", {"form": form, "title": title, "back": back})


@allow(ADMINISTRATORS)
@require_POST
def token_revoke(request: SignedInRequest, pk: int) -> HttpResponse:
    revoke_token(user=request.user, token=get_object_or_404(ApiToken, pk=pk))
    messages.success(request, _("The token was revoked."))
    return redirect("token-list")

"""Sending a document or a link to a customer, and choosing a password that was forgotten."""

from django import forms
from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from labincerteza.messaging import services
from laboratory.access import BENCH, SignedInRequest, allow, public
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.pages import form_page, posted
from laboratory.services.people import choose_forgotten_password
from laboratory.views.people_forms import NewPasswordForm
from reports.models import Document
from samples.models import SampleOrder


class NameForm(forms.Form):
    name = forms.CharField(label=_("User name or e-mail"), max_length=254)


def _recipient(request: HttpRequest, *, required: bool) -> str:
    try:
        field = forms.EmailField(required=required, max_length=254)
        return field.clean(request.POST.get("recipient", ""))
    except forms.ValidationError as error:
        raise Refused(error.messages[0]) from error


@require_POST
@allow(BENCH)
def document_send(request: SignedInRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(Document, pk=pk)
    try:
        recipient = _recipient(request, required=True)
        services.email_document(user=request.user, document=document, recipient=recipient)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect(f"{document.get_absolute_url()}#sending")


@require_POST
@allow(BENCH)
def order_share(request: SignedInRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(SampleOrder, pk=pk)
    try:
        if "end" in request.POST:
            services.end_links(user=request.user, order=order)
        else:
            recipient = _recipient(request, required=False)
            services.share_order(user=request.user, order=order, recipient=recipient)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect(order)


@public
@never_cache
def password_forgotten(request: HttpRequest) -> HttpResponse:
    if not services.may_send_links():
        return render(request, "server/no_reset.html")
    form = NameForm(**posted(request))

    def save() -> str:
        services.ask_for_reset(form.cleaned_data["name"])
        return reverse("sign-in")

    return form_page(
        request,
        form,
        title=str(_("Forgotten password")),
        save=save,
        back=reverse("sign-in"),
        button=_("Send the link"),
        done=str(_("If that person has an e-mail address here, a link is on its way.")),
    )


@public
@never_cache
@sensitive_post_parameters()
def password_choose(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    """The link lasts an hour, and ends once the password changes. A second factor stays."""
    person = User.objects.filter(pk=pk, is_active=True).first()
    if not (person and default_token_generator.check_token(person, token)):
        messages.error(request, _("The link is no longer valid."))
        return redirect("password-forgotten")
    form = NewPasswordForm(**posted(request))

    def save() -> str:
        choose_forgotten_password(person=person, new_password=form.cleaned_data["new_password"])
        return reverse("sign-in")

    title, done = str(_("Change your password")), str(_("Your password was changed."))
    return form_page(request, form, title=title, save=save, back=reverse("sign-in"), done=done)

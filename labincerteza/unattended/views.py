"""The administrator's one page for the server, and its forms."""

from django import forms
from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from labincerteza.messaging.mail import send_test
from labincerteza.messaging.services import save_webhook, settle_failures
from labincerteza.models import Delivery, ServerSettings, Webhook
from labincerteza.unattended import services
from labincerteza.unattended.schedule import PLANS, jobs
from labincerteza.unattended.troubles import troubles
from laboratory.access import ADMINISTRATORS, SignedInRequest, allow
from laboratory.forms import ModelForm, PasswordField
from laboratory.pages import form_page, page_of, posted


class SettingsForm(ModelForm):
    password = PasswordField(
        label=_("Password"),
        required=False,
        autocomplete="new-password",
        help_text=_("Leave blank to keep it, for the same server and user name."),
    )
    test_recipient = forms.EmailField(
        label=_("Send a test message to"),
        required=False,
        help_text=_("The settings are then saved only if the mail server takes it."),
    )

    field_order = [
        "backup_folder",
        "smtp_host",
        "smtp_port",
        "smtp_security",
        "smtp_user",
        "password",
    ]

    class Meta:
        model = ServerSettings
        fields = ["backup_folder", "smtp_host", "smtp_port", "smtp_security", "smtp_user", "sender"]
        help_texts = {
            "backup_folder": _(
                "Best on another disk, on the network, or in a folder that is copied to the cloud."
            ),
            "smtp_host": _("Leave blank to send no e-mail."),
        }


class WebhookForm(ModelForm):
    class Meta:
        model = Webhook
        fields = ["address", "is_active"]


@allow(ADMINISTRATORS)
def server_page(request: SignedInRequest) -> HttpResponse:
    if request.method == "POST":
        if (name := request.POST.get("run", "")) in PLANS:
            services.ask_for(user=request.user, name=name)
        elif "failures" in request.POST:
            settle_failures(user=request.user, try_again=request.POST["failures"] == "retry")
        return redirect("server")
    unsent = Delivery.objects.filter(state__in=(Delivery.State.WAITING, Delivery.State.FAILED))
    context = {
        "server": ServerSettings.current(),
        "jobs": jobs(),
        "troubles": troubles(),
        "webhooks": Webhook.objects.all(),
        "page": page_of(request, Delivery.objects.defer("body")),
        "has_failures": unsent.filter(failures__gt=0).exists(),
        "public_url": settings.PUBLIC_URL,
        "signing_key": settings.SIGNING_KEY,
        "timestamp_url": settings.TIMESTAMP_URL.rpartition("@")[2],
        "is_demo": settings.DEMO,
    }
    return render(request, "server/page.html", context)


@allow(ADMINISTRATORS)
@sensitive_post_parameters()
def server_edit(request: SignedInRequest) -> HttpResponse:
    server = ServerSettings.current()
    form = SettingsForm(instance=server, **posted(request))

    def save() -> str:
        # A stored password is never sent on to some other server.
        if form.cleaned_data["password"] or {"smtp_host", "smtp_user"} & set(form.changed_data):
            server.smtp_password = form.cleaned_data["password"]
        if recipient := form.cleaned_data["test_recipient"]:
            send_test(server, recipient)
        services.save_settings(user=request.user, server=server)
        return reverse("server")

    # Not as an edited record, whose `save` would hold the write lock while the mail server thinks.
    title, back = str(_("Backups and e-mail")), reverse("server")
    return form_page(request, form, title=title, save=save, back=back, is_versioned=False)


@allow(ADMINISTRATORS)
@never_cache
def webhook_edit(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk) if pk else Webhook()
    return form_page(
        request,
        WebhookForm(instance=webhook, **posted(request)),
        title=str(_("Webhook")),
        intro=_("The LIMS at this address is told of each approval, issue and amendment."),
        save=lambda: save_webhook(user=request.user, webhook=webhook).get_absolute_url(),
        back=reverse("server"),
        template="server/webhook.html",
    )

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from laboratory.forms import ModelForm, PasswordField
from laboratory.models import Role, User


class UserNameField(forms.CharField):
    """In lower case, since a tablet's keyboard starts with a capital."""

    widget = forms.TextInput(attrs={"autocapitalize": "none", "autocomplete": "username"})

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").lower()


class SignInForm(forms.Form):
    username = UserNameField(label=_("User name"), max_length=200)
    password = PasswordField(label=_("Password"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password" if self.is_bound else "username"].widget.attrs["autofocus"] = True


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=40,
        widget=forms.TextInput(attrs={"autocomplete": "one-time-code", "autofocus": True}),
    )


class NewPasswordForm(forms.Form):
    new_password = PasswordField(
        label=_("New password"),
        autocomplete="new-password",
        help_text=_("At least 10 characters and hard to guess, such as four unrelated words."),
    )
    repeated = PasswordField(label=_("New password, again"), autocomplete="new-password")

    def clean_repeated(self) -> str:
        repeated = self.cleaned_data["repeated"]
        if repeated != self.cleaned_data.get("new_password", repeated):
            raise forms.ValidationError(_("The two passwords differ."))
        return repeated


class PasswordChangeForm(NewPasswordForm):
    password = PasswordField(label=_("Current password"))

    field_order = ["password"]


class PersonForm(ModelForm):
    class Meta:
        model = User
        fields = [
            *("name", "username", "role", "also_administers", "job_title"),
            *("email", "wants_digest", "is_active"),
        ]
        field_classes = {"username": UserNameField}
        help_texts = {
            "role": _(
                "An analyst measures. A quality manager also approves and issues. An administrator "
                "keeps people and tokens, and does no bench work. An auditor only reads."
            ),
            "email": _("For a forgotten password, and a daily list of what is due or waiting."),
            "job_title": _("Printed beside the name on documents."),
            "is_active": _("Someone deactivated cannot sign in. Their records stay."),
        }


class NewPersonForm(PersonForm, NewPasswordForm):
    class Meta(PersonForm.Meta):
        fields = ["name", "username", "role", "job_title", "email"]


class SetupForm(PersonForm, NewPasswordForm):
    code = forms.CharField(
        label=_("Set-up code"),
        max_length=40,
        help_text=_("The server printed it when it started."),
        widget=forms.TextInput(attrs={"autocomplete": "off", "placeholder": "XXXX-XXXX-XXXX"}),
    )
    lab_name = forms.CharField(label=_("Name of the laboratory"), max_length=200)
    lab_address = forms.CharField(label=_("Address"), max_length=400, widget=forms.Textarea)

    only_calibrates = forms.BooleanField(
        label=_("It only calibrates, and tests no samples"), required=False
    )
    bench_role = forms.ChoiceField(
        label=_("Your work in it, besides administering"),
        required=False,
        initial=Role.MANAGER,
        choices=[
            (Role.MANAGER.value, Role.MANAGER.label),
            (Role.ANALYST.value, Role.ANALYST.label),
            ("", _("I only administer")),
        ],
    )

    field_order = ["code", "lab_name", "lab_address", "only_calibrates", "name", "bench_role"]

    class Meta(PersonForm.Meta):
        fields = ["name", "username"]
        labels = {"name": _("Your full name"), "username": _("Your user name")}

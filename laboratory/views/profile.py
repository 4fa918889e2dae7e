from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laboratory.access import EVERYONE, SignedInRequest, allow
from laboratory.forms import ModelForm
from laboratory.models import Lab
from laboratory.pages import form_page, posted
from laboratory.services.profile import PROFILE_EDITORS, save_lab


class LabForm(ModelForm):
    new_logo = forms.FileField(
        label=gettext_lazy("Logo"),
        required=False,
        help_text=gettext_lazy("PNG or JPEG, up to 5 MB."),
        widget=forms.FileInput(attrs={"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label=gettext_lazy("Remove the logo"), required=False)

    class Meta:
        model = Lab
        fields = [
            *("name", "tax_id", "address", "phone", "email"),
            *("only_calibrates", "requires_second_factor"),
        ]
        help_texts = {
            "only_calibrates": gettext_lazy("Samples then leave the menus."),
            "requires_second_factor": gettext_lazy(
                "They sign its documents. Each sets it up at the next page that they open."
            ),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.logo_id:
            del self.fields["remove_logo"]


@allow(EVERYONE)
def lab_profile(request: SignedInRequest) -> HttpResponse:
    return render(request, "laboratory/lab_profile.html")


@allow(PROFILE_EDITORS)
def lab_edit(request: SignedInRequest) -> HttpResponse:
    form = LabForm(instance=Lab.current(), **posted(request))

    def save() -> str:
        save_lab(
            user=request.user,
            lab=form.instance,
            new_logo=form.cleaned_data["new_logo"],
            remove_logo=form.cleaned_data.get("remove_logo", False),
        )
        return reverse("lab-profile")

    return form_page(
        request,
        form,
        title=_("Edit the laboratory's profile"),
        intro=_("Documents that are already issued do not change."),
        save=save,
        back=reverse("lab-profile"),
    )

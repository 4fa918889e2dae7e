"""Forms for the accreditations, their suspensions and the signatories."""

from datetime import date

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laboratory.access import MANAGERS, SignedInRequest, allow
from laboratory.forms import DateInput, ModelForm
from laboratory.models import Accreditation, Activity, Role, Service, Signatory, Suspension, User
from laboratory.pages import form_page, posted
from laboratory.services import scope_records
from laboratory.services.files import store_upload
from laboratory.writing import writing

OPEN_ENDED = {"valid_until": gettext_lazy("Leave blank while it has no end.")}


def scope_page(service: str = "", changed_from: date | None = None) -> str:
    """The scope page, on a day that shows a change just made."""
    is_to_come = changed_from and changed_from > timezone.localdate()
    query = {"day": str(changed_from)} if is_to_come else None
    return reverse("scope", query=query, fragment=service or None)


class AccreditationForm(ModelForm):
    artwork = forms.FileField(
        label=gettext_lazy("Accreditation symbol"),
        required=False,
        help_text=gettext_lazy(
            "The artwork from your accreditation body, as PNG or JPEG. "
            "Leave blank to keep the present one."
        ),
    )

    class Meta:
        model = Accreditation
        fields = ["number", "artwork", "valid_from", "valid_until", "listed_points_only"]
        help_texts = OPEN_ENDED


class SuspensionForm(ModelForm):
    class Meta:
        model = Suspension
        fields = ["valid_from", "valid_until", "reason"]
        help_texts = OPEN_ENDED


class NewSignatoryForm(forms.Form):
    person = forms.ModelChoiceField(
        User.objects.filter(is_active=True).exclude(role=Role.AUDITOR), label=gettext_lazy("Person")
    )
    services = forms.MultipleChoiceField(
        label=gettext_lazy("Services"), choices=Service, widget=forms.CheckboxSelectMultiple
    )
    valid_from = forms.DateField(
        label=gettext_lazy("First day"), widget=DateInput(), initial=timezone.localdate
    )
    valid_until = forms.DateField(
        label=gettext_lazy("Last day"),
        widget=DateInput(),
        required=False,
        help_text=OPEN_ENDED["valid_until"],
    )


class SignatoryDatesForm(ModelForm):
    class Meta:
        model = Signatory
        fields = ["valid_from", "valid_until"]
        help_texts = OPEN_ENDED


@allow(MANAGERS)
def edit_accreditation(request: SignedInRequest, activity: str) -> HttpResponse:
    if activity not in Activity.values:
        raise Http404
    held = Accreditation.objects.filter(activity=activity).first()
    form = AccreditationForm(instance=held or Accreditation(activity=activity), **posted(request))
    if activity == Activity.TESTING:
        del form.fields["listed_points_only"]

    def save() -> str:
        with writing(request.user):
            if artwork := form.cleaned_data["artwork"]:
                form.instance.symbol = store_upload(
                    upload=artwork, kinds=["image"], field="artwork"
                )
            scope_records.save_accreditation(user=request.user, accreditation=form.instance)
        return scope_page()

    title = _("Accreditation: %(activity)s") % {"activity": Activity(activity).label}
    return form_page(request, form, title=title, save=save, back=scope_page())


@allow(MANAGERS)
def new_suspension(request: SignedInRequest, activity: str) -> HttpResponse:
    accreditation = get_object_or_404(Accreditation, activity=activity)
    suspension = Suspension(accreditation=accreditation, valid_from=timezone.localdate())
    return _suspension_page(request, suspension)


@allow(MANAGERS)
def edit_suspension(request: SignedInRequest, pk: int) -> HttpResponse:
    return _suspension_page(request, get_object_or_404(Suspension, pk=pk))


def _suspension_page(request: SignedInRequest, suspension: Suspension) -> HttpResponse:
    def save() -> str:
        scope_records.save_suspension(user=request.user, suspension=suspension)
        return scope_page()

    return form_page(
        request,
        SuspensionForm(instance=suspension, **posted(request)),
        title=_("Suspension of %(number)s") % {"number": suspension.accreditation},
        intro=_("Work done or issued on these days goes out with no accreditation symbol."),
        save=save,
        back=scope_page(),
    )


@allow(MANAGERS)
def new_signatory(request: SignedInRequest) -> HttpResponse:
    form = NewSignatoryForm(**posted(request))

    def save() -> str:
        scope_records.authorise_signatory(user=request.user, **form.cleaned_data)
        return scope_page()

    return form_page(request, form, title=_("Authorise a signatory"), save=save, back=scope_page())


@allow(MANAGERS)
def edit_signatory(request: SignedInRequest, pk: int) -> HttpResponse:
    signatory = get_object_or_404(Signatory, pk=pk)
    form = SignatoryDatesForm(instance=signatory, **posted(request))

    def save() -> str:
        scope_records.save_signatory(user=request.user, signatory=signatory)
        return scope_page()

    intro = _("To end this person's authority for the service, give its last day.")
    return form_page(request, form, title=str(signatory), intro=intro, save=save, back=scope_page())

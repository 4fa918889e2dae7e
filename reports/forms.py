"""The forms of the documents' pages."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from budgets.models import Result
from laboratory.forms import DateInput, PasswordField
from laboratory.models import Customer
from reports.content.texts import TEXTS, current_texts
from reports.models import Document, Kind, Language, State

ANY = [("", _("All"))]


def _text_box(label: Any, *, required: bool = True, **options: Any) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 2})
    options.setdefault("max_length", 2000)
    return forms.CharField(label=label, required=required, widget=widget, **options)


class IssueForm(forms.Form):
    """A preview needs no password. `results` are offered to tick; a certificate offers none."""

    results = forms.TypedMultipleChoiceField(
        coerce=int,
        error_messages={
            "required": _("Tick at least one result."),
            "invalid_choice": _("A result is no longer available. Look over the list again."),
        },
    )
    changes = _text_box(_("What changed"), help_text=_("Printed on the new document."))
    reason = _text_box(_("Reason"), help_text=_("Printed on the new document."))
    language = forms.ChoiceField(label=_("Language"), choices=Language.choices)
    due_on = forms.DateField(
        label=_("Next calibration due on"),
        widget=DateInput(),
        help_text=_("For the register only. It is not printed."),
    )
    with_budgets = forms.BooleanField(label=_("Annex the uncertainty budgets"), required=False)
    remarks = _text_box(_("Further notes to print"), required=False)
    password = PasswordField(label=_("Your password"))

    def __init__(
        self,
        *args: Any,
        results: Sequence[Result] | None,
        is_amendment: bool,
        is_own_instrument: bool,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        if results is None:
            del self.fields["results"]
        else:
            choices = [(result.pk, result.pk) for result in results]
            self.fields["results"].choices = choices  # type: ignore[attr-defined]
        if not is_amendment:
            del self.fields["changes"], self.fields["reason"]
        if not is_own_instrument:
            del self.fields["due_on"]
        if "preview" in self.data:
            self.fields["password"].required = False

    def ticked(self) -> set[str]:
        return {str(pk) for pk in self["results"].value() or []}


class WithdrawalForm(forms.Form):
    reason = _text_box(_("Reason"))
    password = PasswordField(label=_("Your password"))


class FilterForm(forms.Form):
    q = forms.CharField(label=_("Number"), required=False, max_length=30)
    kind = forms.ChoiceField(label=_("Kind"), required=False, choices=ANY + Kind.choices)
    state = forms.ChoiceField(label=_("State"), required=False, choices=ANY + State.choices)
    customer = forms.ModelChoiceField(
        Customer.objects.all(), label=_("Customer"), required=False, empty_label=_("All")
    )
    since = forms.DateField(label=_("Issued from"), required=False, widget=DateInput())
    until = forms.DateField(label=_("Issued up to"), required=False, widget=DateInput())

    def clean(self) -> None:
        for name in ("since", "until"):
            day = self.cleaned_data.get(name)
            if day and not 1990 <= day.year <= 2200:
                self.add_error(name, _("Check the year."))

    def documents(self) -> QuerySet[Document]:
        documents = Document.objects.for_lists()
        if not self.is_valid():
            return documents.none()
        chosen = self.cleaned_data
        if chosen["state"]:
            documents = documents.in_state(chosen["state"])
        after_last = chosen["until"] and chosen["until"] + timedelta(days=1)
        number = chosen["q"].upper()
        # A whole number is found by its index. Part of one has to be looked for.
        is_whole = bool(number) and Document.objects.filter(number=number).exists()
        conditions = {
            "number" if is_whole else "number__contains": number,
            "kind": chosen["kind"],
            "customer": chosen["customer"],
            "issued_at__gte": _midnight(chosen["since"]),
            "issued_at__lt": _midnight(after_last),
        }
        return documents.filter(**{name: value for name, value in conditions.items() if value})


def _midnight(day: Any) -> datetime | None:
    return timezone.make_aware(datetime.combine(day, time.min)) if day else None


class CopyForm(forms.Form):
    copy = forms.FileField(
        label=_("The PDF that you received"), widget=forms.FileInput(attrs={"accept": ".pdf"})
    )


class WordingForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, in_each_language in current_texts().items():
            for code, language in settings.LANGUAGES:
                self.fields[f"{name}:{code}"] = _text_box(
                    f"{_(TEXTS[name].title)} · {language}",
                    required=False,
                    max_length=1000,
                    initial=in_each_language[code],
                )

    def texts(self) -> dict[tuple[str, str], str]:
        return {
            (name, code): self.cleaned_data[f"{name}:{code}"]
            for name in TEXTS
            for code, _language in settings.LANGUAGES
        }

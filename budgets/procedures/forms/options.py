"""A new procedure, and the options of a draft."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from budgets.methods.registry import METHODS
from budgets.models import Procedure, Purpose
from budgets.procedures.rules import BOUNDS, service_of
from budgets.procedures.services import OPTIONS
from budgets.snapshot.wording import translate
from laboratory.forms import ModelForm, NumberField
from laboratory.models import Service
from laboratory.models.accreditation import BENCH_PARTS, Part
from laboratory.numbers import format_number


def methods_for(purpose: str) -> list[tuple[str, str]]:
    """The built-in ones by name, then the lab's own."""
    return [
        choice
        for served in (purpose, "any")
        for choice in sorted(
            (
                (each.name, translate(each.label))
                for each in METHODS.values()
                if each.purpose == served
            ),
            key=lambda choice: choice[1],
        )
    ]


def further_methods(procedure: Procedure) -> list[tuple[str, str]]:
    """What a stage added to this draft could use."""
    if procedure.purpose != Purpose.CALIBRATION and procedure.stages.exists():
        return []
    choices = methods_for(procedure.purpose)
    setup = procedure.service if BENCH_PARTS.get(procedure.service) == Part.VOLUME else ""
    return [choice for choice in choices if service_of(choice[0], setup) in ("", procedure.service)]


def _methods_by_purpose() -> list[Any]:
    groups = [
        (purpose.label, [(f"{purpose}:{name}", label) for name, label in methods_for(purpose)])
        for purpose in (Purpose.TEST, Purpose.SOLUTION, Purpose.CALIBRATION)
    ]
    return [("", "—"), *groups]


class NamingForm(forms.Form):
    code = forms.CharField(label=_("Code"), max_length=30)
    name = forms.CharField(label=_("Name"), max_length=150)


class NewProcedureForm(NamingForm):
    method = forms.ChoiceField(
        label=_("Method"),
        choices=_methods_by_purpose,
        help_text=_("Choose “Own equations” to write your own model."),
    )

    def arguments(self) -> dict[str, Any]:
        purpose, method = self.cleaned_data["method"].split(":")
        named = {name: self.cleaned_data[name] for name in ("code", "name")}
        return named | {"purpose": purpose, "service": service_of(method), "stages": [method]}


class OptionsForm(ModelForm):
    """Only what applies to the draft's purpose and methods."""

    coverage_probability = NumberField(label=_("Coverage probability (%)"))

    class Meta:
        model = Procedure
        fields = [name for name in OPTIONS if name not in ("purpose", "evidence")]
        help_texts = {
            "reference": _("Printed on reports and certificates."),
            "instructions": _("Shown to the analyst on each worksheet."),
            "approach": _("The worksheet shows the other approach's figure beside its own."),
            "coverage_factor": _("Leave it blank to take k from Student's t."),
            "coverage_interval": _("Choose Monte Carlo where one rectangular source dominates."),
            "monte_carlo_trials": _("For each row, when a worksheet is submitted."),
            "quantification_limit": _("In the result's unit. Below it, no value or U is stated."),
            "shelf_days": _("Leave it blank to have the analyst give each expiry."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        draft = self.instance
        self.initial["coverage_probability"] = draft.coverage_probability.scaleb(2)
        stages = list(draft.stages.all())
        applies = {
            "code": draft.version == 1,
            "service": draft.purpose == Purpose.CALIBRATION,
            "approach": any(METHODS[stage.method].approaches for stage in stages),
            "quantification_limit": draft.purpose == Purpose.TEST,
            "shelf_days": draft.purpose == Purpose.SOLUTION,
        }
        if stages and stages[0].form.unit:
            limit = self.fields["quantification_limit"]
            limit.label = f"{limit.label} ({stages[0].form.unit})"
        services = [choice for choice in Service.choices if choice[0] != Service.TESTING]
        self.fields["service"].widget.choices = [("", "—"), *services]
        for name in (name for name in applies if not applies[name]):
            del self.fields[name]

    def clean_coverage_probability(self) -> Decimal:
        percentage = self.cleaned_data["coverage_probability"]
        low, high = (Decimal(bound).scaleb(2) for bound in BOUNDS["coverage_probability"])
        if not low <= percentage <= high:
            limits = {"low": format_number(low), "high": format_number(high)}
            raise forms.ValidationError(_("Give a value from %(low)s to %(high)s.") % limits)
        return percentage.scaleb(-2)


class RetireForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"), max_length=2000, widget=forms.Textarea(attrs={"rows": 3})
    )


class ImportForm(forms.Form):
    file = forms.FileField(label=_("Procedure file"))
    code = forms.CharField(
        label=_("Code"), max_length=30, required=False, help_text=_("Blank keeps the file's own.")
    )
    as_version = forms.BooleanField(
        label=_("If the lab has this code, import it as the next version"), required=False
    )

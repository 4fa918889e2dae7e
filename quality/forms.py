from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from budgets.engine.quantities import measures
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.wording import translate
from instruments.models import ReferenceLot
from laboratory.forms import ModelForm, NumberField, PasswordField
from quality.kinds import KINDS
from quality.models import Round, Ruling, Series, Study
from quality.studies.labels import label_of, unit_of

LONGEST_TEXT = 200_000


def _with_unit(label: object, unit: str) -> str:
    return f"{label} ({unit})" if unit else str(label)


def _lines(rows: int) -> forms.Textarea:
    return forms.Textarea(attrs={"rows": rows})


class ControlForm(forms.Form):
    role = forms.ChoiceField(label=_("Kind of control"), choices=ControlRole.choices)
    every = forms.IntegerField(
        label=_("One for so many samples"),
        required=False,
        min_value=1,
        max_value=500,
        help_text=_("Leave it blank for one in each run."),
    )
    material = forms.ModelChoiceField(
        ReferenceLot.objects.none(),
        label=_("Lot of the control sample"),
        required=False,
        help_text=_("From the register's reference materials. A new lot starts a new chart."),
    )
    added = NumberField(
        label=_("Concentration added by the spike"),
        required=False,
        help_text=_("In the sample, whose volume the spike must hardly change."),
    )
    u_added = NumberField(label=_("Its standard uncertainty (%)"), required=False)

    def __init__(self, *args: Any, unit: str, series: Series | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        lots = ReferenceLot.objects.filter(expires_on__gte=timezone.localdate())
        ids = [lot.pk for lot in lots if measures(lot.unit, unit)]
        ids += [series.material_id] if series and series.material_id else []
        self.fields["material"].queryset = ReferenceLot.objects.filter(pk__in=ids)  # type: ignore[attr-defined]
        self.fields["added"].label = _with_unit(self.fields["added"].label, unit)
        self.initial["role"] = ControlRole.CONTROL
        if series:
            self.initial = {name: getattr(series, name) for name in self.fields}
            self.fields["role"].disabled = True
            for name in ("material", "added", "u_added"):
                if getattr(series, name) is None:
                    del self.fields[name]


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=300, widget=_lines(2))


class LimitsForm(ReasonForm):
    field_order = ["centre", "s"]

    centre = NumberField(label=_("Centre line"), required=False)
    s = NumberField(label=_("Standard deviation"), required=False)

    def __init__(self, *args: Any, series: Series, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("centre", "s"):
            self.fields[name].label = _with_unit(self.fields[name].label, series.chart_unit)
        if series.replicates:
            del self.fields["centre"]

    def figures(self) -> dict[str, float]:
        typed = {name: self.cleaned_data.get(name) for name in ("centre", "s")}
        return {name: float(value) for name, value in typed.items() if value is not None}


class PasteForm(forms.Form):
    text = forms.CharField(
        label=_("Earlier results"), max_length=LONGEST_TEXT, widget=_lines(12), strip=False
    )


class RulingForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    cause = forms.CharField(label=_("Cause"), max_length=2000, widget=_lines(2))
    decision = forms.ChoiceField(
        label=_("Decision"),
        choices=Ruling.Decision.choices,
        widget=forms.RadioSelect,
        help_text=_("To repeat cancels this worksheet, and its samples wait for the test again."),
    )
    reason = forms.CharField(
        label=_("To release: why the results hold all the same"),
        max_length=2000,
        required=False,
        widget=_lines(2),
    )


class RoundForm(ModelForm):
    class Meta:
        model = Round
        fields = (
            *("provider", "name", "measured_on", "result", "expanded_uncertainty"),
            *("coverage_factor", "assigned", "u_assigned", "sigma_pt", "action"),
        )
        help_texts = {
            "coverage_factor": _("Leave it blank for 2."),
            "u_assigned": _("Half the provider's U, if that is given at k = 2."),
            "action": _("For an unsatisfactory score, or a U that proved too small."),
        }


USES = {
    "combined": _(
        "Take precision and bias from the evidence, and keep the budget's terms that it does not "
        "cover"
    ),
    "alone": _("State the top-down U instead, with k = 2"),
}


def use_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("How the new version states U"),
        choices=USES,
        initial="combined",
        widget=forms.RadioSelect,
    )


class CorrectionForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    use = use_field()
    reason = forms.CharField(
        label=_("Reason for accepting the warnings"), max_length=2000, widget=_lines(2)
    )
    password = PasswordField(label=_("Your password"))

    def __init__(self, *args: Any, needs_reason: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not needs_reason:
            del self.fields["reason"]


class StudyActionForm(forms.Form):
    version = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(
        label=_("Reason or comment"), max_length=2000, required=False, widget=_lines(2)
    )
    password = PasswordField(label=_("Your password, to approve"), required=False)
    use = use_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["use"].required = False


class StudyForm(forms.Form):
    title = forms.CharField(label=_("Level or matrix"), max_length=150, required=False)
    text = forms.CharField(
        label=_("Data, pasted from a spreadsheet"),
        max_length=LONGEST_TEXT,
        required=False,
        strip=False,
        widget=_lines(9),
    )
    worksheets = forms.CharField(
        label=_("Or the numbers of approved worksheets"), max_length=3000, required=False
    )
    row_name = forms.CharField(
        label=_("Their rows whose name holds"), max_length=150, required=False
    )

    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind = kind = KINDS[study.kind]
        self.fields["text"].help_text = kind.layout
        self.fields["worksheets"].help_text = kind.drawn
        if not kind.drawn:
            del self.fields["worksheets"], self.fields["row_name"]
        self.initial = {"title": study.title, "text": study.text, **study.options}
        self.initial["worksheets"] = " ".join(study.worksheets)
        for name, label, choices, is_required in kind.options:
            if choices:
                self.fields[name] = forms.ChoiceField(label=label, choices=choices)
            else:
                self._add_number(name, str(label), study.options.get(name), is_required)
        for figure, is_minimum in kind.criteria:
            words = (
                _("Accept if %(figure)s is at least")
                if is_minimum
                else _("Accept if %(figure)s is at most")
            )
            named = _with_unit(f"“{translate(label_of(figure))}”", unit_of(figure, study.unit))
            limit = study.criteria.get(figure)
            self._add_number(f"limit-{figure}", words % {"figure": named}, limit, False)

    def _add_number(self, name: str, label: str, value: str | None, is_required: bool) -> None:
        self.fields[name] = NumberField(label=label, required=is_required)
        self.initial[name] = Decimal(value) if value else None

    def arguments(self) -> dict[str, Any]:
        given = {
            name: f"{value:f}" if isinstance(value, Decimal) else value
            for name, value in self.cleaned_data.items()
            if value not in (None, "")
        }
        limits = {figure: f"limit-{figure}" for figure, _is_minimum in self.kind.criteria}
        numbers = given.get("worksheets", "").upper().replace(",", " ").replace(";", " ").split()
        return {
            **{name: given.get(name, "") for name in ("title", "text", "row_name")},
            "worksheets": numbers,
            "options": {o.name: given[o.name] for o in self.kind.options if o.name in given},
            "criteria": {figure: given[name] for figure, name in limits.items() if name in given},
        }

"""The forms that name one of the lab's procedures: accredited tests, and limits."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from budgets.engine.units import compatible, normalise
from budgets.methods.registry import METHODS
from budgets.models import Procedure, Purpose
from laboratory.forms import DateInput, ModelForm
from laboratory.models import AccreditedTest, Limit


class ProcedureForm(ModelForm):
    """Offers the procedures in use, and the code that the record already has."""

    purposes: tuple[str, ...] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        in_use = Procedure.objects.filter(
            state=Procedure.State.PUBLISHED, purpose__in=self.purposes
        ).prefetch_related("stages")
        self.procedures = {procedure.code: procedure for procedure in in_use}
        choices = {"": "—"} | {each.code: f"{each.code} · {each.title}" for each in in_use}
        if code := self.initial.get("procedure_code"):
            choices.setdefault(code, code)
        self.fields["procedure_code"] = forms.ChoiceField(
            label=_("Procedure"),
            choices=choices,
            help_text="" if in_use else _("No procedure is in use yet. Publish one first."),
        )
        self.fields["unit"].help_text = _("Leave blank for the procedure's own unit.")

    def settle_unit(self, part: str = "") -> None:
        """The unit must be one that the procedure's results convert to."""
        procedure = self.procedures.get(self.cleaned_data.get("procedure_code", ""))
        if procedure is None or "unit" not in self.cleaned_data:
            return
        stages = [
            stage for stage in procedure.stages.all() if part in ("", METHODS[stage.method].part)
        ]
        units = sorted({stage.form.unit for stage in stages})
        if not units:
            self.add_error("part", _("This procedure has no such part."))
        elif not all(compatible(unit, units[0]) for unit in units):
            field = "part" if "part" in self.fields else "procedure_code"
            message = _("This procedure gives results in %(units)s. Choose one part of it.")
            self.add_error(field, message % {"units": ", ".join(units)})
        else:
            self.cleaned_data["unit"] = normalise(self.cleaned_data["unit"]) or units[0]
            if not compatible(self.cleaned_data["unit"], units[0]):
                message = _("Use %(unit)s, or a unit that converts to it.")
                self.add_error("unit", message % {"unit": units[0] or "1"})


class AccreditedTestForm(ProcedureForm):
    purposes = (Purpose.TEST,)

    class Meta:
        model = AccreditedTest
        fields = ["product", "test", "procedure_code", "valid_from", "quantification_limit", "unit"]
        help_texts = {"product": gettext_lazy("As in your scope: raw water, treated water…")}

    def clean(self) -> None:
        super().clean()
        self.settle_unit()


class LimitForm(ProcedureForm):
    purposes = (Purpose.TEST, Purpose.CALIBRATION)

    class Meta:
        model = Limit
        fields = ["procedure_code", "part", "lower", "upper", "unit", "percent"]
        help_texts = {
            "part": gettext_lazy("For calibrations only. Their limits apply to the error."),
            "lower": gettext_lazy("For an error of up to 0.5 either way, give −0.5 and 0.5."),
        }

    def clean(self) -> None:
        super().clean()
        self.settle_unit(self.cleaned_data.get("part", ""))
        procedure = self.procedures.get(self.cleaned_data.get("procedure_code", ""))
        if procedure is None or self.errors:
            return
        lower, upper, percent = (self.cleaned_data[name] for name in ("lower", "upper", "percent"))
        if procedure.purpose != Purpose.CALIBRATION and percent is not None:
            self.add_error("percent", _("Only a calibration has a reference value."))
        # With an upper limit alone, any negative error would pass.
        if procedure.purpose == Purpose.CALIBRATION and (lower is None) != (upper is None):
            missing = "lower" if lower is None else "upper"
            self.add_error(missing, _("An error can have either sign, so give both limits."))


class EndTestForm(forms.Form):
    valid_from = forms.DateField(
        label=gettext_lazy("Outside the scope from"), widget=DateInput(), initial=timezone.localdate
    )

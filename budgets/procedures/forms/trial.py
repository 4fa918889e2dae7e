"""Example figures for a stage, to see its result before anyone depends on it."""

from django import forms
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.methods.entry import PICKED_KINDS
from budgets.models import ProcedureStage
from budgets.procedures.description import label_of
from budgets.procedures.forms.fields import Typed, record_field, shown, typed_field
from budgets.procedures.stage_rules import lasting_name
from budgets.procedures.trials import try_stage
from budgets.snapshot.wording import sentence
from budgets.worksheets.services.picks import Register, find_record

PREFIX = "trial"


class TrialForm(forms.Form):
    def __init__(self, stage: ProcedureStage, typed: Typed) -> None:
        self.stage = stage
        self.slots = {
            lasting_name(stage, slot.path): slot
            for slot in stage.form.fields
            if slot.scope != "procedure" and (slot.sent or slot.required)
        }
        usual = {
            f"{PREFIX}-{name}": stage.picks.get(slot.path)
            or shown(stage.defaults.get(slot.path, slot.default))
            for name, slot in self.slots.items()
        }
        super().__init__(usual | typed, prefix=PREFIX)
        register = Register(timezone.localdate())
        for name, slot in self.slots.items():
            if slot.kind in PICKED_KINDS:
                self.fields[name] = record_field(label_of(slot), register.candidates(slot, stage))
            else:
                self.fields[name] = typed_field(slot)

    def outcome(self) -> dict[str, object]:
        """A `result`, or what is `missing`. A refusal joins the form's errors."""
        if not self.is_valid():
            return {}
        filled = {
            name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])
        }
        lacking = [
            slot for name, slot in self.slots.items() if slot.required and name not in filled
        ]
        if lacking:
            labels = ", ".join(dict.fromkeys(map(label_of, lacking)))
            return {"missing": _("Still to fill in: %(fields)s.") % {"fields": labels}}
        values, records = {}, {}
        for name, value in filled.items():
            slot = self.slots[name]
            if slot.kind in PICKED_KINDS:
                records[slot.path] = find_record(value)
            else:
                values[slot.path] = value if slot.kind == "series" else [value]
        result = try_stage(self.stage, values, records)
        if "errors" not in result:
            return {"result": result}
        for error in result["errors"]:
            name = lasting_name(self.stage, error["field"])
            self.add_error(name if name in self.fields else None, sentence(error))
        return {}

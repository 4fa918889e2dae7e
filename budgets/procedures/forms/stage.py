"""The editor of a stage. Every control comes from the method's declaration."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext as _

from budgets.methods.entry import PICKED_KINDS, TYPED_KINDS, Field
from budgets.methods.registry import METHODS
from budgets.models import Procedure, ProcedureStage, Purpose
from budgets.procedures.description import label_of, takes_treatment
from budgets.procedures.forms.fields import (
    SeriesField,
    Typed,
    given,
    label_with_unit,
    record_field,
    shown,
    typed_field,
)
from budgets.procedures.own_settings import SHAPES
from budgets.procedures.stage_rules import (
    KINDS,
    MOST_REPLICATES,
    TREATMENTS,
    flatten,
    settings_fields,
)
from budgets.snapshot.wording import translate
from budgets.worksheets.services.picks import Register, find_record


def typed_from_stage(stage: ProcedureStage) -> Typed:
    typed = {
        "setup": stage.setup or next(iter(METHODS[stage.method].setups), ""),
        "replicates": str(stage.replicates),
        "points": shown(stage.points),
    }
    settings = flatten(stage.form.base)
    for slot in settings_fields(stage.form):
        value = settings.get(slot.path, "")
        typed[f"settings.{slot.path}"] = shown(value) if slot.kind == "number" else str(value)
    for table in KINDS:
        for path, value in getattr(stage, table).items():
            typed[f"{table}.{path}"] = shown(value) if table == "defaults" else value
    return typed


class StageForm(forms.Form):
    """Always bound: the set-up and settings as typed decide which other fields there are.

    A control is named `table.path`, as the service's refusals are.
    """

    def __init__(self, stage: ProcedureStage, typed: Typed) -> None:
        super().__init__(typed)
        self.stage, self.method = stage, METHODS[stage.method]
        self.shaped = self._as_typed(typed)
        self.register = Register(timezone.localdate())
        self.fields.update(self._general_fields())
        for slot in self.shaped.form.fields:
            for table, field in self._fields_of(slot):
                self.fields[f"{table}.{slot.path}"] = field

    def _as_typed(self, typed: Typed) -> ProcedureStage:
        setup = typed.get("setup", "") if typed.get("setup") in self.method.setups else ""
        texts = {
            slot.path: typed.get(f"settings.{slot.path}", "").strip()
            for slot in settings_fields(self.stage.form)
            if slot.kind == "text"
        }
        settings = self.stage.settings if self.stage.method in SHAPES else _nested(texts)
        return ProcedureStage(method=self.stage.method, setup=setup, settings=settings)

    def _general_fields(self) -> Iterator[tuple[str, forms.Field]]:
        form = self.shaped.form
        if self.method.setups:
            choices = [(name, translate(label)) for name, label in self.method.setups.items()]
            yield "setup", forms.ChoiceField(label=_("Set-up"), choices=choices)
        if any(slot.kind == "series" for slot in form.fields):
            count = forms.IntegerField(
                label=_("Replicates"), min_value=1, max_value=MOST_REPLICATES
            )
            yield "replicates", count
        if form.prefill:
            points = SeriesField(
                label=f"{_('Points')} ({form.unit})",
                help_text=_("Separate the values with semicolons."),
                widget=forms.Textarea(attrs={"rows": 2}),
                required=False,
            )
            yield "points", points

    def _fields_of(self, slot: Field) -> Iterator[tuple[str, forms.Field]]:
        if slot.scope == "procedure":
            yield "settings", _setting_field(slot)
        elif slot.kind in TYPED_KINDS and not slot.hidden_while_empty:
            field = typed_field(slot)
            field.widget.attrs["placeholder"] = shown(slot.default)
            yield "defaults", field
        elif slot.kind in PICKED_KINDS:
            records = self.register.candidates(slot, self.shaped)
            # The usual lot may have expired since: it is shown, not silently dropped.
            usual = [
                find_record(key) for path, key in self.stage.picks.items() if path == slot.path
            ]
            yield "picks", record_field(label_of(slot), dict.fromkeys(records + usual))
        if takes_treatment(slot):
            choices = list(TREATMENTS.items())
            label = _("Errors in its certificate")
            yield "treatments", forms.ChoiceField(label=label, choices=choices, required=False)
        if slot.kind == "standard" and slot.solutions:
            yield "solutions_from", self._origin_field(slot)

    def _origin_field(self, slot: Field) -> forms.Field:
        makers = Procedure.objects.filter(purpose=Purpose.SOLUTION).order_by("code", "version")
        titles = {each.code: f"{each.code} · {each.title}" for each in makers}
        if code := self.stage.solutions_from.get(slot.path):
            titles.setdefault(code, code)
        choices = [("", _("Any procedure")), *titles.items()]
        return forms.ChoiceField(label=_("Solutions made by"), choices=choices, required=False)

    def general(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.partition(".")[0] not in KINDS]

    def usual_values(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("defaults.")]

    def usual_records(self) -> list[list[forms.BoundField]]:
        """Each pick, with what else is said of it."""
        paths = [slot.path for slot in self.shaped.form.fields if slot.kind in PICKED_KINDS]
        return [[field for field in self if field.name.partition(".")[2] == path] for path in paths]

    def changes(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        changes = {name: cleaned[name] for name in ("setup", "replicates") if name in cleaned}
        changes["points"] = given(cleaned).get("points", [])
        changes |= {table: given(self._table(table)) for table in KINDS}
        if self.stage.method not in SHAPES:
            settings = self._table("settings")
            flags = {path: value for path, value in settings.items() if isinstance(value, bool)}
            changes["settings"] = _nested(given(settings) | flags)
        return changes

    def _table(self, table: str) -> dict[str, Any]:
        named = ((name.partition("."), value) for name, value in self.cleaned_data.items())
        return {path: value for (prefix, _dot, path), value in named if prefix == table}


def _setting_field(slot: Field) -> forms.Field:
    if slot.kind == "flag":
        return forms.BooleanField(label=label_of(slot), required=False)
    if slot.kind == "text":
        field: forms.Field = forms.CharField(label=label_with_unit(slot), max_length=200)
    else:
        field = typed_field(slot)
    field.required = slot.required
    return field


def _nested(by_path: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for path, value in by_path.items():
        *steps, key = path.split(".")
        holder = settings
        for step in steps:
            holder = holder.setdefault(step, {})
        holder[key] = value
    return settings

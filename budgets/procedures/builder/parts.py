"""The small forms that the builder is made of. Each gives its part of the settings."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from budgets.engine.expressions import NAME
from budgets.methods.forms import EXPANSION
from budgets.procedures.forms.fields import SeriesField, Typed, given, typed_field
from budgets.procedures.own_settings import SIZES
from budgets.snapshot import Json
from instruments.kinds import InstrumentKind
from laboratory.forms import NumberField

ROLES = {
    "typed": _("Typed: one value"),
    "replicates": _("Typed: replicates"),
    "glassware": _("A pipette or flask of the register"),
    "reagent": _("The purity of a reagent lot"),
    "standard": _("A solution or reference material"),
    "fixed": _("A constant of the procedure"),
}
USES = {
    "reading": _("One reading"),
    "mass": _("Two weighings: tare and gross"),
    "volume": _("A volume, which expands with temperature"),
}
USUAL_USES = {"balance": "mass", "burette": "volume", "pipette": "volume", "flask": "volume"}
STATED = {
    "half_width:rectangular": _("± limit, rectangular"),
    "half_width:triangular": _("± limit, triangular"),
    "half_width:arcsine": _("± limit, arcsine"),
    "standard_uncertainty:normal": _("Standard uncertainty"),
    "expanded_uncertainty:normal": _("Expanded uncertainty"),
}
DISTRIBUTIONS = {
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "arcsine": _("arcsine"),
}


def _text(label: Any, longest: int = 200, **more: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=longest, **{"required": False, **more})


def _symbol(label: Any, **more: Any) -> forms.RegexField:
    message = _("A symbol starts with a letter, and has only letters, digits and _.")
    return forms.RegexField(
        rf"^{NAME.pattern}\Z", label=label, strip=True, error_messages={"invalid": message}, **more
    )


class Part(forms.Form):
    """Always bound. A control that the page has not shown yet holds what `usual` says."""

    usual: Typed = {}

    def __init__(self, typed: Typed, prefix: str = "") -> None:
        self.prefix = prefix
        for name, text in self.usual.items():
            typed.setdefault(self.add_prefix(name), text)
        super().__init__(typed, prefix=prefix, use_required_attribute=False)
        self.is_new = bool(typed.get(self.add_prefix("is_new")))

    def text(self, name: str) -> str:
        return self.data.get(self.add_prefix(name), "").strip()

    def offer(self, name: str, choices: dict[str, Any]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = list(choices.items())

    def keep_only(self, *names: str) -> None:
        self.fields = {name: self.fields[name] for name in names}

    @property
    def is_blank(self) -> bool:
        """A row that was added and never filled in counts for nothing."""
        return all(self.text(name) in ("", self.usual.get(name)) for name in self.fields)

    def settings(self) -> Json:
        return given(self.cleaned_data)

    def field_for(self, key: str) -> str | None:
        """The control that shows what the engine says of one key of this part's settings."""
        return key if key in self.fields else None


class TableForm(Part):
    label = _text(_("Name of the result"))
    unit = _text(_("Unit of the result"), 40)
    non_negative = forms.BooleanField(label=_("The result cannot be negative"), required=False)


class ModelForm(TableForm):
    equations = forms.CharField(
        label=_("Equations, one to a line"),
        help_text=_(
            "Use + - * / ^, brackets, and sqrt, exp, ln, log10, sin, cos, tan, abs. "
            "Write decimals with a point. V_0 has a subscript."
        ),
        widget=forms.Textarea(
            attrs={"rows": 5, "spellcheck": "false", "placeholder": "c = (m_1 - m_0)/V"}
        ),
    )
    measurand = forms.ChoiceField(label=_("Result"), required=False)
    units = forms.ChoiceField(
        label=_("Units"),
        choices={"converted": _("Converted and checked"), "labels": _("Only labels")},
        help_text=_("Converted: write no factor such as 1000. It needs the result's unit."),
    )

    def __init__(self, typed: Typed, results: list[str]) -> None:
        """`results` could each be the measurand. The first is the likeliest, and is the blank
        choice, so that the result follows the equations as they are written."""
        self.likeliest, *others = results or [""]
        chosen = typed.get("measurand", "")
        super().__init__(typed | {"measurand": chosen if chosen in others else ""})
        self.offer("measurand", {"": self.likeliest or "—"} | {name: name for name in others})
        for slot in EXPANSION:
            self.fields[slot.path] = typed_field(slot)

    def room(self) -> list[forms.BoundField]:
        return [self[slot.path] for slot in EXPANSION]

    def settings(self) -> Json:
        settings = {"measurand": self.likeliest} | super().settings()
        return settings | given({"units_are_labels": settings.pop("units") == "labels"})


class InputForm(Part):
    usual = {"role": "typed", "scope": "row"}

    label = _text(_("Name"))
    unit = _text(_("Unit"), 40)
    role = forms.ChoiceField(label=_("Comes from"), choices=ROLES)
    scope = forms.ChoiceField(
        label=_("How often"), choices={"row": _("For each sample"), "stage": _("Once a worksheet")}
    )
    value = NumberField(label=_("Value"))
    formula = _text(_("Formula of the reagent"))

    def __init__(self, typed: Typed, symbol: str) -> None:
        super().__init__(typed, f"input-{symbol}")
        self.symbol = symbol
        self.sources: list[SourceForm] = []
        role = self.text("role")
        if role == "reagent":
            self.keep_only("label", "role", "formula")
        elif role == "fixed":
            self.keep_only("label", "unit", "role", "value")
        elif role in ("typed", "replicates"):
            self.keep_only("label", "unit", "role", "scope")
        else:
            self.keep_only("label", "unit", "role")
        if role == "glassware":
            vessels = [InstrumentKind.PIPETTE, InstrumentKind.FLASK]
            self._ask_kind("vessel", _("Kind"), _("Either"), vessels)
        elif role in ("typed", "replicates", "fixed"):
            self._ask_kind("instrument", _("Read on"), _("No instrument"), list(InstrumentKind))
            self._ask_use(typed)

    def _ask_kind(self, name: str, label: Any, blank: Any, kinds: list[InstrumentKind]) -> None:
        choices = {"": blank} | {kind.value: kind.label for kind in kinds}
        # A procedure from a file may allow several kinds.
        several = self.text(name).split(",")
        if set(several) <= set(InstrumentKind.values):
            labels = (str(InstrumentKind(kind).label) for kind in several)
            choices[self.text(name)] = ", ".join(labels)
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, required=False)

    def _ask_use(self, typed: Typed) -> None:
        """Named after the instrument, so that a balance's answer never passes to a burette."""
        kinds = self.text("instrument")
        name, usual = f"use:{kinds}", USUAL_USES.get(kinds, "reading")
        if typed.get(self.add_prefix(name), usual) != "reading" or usual != "reading":
            typed.setdefault(self.add_prefix(name), usual)
            self.fields[name] = forms.ChoiceField(label=_("Counts as"), choices=USES)

    @property
    def own_sources(self) -> Any:
        """What the input brings to the budget with no source typed."""
        role, is_read = self.text("role"), bool(self.text("instrument"))
        if role in ("glassware", "reagent", "standard"):
            return _("Its uncertainty comes from the register.")
        if role == "replicates" and is_read:
            return _("The repeatability and the instrument's sources are included.")
        if role == "replicates":
            return _("The repeatability is included.")
        if is_read:
            return _("The instrument's sources are included.")
        return "" if self.sources else _("With no source, it counts as exact.")

    def settings(self) -> Json:
        values = super().settings()
        role = values["role"]
        kinds = values.get("instrument") or values.get("vessel") or ""
        entry = {
            "role": "fixed" if role == "glassware" else role,
            "glassware": role == "glassware",
            "scope": values.get("scope"),
            "formula": values.get("formula"),
            "instrument_kinds": kinds.split(",") if kinds else [],
        }
        kept = {name: values.get(name) for name in ("label", "unit", "value")}
        return given(
            {
                "symbol": self.symbol,
                **kept,
                "use": values.get(f"use:{kinds}"),
                "entry": given(entry),
            }
        )

    def field_for(self, key: str) -> str | None:
        return super().field_for("formula" if key == "entry" else key)


class SourceForm(Part):
    usual = {"stated": "half_width:rectangular", "type": "B", "coverage_factor": "2"}

    name = _text(_("Source"))
    stated = forms.ChoiceField(label=_("Stated as"))
    size = NumberField(label=_("Value"))
    relative = forms.ChoiceField(label=_("In"), required=False)
    coverage_factor = NumberField(label="k")
    dof = NumberField(label=_("Degrees of freedom"), required=False)
    type = forms.ChoiceField(label=_("Type"), choices={"B": "B", "A": "A"})

    def __init__(self, typed: Typed, prefix: str, unit: str = "") -> None:
        super().__init__(typed, prefix)
        key, _colon, distribution = self.text("stated").partition(":")
        stated: dict[str, Any] = dict(STATED)
        if (usual := stated.get(f"{key}:normal")) and distribution in DISTRIBUTIONS:
            stated[self.text("stated")] = f"{usual}, {DISTRIBUTIONS[distribution]}"
        units = {"": unit or _("its unit"), "yes": _("% of the value")}
        self.offer("stated", stated)
        self.offer("relative", units)
        self.fields["dof"].widget.attrs["placeholder"] = "∞"
        if key != "expanded_uncertainty":
            del self.fields["coverage_factor"]

    def settings(self) -> Json:
        values = dict(self.cleaned_data)
        key, values["distribution"] = values.pop("stated").split(":")
        size, is_relative = values.pop("size"), bool(values["relative"])
        return given(
            values | {key: size.scaleb(-2) if is_relative else size, "relative": is_relative}
        )

    def field_for(self, key: str) -> str | None:
        return super().field_for("size" if key in SIZES else key)


class RowForm(SourceForm):
    usual = SourceForm.usual | {"sensitivity": "1"}

    unit = _text(_("Unit"), 40)
    sensitivity = NumberField(label=_("Sensitivity"))


class LineForm(Part):
    intercept = _symbol(_("Symbol of the intercept"))
    slope = _symbol(_("Symbol of the slope"))
    response = _symbol(_("Symbol of the sample's response"), required=False)
    label = _text(_("Name of the response"))
    x_unit = _text(_("Unit of x"), 40)
    y_unit = _text(_("Unit of y"), 40)
    x = SeriesField(label=_("Fixed x"), required=False)
    y = SeriesField(label=_("Fixed y"), required=False)

    def symbols(self) -> list[str]:
        return [self.text(name) for name in ("intercept", "slope", "response")]

    def clean(self) -> None:
        if self.text("response") and (self.text("x") or self.text("y")):
            message = _("With fixed points, leave this blank and make the response an input.")
            self.add_error("response", message)

    def settings(self) -> Json:
        line = super().settings()
        response = given({"symbol": line.pop("response", ""), "label": line.pop("label", "")})
        line |= given({"entry": "x" not in line and "y" not in line})
        return line | ({"response": response} if "symbol" in response else {})


class CorrelationForm(Part):
    a = forms.ChoiceField(label=_("Between"))
    b = forms.ChoiceField(label=_("And"))
    r = NumberField(label=_("Coefficient r"))

    def __init__(self, typed: Typed, prefix: str, symbols: list[str]) -> None:
        super().__init__(typed, prefix)
        for name in "ab":
            # One that has left the equations stays chosen, and the engine says so.
            names = dict.fromkeys(["", *symbols, self.text(name)])
            self.offer(name, {each: each or "—" for each in names})

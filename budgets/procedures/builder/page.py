"""From the builder's text to its forms, the settings they make, and the engine's view of them."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from django.utils.translation import gettext as _

from budgets.engine.expressions import NAME, parse_equation
from budgets.engine.format import EngineFinding, Error
from budgets.engine.problems import Refusal
from budgets.methods.own_data import MAX_EQUATIONS, MAX_INPUTS
from budgets.methods.schema import validate
from budgets.models import ProcedureStage
from budgets.procedures.builder import parts
from budgets.procedures.builder.typed import rows_in
from budgets.procedures.forms.fields import Typed
from budgets.procedures.forms.trial import PREFIX as TRIAL
from budgets.procedures.forms.trial import TrialForm
from budgets.procedures.own_settings import SHAPES
from budgets.procedures.stage_rules import KINDS, carry_over
from budgets.procedures.trials import cautions, dry_run, errors_of
from budgets.procedures.typeset import typeset
from budgets.snapshot import Json
from budgets.snapshot.wording import sentence
from laboratory.errors import Refused

Row = TypeVar("Row", bound=parts.Part)


class Builder:
    def __init__(self, stage: ProcedureStage, typed: Typed) -> None:
        self.stage, self.typed = stage, typed
        self.is_model = stage.method == "model"
        # Each form, by the path of its part of the settings.
        self.forms: dict[str, parts.Part] = {}
        self.equations: list[Json] = []
        self.inputs: list[parts.InputForm] = []
        self.refusal = ""
        if self.is_model:
            self._lay_out_model()
        else:
            self.forms[""] = self.whole = parts.TableForm(typed)
            self.rows = self._list("row", "rows", parts.RowForm)
        self.settings = self._settings()
        self.cautions: list[EngineFinding] = []
        self.trial: TrialForm | None = None
        self.outcome: dict[str, object] = {}
        if self.settings is not None:
            self._try(self.settings)
        elif typed.get("action") not in ("save", "try"):
            self._excuse_blanks()

    def _list(self, name: str, path: str, make: Callable[[Typed, str], Row]) -> list[Row]:
        numbers = rows_in(self.typed, name)
        rows = [make(self.typed, f"{name}-{number}") for number in numbers]
        for index, row in enumerate(row for row in rows if not row.is_blank):
            self.forms[f"{path}.{index}"] = row
        for row in rows:
            row.empty_permitted = row.is_blank
            row.initial = {name: row.text(name) for name in row.fields} if row.is_blank else {}
        return rows

    def _lay_out_model(self) -> None:
        defined, used = self._read_equations()
        # The likeliest result is the last one that no other equation uses.
        results = sorted(defined, key=lambda name: (name in used, -defined.index(name)))
        self.forms[""] = self.whole = parts.ModelForm(self.typed, results)
        self.lines = self._list("line", "fits", parts.LineForm)
        taken = {*defined, *(symbol for line in self.lines for symbol in line.symbols())}
        symbols = [symbol for symbol in used if symbol not in taken]
        if len(symbols) > MAX_INPUTS or len(self.equations) > MAX_EQUATIONS:
            message = _("A model has at most %(equations)s equations and %(inputs)s inputs.")
            limits = {"equations": MAX_EQUATIONS, "inputs": MAX_INPUTS}
            self.whole.add_error("equations", message % limits)
        for symbol in symbols[:MAX_INPUTS]:
            self._add_input(symbol)
        self.correlations = self._list(
            "correlation",
            "correlations",
            lambda typed, prefix: parts.CorrelationForm(typed, prefix, symbols),
        )
        saved = [given["symbol"] for given in self.stage.settings.get("inputs", [])]
        self.gone = [symbol for symbol in saved if symbol not in symbols]

    def _read_equations(self) -> tuple[list[str], list[str]]:
        """The names that they define, and those that they use."""
        defined, used = [], []
        lines = filter(None, map(str.strip, self.typed.get("equations", "").splitlines()))
        for text in list(lines)[: MAX_EQUATIONS + 1]:
            try:
                equation = parse_equation(text)
            except Refusal as refused:
                error = sentence(refused.problems[0].as_json())
                self.equations.append({"text": text, "errors": [error]})
                # While a line is being mended, the page around it stays as it was.
                left, _equals, right = text.partition("=")
                defined += NAME.findall(left)[:1] if right else []
                used += [name for name in NAME.findall(right) if f"input-{name}-role" in self.typed]
            else:
                self.equations.append({"text": text, "math": typeset(equation), "errors": []})
                defined.append(equation.name)
                used += equation.operands
        return list(dict.fromkeys(defined)), list(dict.fromkeys(used))

    def _add_input(self, symbol: str) -> None:
        path = f"inputs.{len(self.inputs)}"
        self.forms[path] = form = parts.InputForm(self.typed, symbol)
        unit = form.text("unit") if "unit" in form.fields else _("fraction")
        form.sources = self._list(
            f"{form.prefix}-source",
            f"{path}.sources",
            lambda typed, prefix: parts.SourceForm(typed, prefix, unit),
        )
        self.inputs.append(form)

    def _settings(self) -> Json | None:
        """None while anything is malformed."""
        is_valid = [form.is_valid() for form in self.forms.values()]
        if not all(is_valid) or any(equation["errors"] for equation in self.equations):
            return None
        built = {path: form.settings() for path, form in self.forms.items()}
        for path in filter(None, built):
            *owner, name, _index = path.split(".")
            built[".".join(owner)].setdefault(name, []).append(built[path])
        settings = built[""]
        if self.is_model:
            settings["equations"] = [equation["text"] for equation in self.equations]
        try:
            validate(SHAPES[self.stage.method], settings, "data")
        except Refusal as refused:
            for problem in refused.problems:
                self._show(problem.as_json())
            return None
        return settings

    def _try(self, settings: Json) -> None:
        stage = ProcedureStage(
            procedure=self.stage.procedure, method=self.stage.method, settings=settings
        )
        if not self.is_model and "rows" not in settings:
            return
        carry_over(self.stage, stage, KINDS)
        result = dry_run(stage.method, stage.form)
        errors = errors_of(result)
        for error in errors:
            self._show(error)
        self.cautions = cautions(result)
        if not errors:
            self.trial = TrialForm(stage, self.typed)
            self.outcome = self.trial.outcome()

    def _show(self, error: Error) -> None:
        """Put what the engine says beside the control that it is about."""
        steps = error["path"].split(".")[1:]
        if len(steps) > 1 and steps[0] == "equations":
            self.equations[int(steps[1])]["errors"].append(sentence(error))
            return
        length = next(n for n in range(len(steps), -1, -1) if ".".join(steps[:n]) in self.forms)
        form = self.forms[".".join(steps[:length])]
        form.add_error(form.field_for("".join(steps[length : length + 1])), sentence(error))

    def _excuse_blanks(self) -> None:
        """A blank field is no fault while the page is still being filled in."""
        for form in self.forms.values():
            for name in [name for name in form.errors if form.has_error(name, "required")]:
                del form.errors[name]

    def sound_settings(self) -> Json:
        """A draft may be unfinished, or wrong in its units, but not malformed."""
        if self.settings is None:
            raise Refused(_("Nothing was saved. Correct the fields that are marked."))
        return self.settings

    def unshown(self) -> Iterator[tuple[str, str]]:
        """What was typed into controls that the page does not have just now."""
        every: list = [*self.inputs, *(row for form in self.inputs for row in form.sources)]
        every += [self.trial] if self.trial else []
        shown = {field.html_name for form in every for field in form}
        for name, text in self.typed.items():
            is_kept = name.startswith(("input-", f"{TRIAL}-")) and not name.endswith("-is_new")
            if is_kept and name not in shown:
                yield name, text

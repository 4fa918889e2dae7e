"""What a stage uses and asks for, put into words for its page."""

from collections.abc import Iterator
from contextlib import suppress

from django.utils.translation import gettext as _

from budgets.engine.expressions import parse_equation
from budgets.engine.format import Answer
from budgets.engine.problems import Refusal
from budgets.methods.cases import load_cases
from budgets.methods.entry import Field
from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS
from budgets.models import ProcedureStage
from budgets.procedures.own_settings import SHAPES, size_of
from budgets.procedures.stage_rules import TREATMENTS, flatten, settings_fields
from budgets.procedures.trials import cautions, dry_run
from budgets.procedures.typeset import typeset
from budgets.snapshot import Json
from budgets.snapshot.wording import field_label, name_of, translate
from budgets.worksheets.services.picks import find_record
from instruments.kinds import InstrumentKind
from laboratory.numbers import format_number


def label_of(slot: Field) -> str:
    label = field_label(name_of(slot))
    # In an own model, a value and the instrument it is read on share their input's name.
    is_shared = slot.kind == "instrument" and slot.path.startswith("inputs.")
    return f"{label} · {_kinds(slot)}" if is_shared else label


def _kinds(slot: Field) -> str:
    return ", ".join(str(InstrumentKind(kind).label) for kind in slot.instrument_kinds)


def describe(stage: ProcedureStage) -> dict[str, object]:
    method = METHODS[stage.method]
    result = dry_run(stage.method, stage.form, stage.procedure.approach)
    is_own = stage.method in SHAPES
    equations = stage.settings.get("equations", []) if is_own else _equations(stage, result)
    return {
        "stage": stage,
        "is_own": is_own,
        "setup": translate(method.setups.get(stage.setup or next(iter(method.setups), ""), "")),
        "has_series": any(slot.kind == "series" for slot in stage.form.fields),
        "equations": list(_typeset(equations)),
        "cautions": cautions(result) if is_own else [],
        "settings": list(_own_figures(stage.settings) if is_own else _settings(stage)),
        "asked": [_asked(stage, slot) for slot in stage.form.fields if slot.scope != "procedure"],
        "sources": list(_own_sources(stage.settings)),
    }


def _equations(stage: ProcedureStage, result: Answer) -> list[str]:
    """Where stand-ins will not do, as for a KCl standard, the method's reference case does."""
    if "errors" in result:
        examples = [case.request for case in load_cases() if case.request["method"] == stage.method]
        result = evaluate(examples[0])
    return [] if "errors" in result else result["equations"]


def _typeset(equations: list[str]) -> Iterator[str]:
    for text in equations:
        # A draft from a file may hold a broken one, which its obstacles then name.
        with suppress(Refusal):
            yield typeset(parse_equation(text))


def _figure(number: object, unit: str = "") -> str:
    return f"{format_number(str(number))} {unit}".strip()


def _settings(stage: ProcedureStage) -> Iterator[tuple[str, str]]:
    given = flatten(stage.form.base)
    for slot in settings_fields(stage.form):
        value = given.get(slot.path)
        if slot.kind == "flag":
            yield label_of(slot), _("Yes") if value else _("No")
        elif value is not None:
            yield label_of(slot), value if slot.kind == "text" else _figure(value, slot.unit)


def _own_figures(settings: Json) -> Iterator[tuple[str, str]]:
    if unit := settings.get("unit"):
        yield _("Unit of the result"), unit
    if "equations" in settings:
        is_converted = unit and not settings.get("units_are_labels")
        yield _("Units"), _("Converted and checked") if is_converted else _("Only labels")
    for given in settings.get("inputs", []):
        if given.get("value") is not None:
            name = " · ".join(filter(None, [given["symbol"], given.get("label")]))
            yield name, _figure(given["value"], given.get("unit", ""))
    for pair in settings.get("correlations", []):
        yield f"r({pair['a']}, {pair['b']})", _figure(pair["r"])
    if half_width := settings.get("temperature_range"):
        yield _("Temperature range (half-width)"), _figure(half_width, "°C")


def _own_sources(settings: Json) -> Iterator[Json]:
    for given in settings.get("inputs", []):
        for source in given.get("sources", []):
            yield _source(source, given.get("unit", "")) | {"input": given["symbol"]}
    for row in settings.get("rows", []):
        yield _source(row, row.get("unit", ""))


def _source(source: Json, unit: str) -> Json:
    key, size = size_of(source)
    symbol = {"standard_uncertainty": "u =", "expanded_uncertainty": "U =", "half_width": "±"}[key]
    text = f"{symbol} {_figure(size, '%' if source.get('relative') else unit)}"
    if factor := source.get("coverage_factor"):
        text += f" (k = {_figure(factor)})"
    return source | {"size": text}


def _asked(stage: ProcedureStage, slot: Field) -> dict[str, object]:
    usual = stage.defaults.get(slot.path, slot.default)
    numbers = usual if isinstance(usual, list) else [usual]
    key = stage.picks.get(slot.path)
    return {
        "label": label_of(slot),
        "unit": slot.unit,
        "required": slot.required,
        "how": _how(stage, slot),
        "usual": "; ".join(format_number(number) for number in numbers if number),
        "record": find_record(key) if key else None,
        "treatment": TREATMENTS[stage.treatments.get(slot.path, "correct")]
        if takes_treatment(slot)
        else "",
    }


def takes_treatment(slot: Field) -> bool:
    return slot.kind == "instrument" and slot.gives != "resolution"


def _how(stage: ProcedureStage, slot: Field) -> str:
    if slot.kind == "instrument":
        return _kinds(slot)
    if slot.kind == "reagent":
        return f"{_('Reagent lot')} {slot.formula}".strip()
    if slot.kind == "standard":
        if code := stage.solutions_from.get(slot.path):
            return _("Reference material, or a solution of %(code)s") % {"code": code}
        return _("Reference material or solution") if slot.solutions else _("Reference material")
    if slot.kind == "series":
        return _("Readings, in each row") if slot.scope == "row" else _("Readings, for all rows")
    return _("One value, in each row") if slot.scope == "row" else _("One value, for all rows")

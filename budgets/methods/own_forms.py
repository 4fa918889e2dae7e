"""Entry forms for a lab's own budgets.

A model's settings are its data, where an input may have an `entry` that says how the
worksheet collects it: `role` (fixed, typed, replicates, reagent or standard), `scope` (row or
stage), `instrument_kinds`, `glassware`, and a reagent's `formula`. A fit may have `entry: true`.
"""

import copy
from collections.abc import Iterator
from typing import Any

from budgets.engine.messages import gettext_noop
from budgets.methods.entry import Field, Form, Scope
from budgets.methods.fitting import RESPONSE
from budgets.methods.method import Settings

_VALUE_KEYS = ("value", "readings", "purity", "standard")
_LINE_CELLS = 10


def model_form(settings: Settings, setup: str) -> Form:
    base = copy.deepcopy(dict(settings))
    fields: list[Field] = []
    for index, given in enumerate(base.get("inputs") or []):
        fields += _input_fields(given, f"inputs.{index}")
    for index, fit in enumerate(base.get("fits") or []):
        if fit.pop("entry", False):
            fields += _fit_fields(fit, index)
    return Form(tuple(fields), base.get("unit") or "", base)


def _input_fields(given: dict[str, Any], path: str) -> Iterator[Field]:
    """The input's fields. What they will collect is taken out of it."""
    entry = given.pop("entry", None) or {}
    role = entry.get("role", "fixed")
    scope: Scope = "stage" if entry.get("scope") == "stage" else "row"
    label, unit = given.get("label") or given.get("symbol", ""), given.get("unit", "")
    kinds = tuple(entry.get("instrument_kinds") or ())
    is_glassware = bool(entry.get("glassware"))
    if role != "fixed" or is_glassware:
        for key in _VALUE_KEYS:
            given.pop(key, None)

    if role == "reagent":
        yield Field(f"{path}.purity", "reagent", label, formula=entry.get("formula", ""))
    elif role == "standard":
        yield Field(f"{path}.standard", "standard", label, unit)
    elif is_glassware:
        given.pop("instrument", None)
        given["use"] = "volume"
        kinds = kinds or ("pipette", "flask")
        yield Field(
            f"{path}.instrument",
            "instrument",
            label,
            unit,
            instrument_kinds=kinds,
            gives="glassware",
        )
    else:
        if role == "typed":
            yield Field(f"{path}.value", "number", label, unit, scope)
        elif role == "replicates":
            yield Field(f"{path}.readings", "series", label, unit, scope)
        if kinds:
            given.pop("instrument", None)
            read = f"{path}.readings" if role == "replicates" else f"{path}.value"
            at = "" if given.get("use") == "mass" else read
            yield Field(
                f"{path}.instrument", "instrument", label, unit, instrument_kinds=kinds, at=at
            )


def _fit_fields(fit: dict[str, Any], index: int) -> Iterator[Field]:
    for axis, other in (("x", "y"), ("y", "x")):
        cells = max(len(fit.pop(axis, None) or ()), _LINE_CELLS)
        yield Field(
            f"fits.{index}.{axis}",
            "series",
            axis,
            fit.get(f"{axis}_unit", ""),
            group=gettext_noop("Calibration line"),
            group_number=index + 1,
            length=cells,
            partner=f"fits.{index}.{other}",
        )
    if response := fit.get("response"):
        response.pop("readings", None)
        label = response.get("label") or RESPONSE
        path = f"fits.{index}.response.readings"
        yield Field(path, "series", label, fit.get("y_unit", ""), "row")


def table_form(settings: Settings, setup: str) -> Form:
    base = {key: copy.deepcopy(value) for key, value in settings.items() if key != "value"}
    unit = base.get("unit") or ""
    label = base.get("label") or gettext_noop("Result")
    return Form((Field("value", "number", label, unit, "row"),), unit, base)

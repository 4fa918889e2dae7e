"""How a method says what a worksheet must collect.

Pages, the worksheet API and file import are all generic: they read these declarations.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

Kind = Literal["number", "series", "flag", "text", "instrument", "reagent", "standard"]
Scope = Literal["row", "stage", "procedure"]

PICKED_KINDS = ("instrument", "reagent", "standard")
TYPED_KINDS = ("number", "series")


@dataclass(frozen=True)
class Field:
    """One thing to type or pick, and its place in the request's `data`.

    `path` is dotted: `readings`, `buffers.0.readings_mv`. A `*` spreads a series over a
    list of objects, so `replicates.*.mass` pairs with `replicates.*.volume`. What is picked
    from the register is merged in at its path. A list item left wholly blank is dropped.

    `scope` says who gives the value: the analyst for each sample or point (`row`), the
    analyst once for all rows (`stage`), or the quality manager (`procedure`). Picks are
    always of the stage, flags and text always of the procedure.
    """

    path: str
    kind: Kind
    label: str
    unit: str = ""
    scope: Scope = "stage"
    required: bool = True
    default: str = ""
    # Fields shown together, such as "Buffer" 2. A group that is not required may be
    # left blank as a whole.
    group: str = ""
    group_number: int | None = None
    # A number of the stage that a row may replace, such as a resolution that differs by range.
    row_override: bool = False
    # A number that an adjustment leaves alone, so a repeat starts with the first run's.
    lasting: bool = False
    # False for what is recorded and printed but is no part of the request.
    sent: bool = True
    # Left off the worksheet until a file or the API gives some row a value for it.
    hidden_while_empty: bool = False
    # Cells offered for a series, where that is not the procedure's number of replicates.
    length: int | None = None
    # The series whose readings go with this one's by position, where the paths have no `*`.
    partner: str = ""
    # Values that make sense. They settle `12.890`; they never refuse a number.
    span: tuple[float, float] | None = None
    instrument_kinds: tuple[str, ...] = ()
    # What an instrument puts at `path`: its figures, its figures with its nominal
    # `volume`, its resolution alone, or those of its weights that make up the row's `load`.
    gives: Literal["figures", "glassware", "resolution", "weights"] = "figures"
    # The field whose value tells the instrument's range. Without one, the coarsest holds.
    at: str = ""
    # Whether a standard may be a solution of the lab's own, besides a certified material.
    solutions: bool = True
    # The chemical formula that a reagent lot must have.
    formula: str = ""


@dataclass(frozen=True)
class Form:
    """What one stage of a procedure collects."""

    fields: tuple[Field, ...]
    unit: str
    # The part of `data` that the procedure fixes. Typed and picked values go on top.
    base: Mapping[str, Any] = field(default_factory=dict)
    # Units that a row may be typed and reported in, besides `unit`.
    row_units: tuple[str, ...] = ()
    # For a grid of calibration points: from a nominal value in `unit`, the numbers
    # to prefill by path, such as the voltage to apply.
    prefill: Callable[[Decimal], Mapping[str, Decimal]] | None = None
    # From an item's capacity, its points, where the procedure lists none.
    usual_points: Callable[[Decimal], list[Decimal]] | None = None

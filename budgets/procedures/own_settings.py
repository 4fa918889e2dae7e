"""The shape of the settings of a lab's own model or table, which no list of fields describes.

It is narrower than a request: certificates and lots come from the register, never from here.
"""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from budgets.engine.expressions import MAX_LENGTH
from budgets.engine.format import Json
from budgets.methods.own_data import MAX_EQUATIONS, MAX_INPUTS, Symbol, TableRow, TypedSource
from budgets.methods.own_data import TypedCorrelation as Correlation
from budgets.methods.schema import Data, Flag, NonNegative, Number, Text, UnitText
from instruments.kinds import InstrumentKind

SIZES = ("standard_uncertainty", "half_width", "expanded_uncertainty")


class Entry(Data):
    role: Literal["fixed", "typed", "replicates", "reagent", "standard"] = "fixed"
    scope: Literal["row", "stage"] = "row"
    instrument_kinds: list[InstrumentKind] = []
    glassware: Flag = False
    formula: Text = ""


class Source(TypedSource):
    origin: None = None


class Row(TableRow):
    origin: None = None


class Input(Data):
    symbol: Symbol
    label: Text = ""
    unit: UnitText = ""
    value: Number | None = None
    use: Literal["reading", "mass", "volume"] = "reading"
    sources: Annotated[list[Source], Field(max_length=100)] = []
    entry: Entry | None = None


class Response(Data):
    symbol: Symbol
    label: Text = ""


class Line(Data):
    intercept: Symbol
    slope: Symbol
    x: list[Number] = []
    y: list[Number] = []
    x_unit: UnitText = ""
    y_unit: UnitText = ""
    response: Response | None = None
    entry: Flag = False


class Measurand(Data):
    label: Text = ""
    unit: UnitText | None = None
    non_negative: Flag = False


class ModelSettings(Measurand):
    measurand: Text = ""
    units_are_labels: Flag = False
    equations: Annotated[
        list[Annotated[str, Field(strict=True, max_length=MAX_LENGTH)]],
        Field(max_length=MAX_EQUATIONS),
    ] = []
    inputs: Annotated[list[Input], Field(max_length=MAX_INPUTS)] = []
    correlations: Annotated[list[Correlation], Field(max_length=MAX_INPUTS)] = []
    fits: Annotated[list[Line], Field(max_length=20)] = []
    temperature_range: NonNegative = 0
    liquid_expansion: NonNegative = 0
    glass_expansion: NonNegative = 0


class TableSettings(Measurand):
    rows: Annotated[list[Row], Field(max_length=MAX_INPUTS)] = []


SHAPES: dict[str, type[Data]] = {"model": ModelSettings, "table": TableSettings}


def size_of(source: Json) -> tuple[str, Decimal]:
    """Which figure a source states, and that figure: in per cent, where it is relative."""
    key = next(key for key in SIZES if source.get(key) is not None)
    size = Decimal(str(source[key]))
    return key, size.scaleb(2) if source.get("relative") else size

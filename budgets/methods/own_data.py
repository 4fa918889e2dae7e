"""The data of a lab's own budgets: `model` and `table`."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from budgets.engine.expressions import MAX_LENGTH, NAME
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import refusal, warning
from budgets.engine.sources import DIVISORS, Distribution, Source
from budgets.methods.draft import Draft
from budgets.methods.instruments import Instrument, Volumetric
from budgets.methods.request import Standard
from budgets.methods.schema import (
    MAX_READINGS,
    OR_TEXT,
    Data,
    Dof,
    Flag,
    NonNegative,
    Number,
    Positive,
    Purity,
    Series,
    Text,
    Traced,
    UnitText,
    within,
)

MAX_INPUTS = 200
MAX_EQUATIONS = 100
_ONE_OF = gettext_noop("Give exactly one of: %(keys)s.")
_SIZES = ["standard_uncertainty", "half_width", "expanded_uncertainty"]


def _symbol(text: str) -> str:
    if not NAME.fullmatch(text):
        template = gettext_noop(
            "A symbol starts with a letter, and has only letters, digits and _."
        )
        raise refusal("", "symbol", template)
    return text


Symbol = Annotated[Text, AfterValidator(_symbol)]


class TypedSource(Traced):
    name: Text = ""
    distribution: Distribution | None = None
    standard_uncertainty: NonNegative | None = None
    half_width: NonNegative | None = None
    expanded_uncertainty: NonNegative | None = None
    coverage_factor: Positive | None = None
    dof: Dof | None = None
    type: Literal["A", "B"] = "B"
    relative: Flag = False

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.standard_uncertainty, self.half_width, self.expanded_uncertainty).count(None) != 2:
            raise refusal("", "one-of", _ONE_OF, keys=_SIZES)
        if (self.expanded_uncertainty is None) != (self.coverage_factor is None):
            template = gettext_noop("An expanded uncertainty and its coverage factor go together.")
            raise refusal("coverage_factor", "conflict", template)
        if self.half_width is not None and self.distribution not in DIVISORS:
            template = gettext_noop(
                "A half-width needs a distribution: rectangular, triangular or arcsine."
            )
            raise refusal("distribution", "conflict", template)
        return self

    def source(self, draft: Draft, key: str, value: float, path: str) -> Source:
        """`value` is what a relative source is a fraction of."""
        name = self.name or gettext_noop("Unnamed source")
        distribution = self.distribution or "normal"
        if self.type == "A" and distribution != "normal":
            template = gettext_noop(
                "“%(name)s” is type A but not normal. A standard deviation is not divided by √3 "
                "or the like: enter s/√n as a standard uncertainty."
            )
            draft.find(warning("type-a-divisor", template, path=path, name=name))
        size = self.standard_uncertainty or self.half_width or self.expanded_uncertainty or 0.0
        divisor = self.coverage_factor or 1.0
        if self.half_width is not None:
            divisor = DIVISORS[distribution]
        if self.relative:
            size *= abs(value)
        dof = self.dof or math.inf
        return Source(key, name, size, divisor, distribution, self.type, dof, self.traced_to)


class InputInstrument(Instrument):
    # Glassware gives its nominal volume as the input's value.
    volume: Positive | None = None


class ModelInput(Data):
    symbol: Symbol
    label: Text = ""
    unit: UnitText = ""
    value: Number | None = None
    readings: Series | None = None
    purity: Purity | None = None
    standard: Standard | None = None
    instrument: InputInstrument | None = None
    use: Literal["reading", "mass", "volume"] = "reading"
    sources: Annotated[list[TypedSource], Field(max_length=100)] = []

    @model_validator(mode="after")
    def _one_value(self) -> Self:
        volume = self.instrument.volume if self.instrument else None
        values = (self.value, self.readings, self.purity, self.standard, volume)
        if sum(value is not None for value in values) != 1:
            keys = ["value", "readings", "purity", "standard", "instrument.volume"]
            raise refusal("value", "one-of", _ONE_OF, keys=keys)
        if self.instrument and (self.purity or self.standard):
            template = gettext_noop("A purity or a standard is not read on an instrument.")
            raise refusal("instrument", "conflict", template)
        return self


class TypedCorrelation(Data):
    a: Text
    b: Text
    r: Annotated[float, within(ge=-1, le=1), OR_TEXT]


class Response(Data):
    symbol: Symbol
    label: Text = ""
    readings: Series


class Fit(Data):
    intercept: Symbol
    slope: Symbol
    x: Annotated[list[Number], Field(min_length=3, max_length=MAX_READINGS)]
    y: Annotated[list[Number], Field(min_length=3, max_length=MAX_READINGS)]
    x_unit: UnitText = ""
    y_unit: UnitText = ""
    response: Response | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.x) != len(self.y):
            raise refusal("y", "conflict", gettext_noop("Give one y for each x."))
        return self


class OwnModel(Volumetric):
    measurand: Text
    label: Text = ""
    equations: Annotated[
        list[Annotated[str, Field(strict=True, max_length=MAX_LENGTH)]],
        Field(min_length=1, max_length=MAX_EQUATIONS),
    ]
    inputs: Annotated[list[ModelInput], Field(max_length=MAX_INPUTS)] = []
    correlations: Annotated[list[TypedCorrelation], Field(max_length=MAX_INPUTS**2 // 2)] = []
    fits: Annotated[list[Fit], Field(max_length=20)] = []
    unit: UnitText | None = None
    # `unit` then only names the result's, for equations that hold their own conversions.
    units_are_labels: Flag = False
    non_negative: Flag = False


class TableRow(TypedSource):
    sensitivity: Number
    unit: UnitText = ""


class Table(Data):
    value: Number
    rows: Annotated[list[TableRow], Field(min_length=1, max_length=MAX_INPUTS)]
    label: Text = ""
    unit: UnitText | None = None
    non_negative: Flag = False

"""The parts that requests are made of, and how a fault in one is worded."""

import math
import re
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
)

from budgets.engine import sources
from budgets.engine.messages import Message, gettext_noop
from budgets.engine.problems import Problem, Refusal, join_path, refusal
from budgets.engine.sources import Source

MAX_READINGS = 10_000
MAX_PROBLEMS = 50
# Far beyond any measurement, and small enough that sums of squares stay finite.
LARGEST = 1e100
_LARGEST = Decimal(LARGEST)
_DECIMAL_TEXT = re.compile(
    r"[-+]?(?:[0-9]{1,120}(?:\.[0-9]{0,120})?|\.[0-9]{1,120})(?:[eE][-+]?[0-9]{1,3})?"
)

_NOT_A_NUMBER = gettext_noop("Give a number.")
_NOT_FINITE = gettext_noop("Give a finite number of ordinary size.")
_NOT_AN_OBJECT = gettext_noop("Give an object with keys and values.")
_TEMPLATES = {
    "missing": gettext_noop("This is required."),
    "extra_forbidden": gettext_noop("“%(key)s” is not a known key. Check its spelling."),
    "float_type": _NOT_A_NUMBER,
    "finite_number": _NOT_FINITE,
    "int_type": gettext_noop("Give a whole number."),
    "bool_type": gettext_noop("Give true or false."),
    "string_type": gettext_noop("Give text."),
    "string_too_short": gettext_noop("This is required."),
    "string_too_long": gettext_noop("Use at most %(max_length)s characters."),
    "list_type": gettext_noop("Give a list."),
    "dict_type": _NOT_AN_OBJECT,
    "model_type": _NOT_AN_OBJECT,
    "too_short": gettext_noop("Give at least %(min_length)s."),
    "too_long": gettext_noop("Give at most %(max_length)s."),
    "greater_than": gettext_noop("Give a number above %(gt)s."),
    "greater_than_equal": gettext_noop("Give a number of at least %(ge)s."),
    "less_than_equal": gettext_noop("Give a number of at most %(le)s."),
    "literal_error": gettext_noop("Choose one of: %(choices)s."),
}
_INVALID = gettext_noop("This value is not valid.")


def from_text(value: object) -> object:
    """A number may come as text with a point, which is how JSON keeps its trailing zeros."""
    if isinstance(value, str) and _DECIMAL_TEXT.fullmatch(value):
        return Decimal(value)
    return value


def whole(value: object) -> object:
    """JSON has one kind of number, so 1e6 is a whole one."""
    value = from_text(value)
    if isinstance(value, float | Decimal) and Decimal(value).is_finite():
        return int(value) if -(2**64) < value < 2**64 and value == int(value) else value
    return value


def _typed(value: object) -> Decimal:
    value = from_text(value)
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        raise refusal("", "float-type", _NOT_A_NUMBER)
    number = Decimal(str(value)) if isinstance(value, float) else Decimal(value)
    if not number.is_finite() or number.copy_abs() > _LARGEST or abs(number.adjusted()) > 400:
        raise refusal("", "finite-number", _NOT_FINITE)
    return number


def within(**bounds: Any) -> Any:
    """A strict float takes int, float and Decimal, and refuses booleans."""
    return Field(strict=True, allow_inf_nan=False, **{"le": LARGEST, **bounds})


OR_TEXT = BeforeValidator(from_text)
AS_WHOLE = BeforeValidator(whole)
Number = Annotated[float, within(ge=-LARGEST), OR_TEXT]
Positive = Annotated[float, within(gt=0), OR_TEXT]
NonNegative = Annotated[float, within(ge=0), OR_TEXT]
Dof = Annotated[float, within(ge=1), OR_TEXT]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True, max_length=200)]
UnitText = Annotated[str, Field(strict=True, max_length=40)]
# A reading keeps the digits that were typed.
Reading = Annotated[Decimal, PlainValidator(_typed), WithJsonSchema({"type": "number"})]
Series = Annotated[list[Reading], Field(min_length=1, max_length=MAX_READINGS)]


class Data(BaseModel):
    """Unknown keys are refused, so that a misspelt source is never dropped in silence."""

    model_config = ConfigDict(extra="forbid", defer_build=True)


class Origin(Data):
    """The record that a figure came from."""

    ref: Annotated[Text, Field(min_length=1)]
    label: Annotated[str, Field(strict=True, max_length=1000)] = ""


class Traced(Data):
    origin: Origin | None = None

    @property
    def traced_to(self) -> sources.Origin | None:
        return {"ref": self.origin.ref, "label": self.origin.label} if self.origin else None


class Cert(Data):
    """An uncertainty as a certificate states it."""

    expanded_uncertainty: NonNegative
    coverage_factor: Positive
    dof: Dof | None = None

    def source(self, origin: sources.Origin | None) -> Source:
        return Source(
            "certificate",
            gettext_noop("Certificate"),
            self.expanded_uncertainty,
            self.coverage_factor,
            dof=self.dof or math.inf,
            origin=origin,
        )


class Certified(Cert, Traced):
    value: Number


class Purity(Traced):
    # A fraction. An assay can come out a little above one, but 99.5 is a percentage.
    value: Annotated[float, within(gt=0, le=1.1), OR_TEXT]
    tolerance: Annotated[float, within(ge=0, le=1), OR_TEXT]


def require_within(path: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        template = gettext_noop("Give a value from %(low)s to %(high)s.")
        raise refusal(path, "out-of-range", template, low=low, high=high)


DataT = TypeVar("DataT", bound=BaseModel)


def validate(shape: type[DataT], given: object, path: str) -> DataT:
    try:
        return shape.model_validate(given)
    except ValidationError as error:
        faults = error.errors(include_url=False, include_input=False)[:MAX_PROBLEMS]
        raise Refusal(*(p for fault in faults for p in _problems(fault, path))) from None


def _problems(fault: Any, root: str) -> tuple[Problem, ...]:
    # The branches of a union are tagged "<like this>", and are no part of the path.
    steps = [step for step in fault["loc"] if not str(step).startswith("<")]
    path = join_path(root, *steps)
    context = fault.get("ctx", {})
    if isinstance(context.get("error"), Refusal):
        return context["error"].under(path).problems
    params = {key: value for key, value in context.items() if isinstance(value, int | float)}
    template = _TEMPLATES.get(fault["type"], _INVALID)
    if LARGEST in map(abs, params.values()):
        message = Message(_NOT_FINITE)
    elif fault["type"] == "extra_forbidden":
        message = Message(template, {"key": str(fault["loc"][-1])})
    elif fault["type"] == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "")
        message = Message(template, {"choices": choices})
    else:
        message = Message(template, dict(params))
    return (Problem(path, fault["type"].replace("_", "-"), message),)

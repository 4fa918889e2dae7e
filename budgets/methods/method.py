"""A method is one declaration: its data, its model and checks, and its entry form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from budgets.engine.model import Quantity
from budgets.methods.draft import Draft
from budgets.methods.entry import Form
from budgets.methods.schema import Data

BOTH_APPROACHES = ("guide", "gum")
Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    purpose: Literal["test", "calibration", "solution", "any"]
    data: type[Data]
    # Writes the model of validated data into the draft, and returns the measurand.
    build: Callable[[Any, Draft], Quantity]
    # The form for a procedure's settings and one of `setups`.
    entry: Callable[[Settings, str], Form]
    # Empty where there is only one.
    approaches: tuple[str, ...] = ()
    setups: dict[str, str] = field(default_factory=dict)
    # The part of a calibration scope that holds the method's CMC.
    part: Literal["", "mv", "ph", "conductivity", "material", "volume", "mass", "temperature"] = ""

    def form(self, settings: Settings, setup: str = "") -> Form:
        """What a worksheet collects. With no set-up named, the first is meant."""
        if setup and setup not in self.setups:
            raise ValueError(f"{self.name} has no set-up {setup!r}")
        return self.entry(settings, setup or next(iter(self.setups), ""))

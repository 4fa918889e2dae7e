"""Nernst's slope, with the constants as DOQ-CGCRE-022 lists them."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, Field

from budgets.engine.format import Origin
from budgets.engine.messages import gettext_noop
from budgets.engine.problems import Finding, refusal, warning
from budgets.engine.sources import rectangular
from budgets.methods.draft import Draft
from budgets.methods.schema import AS_WHOLE, OR_TEXT, within

FARADAY = 96485.3399
GAS_CONSTANT = 8.314472
KELVIN_AT_25 = 298.15
# In mV/K.
THETA = 1000 * GAS_CONSTANT * math.log(10) / FARADAY
# In mV for one pH unit at 25 °C.
NERNST_SLOPE = THETA * KELVIN_AT_25
# In % of Nernst's, for an ion-selective electrode.
ELECTRODE_SLOPES = (90, 105)


def _not_zero(charge: int) -> int:
    if not charge:
        raise refusal("", "charge", gettext_noop("Give the ion's charge, such as −1 or 2."))
    return charge


Charge = Annotated[int, Field(strict=True, ge=-4, le=4), AS_WHOLE, AfterValidator(_not_zero)]
Celsius = Annotated[float, within(gt=-273.15), OR_TEXT]


def ideal_slope(charge: int, celsius: float) -> float:
    """In mV for a tenfold concentration."""
    return THETA * (celsius + 273.15) / charge


def check_electrode(percent: float, path: str) -> Iterator[Finding]:
    low, high = ELECTRODE_SLOPES
    if not low <= round(percent, 9) <= high:
        template = gettext_noop(
            "The slope is %(percent)s %% of Nernst's, outside %(low)s to %(high)s %%. Check the "
            "standards, the signs of the potentials and the electrode."
        )
        figures = {"percent": round(percent, 1), "low": low, "high": high}
        yield warning("slope-out-of-range", template, path=path, **figures)


def nernst_ph(draft: Draft, voltage: str) -> str:
    """The expression for the pH that an ideal electrode shows at a voltage in mV."""
    name = gettext_noop("Tabulated value")
    origin: Origin = {"ref": "", "label": "DOQ-CGCRE-022"}
    faraday = rectangular("table", name, 0.0024, origin)
    draft.input("F", gettext_noop("Faraday constant"), FARADAY, "C/mol", [faraday])
    gas = rectangular("table", name, 0.000015, origin)
    draft.input("R", gettext_noop("Gas constant"), GAS_CONSTANT, "J/(mol·K)", [gas])
    return f"7 - {voltage}*F/(1000*ln(10)*R*{KELVIN_AT_25})"

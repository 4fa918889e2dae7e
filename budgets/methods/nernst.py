"""Nernst's slope, with the constants as DOQ-CGCRE-022 lists them."""

import math

from budgets.engine.format import Origin
from budgets.engine.messages import gettext_noop
from budgets.engine.sources import rectangular
from budgets.methods.draft import Draft

FARADAY = 96485.3399
GAS_CONSTANT = 8.314472
KELVIN_AT_25 = 298.15
# In mV/K.
THETA = 1000 * GAS_CONSTANT * math.log(10) / FARADAY
# In mV for one pH unit at 25 °C.
NERNST_SLOPE = THETA * KELVIN_AT_25


def nernst_ph(draft: Draft, voltage: str) -> str:
    """The expression for the pH that an ideal electrode shows at a voltage in mV."""
    name = gettext_noop("Tabulated value")
    origin: Origin = {"ref": "", "label": "DOQ-CGCRE-022"}
    faraday = rectangular("table", name, 0.0024, origin)
    draft.input("F", gettext_noop("Faraday constant"), FARADAY, "C/mol", [faraday])
    gas = rectangular("table", name, 0.000015, origin)
    draft.input("R", gettext_noop("Gas constant"), GAS_CONSTANT, "J/(mol·K)", [gas])
    return f"7 - {voltage}*F/(1000*ln(10)*R*{KELVIN_AT_25})"

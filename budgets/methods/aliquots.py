"""Tests that take a measured volume of the sample. A smaller one than usual is a dilution."""

from budgets.engine.messages import gettext_noop
from budgets.methods import forms
from budgets.methods.draft import Draft
from budgets.methods.instruments import Glassware, Volumetric
from budgets.methods.schema import NonNegative, Positive
from budgets.methods.series import precision_term

REFERENCE_VOLUME = forms.setting(
    "reference_volume", gettext_noop("Sample volume for which the LQ and the precision hold"), "mL"
)


class Aliquot(Volumetric):
    pipette: Glassware
    precision: NonNegative | None = None
    reference_volume: Positive | None = None


def aliquot_precision(draft: Draft, data: Aliquot, unit: str) -> str:
    """An end point or a weighing is as unsure in a small aliquot, and weighs more in the result.

    A larger aliquot gains nothing, since the lab has not shown that it would.
    """
    if data.precision is None or data.reference_volume is None:
        return precision_term(draft, data.precision, unit)
    times = max(1.0, data.reference_volume / data.pipette.volume)
    return precision_term(draft, times * data.precision, unit)

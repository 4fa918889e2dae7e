"""Standard weights on a pan. They are fully correlated, so their figures add (cg-18, 7.1.2)."""

import math
from decimal import Decimal
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input
from budgets.engine.problems import refusal
from budgets.engine.sources import Source, rectangular
from budgets.methods.draft import Draft
from budgets.methods.schema import Dof, NonNegative, Positive, Traced
from budgets.methods.series import exact, half_widths
from budgets.methods.weighing import BUOYANCY, DRIFT, relative_buoyancy

# Air within 10 % of 1.2 kg/m³, on steel.
_WORST_BUOYANCY = 1.5e-5
_CERTIFIED = ("value", "expanded_uncertainty", "coverage_factor")


class Weight(Traced):
    nominal: Positive
    tolerance: NonNegative
    drift: NonNegative | None = None
    # Its conventional mass, if it is calibrated.
    value: Positive | None = None
    expanded_uncertainty: NonNegative | None = None
    coverage_factor: Positive | None = None
    dof: Dof | None = None

    @model_validator(mode="after")
    def _certified_or_not(self) -> Self:
        missing = [key for key in _CERTIFIED if getattr(self, key) is None]
        if missing and (len(missing) < len(_CERTIFIED) or self.dof):
            raise refusal(missing[0], "missing", gettext_noop("This is required."))
        nominal = exact(self.nominal)
        if self.value and abs(exact(self.value) - nominal) > nominal / 100:
            template = gettext_noop(
                "A weight's mass, %(value)s g, is over 1 %% from its nominal value. Check the unit."
            )
            raise refusal("value", "far-from-nominal", template, value=self.value)
        return self

    @property
    def likely_drift(self) -> float:
        stand_in = (
            self.tolerance if self.expanded_uncertainty is None else self.expanded_uncertainty
        )
        return stand_in if self.drift is None else self.drift


def _all_alike(weights: list[Weight]) -> list[Weight]:
    if len({weight.value is None for weight in weights}) > 1:
        template = gettext_noop("Give a certificate for every weight, or for none.")
        raise refusal("", "partly-certified", template)
    return weights


Weights = Annotated[list[Weight], Field(max_length=100), AfterValidator(_all_alike)]


def add_weights(
    draft: Draft,
    weights: list[Weight],
    adjusted: bool,
    temperature_span: float | None,
    convection: float | None,
) -> Input:
    """As M. With no weights it is exactly zero."""
    label = gettext_noop("Mass of the weights")
    if not weights:
        return draft.input("M", label, 0.0, "g")
    load = math.fsum(weight.nominal for weight in weights)
    tolerance = math.fsum(weight.tolerance for weight in weights)
    drift = math.fsum(weight.likely_drift for weight in weights)
    sources = [
        _of_certificates(weights, tolerance),
        rectangular("drift", DRIFT, drift, weights[0].traced_to),
        *half_widths(("convection", gettext_noop("Convection"), convection)),
        _buoyancy(load, tolerance, adjusted, temperature_span),
    ]
    mass = sum((exact(weight.value or weight.nominal) for weight in weights), Decimal(0))
    return draft.input("M", label, float(mass), "g", sources)


def _of_certificates(weights: list[Weight], tolerance: float) -> Source:
    origin = weights[0].traced_to
    if weights[0].value is None:
        return rectangular("tolerance", gettext_noop("Tolerance"), tolerance, origin)
    size = math.fsum((w.expanded_uncertainty or 0) / (w.coverage_factor or 1) for w in weights)
    dof = min(weight.dof or math.inf for weight in weights)
    return Source("certificate", gettext_noop("Certificate"), size, dof=dof, origin=origin)


def _buoyancy(load: float, tolerance: float, adjusted: bool, span: float | None) -> Source:
    if span is not None:
        size = relative_buoyancy(span) * load + tolerance / (4 * math.sqrt(3))
        return Source("buoyancy", BUOYANCY, size)
    of_air = 0 if adjusted else _WORST_BUOYANCY * load
    return rectangular("buoyancy", BUOYANCY, of_air + tolerance / 4)

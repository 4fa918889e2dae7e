"""Biochemical oxygen demand by dilution, as in Standard Methods 5210 B."""

from decimal import Decimal
from typing import Annotated

import pydantic

from budgets.engine.checks import brief
from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import deviation, note, refusal, warning
from budgets.engine.sources import mean, rectangular, scatter
from budgets.methods import forms
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Form
from budgets.methods.instruments import Instrument, add_reading
from budgets.methods.method import Method, Settings
from budgets.methods.schema import Data, NonNegative, Positive, Reading, Series
from budgets.methods.series import check_count, floats, precision_term

UNIT = "mg/L"
# In mg/L, as the meter shows them.
LEAST_DEPLETION, LEAST_RESIDUAL = Decimal(2), Decimal(1)
MOST_BLANK_DEPLETION = Decimal("0.2")
# More than a meter wanders in five days.
GAIN = Decimal("0.5")
# Between the highest and the lowest bottle, as a fraction of their mean.
MOST_DISAGREEMENT = 0.3

_INITIAL = gettext_noop("Initial dissolved oxygen")
_FINAL = gettext_noop("Final dissolved oxygen")
_SEED = gettext_noop("Oxygen taken up by the seed in one bottle")
_BOTTLE = gettext_noop("Volume of the bottle")
_TOLERANCE = gettext_noop("Tolerance")
_DEMAND = gettext_noop("Biochemical oxygen demand")


class Bottle(Data):
    # Of the sample, in mL. After a first dilution, the volume of original sample that it holds.
    volume: Positive
    initial: Reading
    final: Reading

    @property
    def depletion(self) -> Decimal:
        return self.initial - self.final


class OxygenDemand(Data):
    bottles: Annotated[list[Bottle], pydantic.Field(min_length=1, max_length=100)]
    meter: Instrument
    seed: Series | None = None
    blank_depletion: Reading | None = None
    bottle_volume: Positive = 300
    # Half-widths, in mL and in % of the sample's volume.
    bottle_tolerance: NonNegative = 3
    volume_tolerance: NonNegative = 1
    precision: NonNegative | None = None


def build(data: OxygenDemand, draft: Draft) -> Quantity:
    """The mean of the bottles that count, written so that the meter enters once for each day.

    A bottle weighs in that mean by its dilution, so V is the harmonic mean of the volumes.
    """
    _check_bottles(draft, data)
    bottles = _counted(draft, data)
    weights = [1 / bottle.volume for bottle in bottles]
    for symbol, label, key in (("D_0", _INITIAL, "initial"), ("D_5", _FINAL, "final")):
        readings = [float(getattr(bottle, key)) for bottle in bottles]
        at = _weighted_mean(readings, weights)
        add_reading(draft, symbol, label, data.meter, at, UNIT, "meter")
    seed = floats(data.seed or [Decimal(0)])
    draft.input("s", _SEED, mean(seed), UNIT, scatter(seed))
    tolerance = rectangular("tolerance", _TOLERANCE, data.bottle_tolerance)
    draft.input("V_b", _BOTTLE, data.bottle_volume, "mL", [tolerance])
    volume = 1 / mean(weights)
    tolerance = rectangular("tolerance", _TOLERANCE, volume * data.volume_tolerance / 100)
    draft.input("V", forms.SAMPLE_VOLUME, volume, "mL", [tolerance])
    demands = [_demand(data, bottle) for bottle in bottles]
    draft.input("δ", gettext_noop("Agreement of the bottles"), 0.0, UNIT, scatter(demands))
    equation = "c = (D_0 - D_5 - s)*V_b/V + δ" + precision_term(draft, data.precision, UNIT)
    draft.non_negative = True
    if bottles[0].depletion >= LEAST_DEPLETION:
        draft.replicates = demands
        _check_agreement(draft, data, demands)
    return draft.define(equation, _DEMAND, UNIT)


def _weighted_mean(values: list[float], weights: list[float]) -> float:
    pairs = zip(values, weights, strict=True)
    return values[0] + sum((value - values[0]) * weight for value, weight in pairs) / sum(weights)


def _demand(data: OxygenDemand, bottle: Bottle) -> float:
    seed = mean(floats(data.seed)) if data.seed else 0
    return (float(bottle.depletion) - seed) * data.bottle_volume / bottle.volume


def _check_bottles(draft: Draft, data: OxygenDemand) -> None:
    check_count(draft, len(data.bottles), "bottles")
    for place, bottle in enumerate(data.bottles):
        if bottle.volume > data.bottle_volume:
            template = gettext_noop("The bottle holds only %(volume)s mL.")
            path = draft.at("bottles", place, "volume")
            raise refusal(path, "conflict", template, volume=data.bottle_volume)
        for key in ("initial", "final"):
            if getattr(bottle, key) < 0:
                template = gettext_noop("Give a number of at least %(ge)s.")
                raise refusal(draft.at("bottles", place, key), "greater-than-equal", template, ge=0)
        if bottle.depletion < -GAIN:
            template = gettext_noop(
                "Bottle %(number)s has more oxygen at the end than at the start. Check for "
                "swapped readings."
            )
            path = f"bottles.{place}.final"
            draft.find(warning("oxygen-gained", template, path=path, number=place + 1))
    if data.blank_depletion is not None and data.blank_depletion > MOST_BLANK_DEPLETION:
        template = gettext_noop(
            "The dilution water took up %(value)s mg/L of oxygen, over the 0.2 mg/L allowed."
        )
        value = float(data.blank_depletion)
        draft.find(deviation("dilution-water", template, path="blank_depletion", value=value))


def _counted(draft: Draft, data: OxygenDemand) -> list[Bottle]:
    """Those that used 2 mg/L of oxygen and kept 1 mg/L. If none used so much, the least diluted."""
    aerobic = [bottle for bottle in data.bottles if bottle.final >= LEAST_RESIDUAL]
    if valid := [bottle for bottle in aerobic if bottle.depletion >= LEAST_DEPLETION]:
        others = [str(at) for at, bottle in enumerate(data.bottles, 1) if bottle not in valid]
        if others:
            template = gettext_noop(
                "Bottles not counted, as they used under 2 mg/L of oxygen or kept under 1 mg/L: "
                "%(numbers)s."
            )
            draft.find(note("bottles-not-counted", template, path="bottles", numbers=others))
        return valid
    if spent := [bottle for bottle in data.bottles if bottle.final < LEAST_RESIDUAL]:
        template = gettext_noop(
            "No bottle both used 2 mg/L of oxygen and kept 1 mg/L. The demand is above %(least)s "
            "mg/L, and has no value or uncertainty. Repeat with other volumes."
        )
        least = brief(max(_demand(data, bottle) for bottle in spent))
        raise refusal(draft.at("bottles"), "no-valid-bottle", template, least=least)
    most = max(bottle.volume for bottle in aerobic)
    limit = float(LEAST_DEPLETION) * data.bottle_volume / most
    label = gettext_noop("Least demand that these bottles can show")
    draft.show(quantification_limit=draft.input("L", label, limit, UNIT))
    template = gettext_noop(
        "No bottle used 2 mg/L of oxygen, so the demand is under %(limit)s mg/L."
    )
    draft.find(note("little-depletion", template, path="bottles", limit=brief(limit)))
    return [bottle for bottle in aerobic if bottle.volume == most]


def _check_agreement(draft: Draft, data: OxygenDemand, demands: list[float]) -> None:
    low, high = min(demands), max(demands)
    if high - low > MOST_DISAGREEMENT * abs(high + low) / 2:
        template = gettext_noop(
            "The bottles give from %(low)s to %(high)s mg/L, over 30 %% apart. Check the "
            "readings, and whether the sample is toxic."
        )
        figures = {"low": brief(low), "high": brief(high)}
        draft.find(deviation("bottles-disagree", template, path="bottles", **figures))
    if len(demands) == 1 and data.precision is None:
        template = gettext_noop(
            "Only one bottle counts, so U holds no scatter. Give the procedure a precision."
        )
        draft.find(warning("one-bottle", template, path="bottles"))


def form(settings: Settings, setup: str) -> Form:
    meter = gettext_noop("Oxygen meter")
    blank = gettext_noop("Oxygen taken up by the dilution water")
    bottle_tolerance = gettext_noop("Tolerance of the bottle")
    volume_tolerance = gettext_noop("Tolerance of the sample's volume")
    fields = (
        Field("bottles.*.volume", "series", forms.SAMPLE_VOLUME, "mL", "row", span=(0.001, 300)),
        Field("bottles.*.initial", "series", _INITIAL, UNIT, "row", span=(0, 20)),
        Field("bottles.*.final", "series", _FINAL, UNIT, "row", span=(0, 20)),
        Field(
            "meter", "instrument", meter, UNIT, instrument_kinds=("other",), at="bottles.*.initial"
        ),
        Field("seed", "series", _SEED, UNIT, required=False, span=(0, 20)),
        Field("blank_depletion", "number", blank, UNIT, required=False, span=(-1, 20)),
        forms.setting("bottle_volume", _BOTTLE, "mL", "300"),
        forms.setting("bottle_tolerance", bottle_tolerance, "mL", "3"),
        forms.setting("volume_tolerance", volume_tolerance, "%", "1"),
        forms.precision(UNIT),
    )
    return forms.make_form(fields, settings, UNIT)


METHODS = (Method("oxygen-demand", _DEMAND, "test", OxygenDemand, build, form),)

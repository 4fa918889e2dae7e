"""The kinds of instrument: the units each works in, and the figures that make sense for it."""

from dataclasses import dataclass

from django.db import models
from django.utils.translation import gettext_lazy as _


class InstrumentKind(models.TextChoices):
    BALANCE = "balance", _("Balance")
    BURETTE = "burette", _("Burette")
    PIPETTE = "pipette", _("Pipette")
    FLASK = "flask", _("Volumetric flask")
    CONDUCTIVITY_METER = "conductivity_meter", _("Conductivity meter")
    PH_METER = "ph_meter", _("pH meter")
    THERMOMETER = "thermometer", _("Thermometer")
    VOLTAGE_SOURCE = "voltage_source", _("Voltage source")
    SIMULATOR = "simulator", _("pH/mV simulator")
    MULTIMETER = "multimeter", _("Multimeter")
    DECADE = "decade", _("Resistance decade")
    PHOTOMETER = "photometer", _("Photometer or turbidimeter")
    WEIGHTS = "weights", _("Set of weights")
    BAROMETER = "barometer", _("Barometer")
    HYGROMETER = "hygrometer", _("Hygrometer")
    CHAMBER = "chamber", _("Oven, incubator or refrigerator")
    OTHER = "other", _("Other instrument")


# Their certificates' U grows with the value, a thousandfold from the first point to the last.
CALIBRATED_OVER_DECADES = (
    InstrumentKind.BALANCE,
    InstrumentKind.CONDUCTIVITY_METER,
    InstrumentKind.DECADE,
    InstrumentKind.PHOTOMETER,
)


@dataclass(frozen=True)
class Profile:
    units: tuple[str, ...]  # Empty where any unit will do.
    figures: tuple[str, ...]
    further_units: tuple[str, ...] = ()
    has_ranges: bool = False
    # It supplies a set value, as a pipette or a decade does, and the calibration measures that.
    is_measure: bool = False


_COMMON = ("tolerance", "drift", "standard_uncertainty", "acceptance_limit")
_FIXED_VOLUME = ("nominal_volume", *_COMMON)
_SCALE = ("range_from", "range_to", "resolution", *_COMMON, "ignore_below")
# What a balance's uncertainty in use and its minimum weight depend on.
IN_USE = ("temperature_span", "temperature_coefficient", "weighing_requirement", "safety_factor")

PROFILES: dict[str, Profile] = {
    InstrumentKind.BALANCE: Profile(
        ("g", "mg", "kg"), (*_SCALE, "eccentricity", *IN_USE), has_ranges=True
    ),
    InstrumentKind.BURETTE: Profile(("mL",), _SCALE, is_measure=True),
    InstrumentKind.PIPETTE: Profile(("mL", "µL"), _FIXED_VOLUME, is_measure=True),
    InstrumentKind.FLASK: Profile(("mL", "L"), _FIXED_VOLUME, is_measure=True),
    InstrumentKind.CONDUCTIVITY_METER: Profile(
        ("µS/cm", "mS/cm"), _SCALE, ("°C",), has_ranges=True
    ),
    InstrumentKind.PH_METER: Profile(("pH", "mV"), _SCALE, ("pH", "mV", "°C"), has_ranges=True),
    InstrumentKind.THERMOMETER: Profile(("°C",), _SCALE),
    InstrumentKind.VOLTAGE_SOURCE: Profile(("mV", "V"), _SCALE, has_ranges=True, is_measure=True),
    InstrumentKind.SIMULATOR: Profile(("mV", "pH"), _SCALE, ("mV", "pH"), is_measure=True),
    InstrumentKind.MULTIMETER: Profile(("mV", "V", "Ω"), _SCALE, ("mV", "Ω"), has_ranges=True),
    InstrumentKind.DECADE: Profile(("Ω", "kΩ"), _SCALE, is_measure=True),
    InstrumentKind.PHOTOMETER: Profile((), _SCALE, has_ranges=True),
    InstrumentKind.WEIGHTS: Profile(("g", "mg", "kg"), ("accuracy_class",), is_measure=True),
    InstrumentKind.BAROMETER: Profile(("hPa", "kPa"), _SCALE, ("°C", "%")),
    InstrumentKind.HYGROMETER: Profile(("%",), _SCALE, ("°C",)),
    InstrumentKind.CHAMBER: Profile(("°C",), _SCALE, is_measure=True),
    InstrumentKind.OTHER: Profile((), (*_SCALE, "eccentricity"), has_ranges=True),
}

"""From a routine check's one or two readings to its error and U. Nothing is saved here."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.engine.format import Json
from budgets.engine.rounding import round_like
from budgets.engine.units import convert
from budgets.methods.entry import Field
from budgets.methods.evaluation import evaluate
from budgets.methods.series import exact
from budgets.snapshot.resources import Resource, instrument_resource, material_resource, text
from budgets.snapshot.statements import intermediate
from budgets.snapshot.wording import sentence
from instruments.models import Instrument, IntermediateCheck, RoutineCheck
from instruments.validity import last_calibration
from laboratory.canonical import canonical_json
from laboratory.errors import Refused

# In g/mL. It covers a laboratory from sea level to about 2000 m, so no barometer is read.
USUAL_AIR = {"value": "0.0011", "expanded_uncertainty": "0.00016", "coverage_factor": "2"}
# One reading is all that a check takes, so the engine's other findings do not apply.
WORTH_NOTING = ("outside-calibrated-range", "below-minimum-weight")
CERTIFIED = ("value", "expanded_uncertainty", "coverage_factor", "dof", "origin")


@dataclass(frozen=True)
class Entry:
    routine: RoutineCheck
    # What the instrument shows, the mass of water, or the thermometer in a chamber.
    reading: Decimal
    # The water's temperature, or the standard thermometer's reading.
    second: Decimal | None = None


def measure(entry: Entry, day: date) -> IntermediateCheck:
    """Refuses a standard that is not fit for use on that day."""
    routine, unit = entry.routine, entry.routine.instrument.unit
    request = _volume(entry, day) if routine.way == "volume" else _difference(entry, day)
    result = evaluate(request)
    if "errors" in result:
        raise Refused(sentence(result["errors"][0]), code=result["errors"][0]["code"])
    reference = intermediate(result, "reference")
    assert reference is not None
    own = "mL" if routine.way == "volume" else unit
    expanded = text(convert(Decimal(result["reported"]["expanded_uncertainty"]), own, unit))
    value = float(convert(exact(reference["value"]), own, unit))
    noted = [found for found in result["findings"] if found["code"] in WORTH_NOTING]
    return IntermediateCheck(
        instrument=routine.instrument,
        routine=routine,
        checked_on=day,
        standard=routine.against[:200],
        unit=unit,
        reference_value=Decimal(round_like(value, expanded)),
        indication=routine.point if routine.way in ("volume", "chamber") else entry.reading,
        expanded_uncertainty=Decimal(expanded),
        limit=routine.limit,
        request=canonical_json(request),
        notes=" ".join(map(sentence, noted)),
    )


def _fit(resource: Resource) -> Resource:
    if resource.findings:
        raise Refused(sentence(resource.findings[0]), code=resource.findings[0]["code"])
    return resource


def _standard(instrument: Instrument | None, unit: str, day: date) -> Resource:
    assert instrument is not None
    return _fit(instrument_resource(instrument, Field("", "instrument", "", unit), day, "correct"))


def _volume(entry: Entry, day: date) -> Json:
    routine = entry.routine
    assert routine.point is not None
    data = {
        "nominal": text(convert(routine.point, routine.instrument.unit, "mL")),
        "readings": [text(entry.reading)],
        "temperatures": [text(entry.second)],
        "balance": _standard(routine.standard, "g", day).figures,
        "thermometer": _standard(routine.thermometer, "°C", day).figures,
        "air": USUAL_AIR,
    }
    return {"method": "gravimetric-volume", "data": data}


def _difference(entry: Entry, day: date) -> Json:
    inputs = [
        {"symbol": "I", **_indication(entry, day)},
        {"symbol": "R", **_reference(entry, day)},
    ]
    equations = ["reference = R", "E = I - reference"]
    return {"method": "model", "data": {"measurand": "E", "equations": equations, "inputs": inputs}}


def _indication(entry: Entry, day: date) -> Json:
    """As shown, with no correction: it is the instrument that is being checked."""
    routine, instrument = entry.routine, entry.routine.instrument
    if routine.way == "chamber":
        return {"value": text(routine.point)}
    shown: Json = {"value": text(entry.reading)}
    if resolution := instrument.resolution_at(entry.reading):
        shown["instrument"] = {"resolution": text(resolution)}
    certificate = last_calibration(instrument, day)
    if certificate and certificate.repeatability:
        size = text(certificate.repeatability)
        shown["sources"] = [{"name": "Repeatability", "standard_uncertainty": size, "type": "A"}]
    return shown


def _reference(entry: Entry, day: date) -> Json:
    routine, unit = entry.routine, entry.routine.instrument.unit
    if routine.material:
        slot = Field("", "standard", "", unit)
        return {"standard": _fit(material_resource(routine.material, slot, day)).figures}
    if routine.way == "weight":
        return {"standard": check_weight(routine, day)}
    reading = entry.reading if routine.way == "chamber" else entry.second
    return {"value": text(reading), "instrument": _standard(routine.standard, "°C", day).figures}


def check_weight(routine: RoutineCheck, day: date) -> Json:
    """As a certified value, in the balance's unit. Of twins, the one with no marking."""
    unit, weights = routine.instrument.unit, _standard(routine.standard, "g", day)
    load = convert(routine.point or Decimal(0), unit, "g")
    weight = next((each for each in weights.weights if each.nominal == load), None)
    if weight is None:
        raise Refused(
            _("That set has no single weight of this value."), code="invalid", field="point"
        )
    figures = {key: weight.figures[key] for key in CERTIFIED if key in weight.figures}
    for key in ("value", "expanded_uncertainty"):
        figures[key] = text(convert(Decimal(figures[key]), "g", unit))
    return figures

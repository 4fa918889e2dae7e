"""The density of air, given or from the room's conditions (EURAMET cg-18, appendix A)."""

from typing import Annotated

from pydantic import Discriminator, Tag

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Quantity
from budgets.engine.problems import note
from budgets.engine.sources import Source
from budgets.methods.draft import Draft
from budgets.methods.entry import Field
from budgets.methods.instruments import Instrument, add_reading
from budgets.methods.schema import Certified, Data, Number, require_within

DENSITY = gettext_noop("Density of the air")
TEMPERATURE = gettext_noop("Air temperature")
PRESSURE = gettext_noop("Air pressure")
HUMIDITY = gettext_noop("Relative humidity")
FORMULA = gettext_noop("Formula")


class Read(Instrument):
    """An instrument with what it showed."""

    reading: Number


def _kind_of_condition(given: object) -> str:
    return "<read>" if isinstance(given, dict) and "reading" in given else "<certified>"


Condition = Annotated[
    Annotated[Certified, Tag("<certified>")] | Annotated[Read, Tag("<read>")],
    Discriminator(_kind_of_condition),
]


class Conditions(Data):
    temperature: Condition
    pressure: Condition
    humidity: Condition


def _kind_of_air(given: object) -> str:
    is_measured = isinstance(given, dict) and given.keys() & Conditions.model_fields.keys()
    return "<conditions>" if is_measured else "<density>"


Air = Annotated[
    Annotated[Certified, Tag("<density>")] | Annotated[Conditions, Tag("<conditions>")],
    Discriminator(_kind_of_air),
]


def as_given(condition: Certified | Read) -> float:
    return condition.reading if isinstance(condition, Read) else condition.value


def add_air_density(draft: Draft, air: Certified | Conditions) -> Quantity:
    """As ρ_A, in g/mL."""
    density: Quantity
    if isinstance(air, Certified):
        density = draft.input("ρ_A", DENSITY, air.value, "g/mL", [air.source(air.traced_to)])
    else:
        density = _from_conditions(draft, air)
    require_within(draft.at("air"), density.value, 0.0006, 0.0014)
    return density


def _from_conditions(draft: Draft, air: Conditions) -> Quantity:
    temperature, humidity = as_given(air.temperature), as_given(air.humidity)
    require_within(draft.at("air.temperature"), temperature, -50, 100)
    require_within(draft.at("air.pressure"), as_given(air.pressure), 600, 1100)
    require_within(draft.at("air.humidity"), humidity, 0, 100)
    if not (15 <= temperature <= 27 and 20 <= humidity <= 80):
        template = gettext_noop(
            "The formula for the air's density is stated for 15 to 27 °C and 20 to 80 %% of "
            "humidity. The air was at %(temperature)s °C and %(humidity)s %%."
        )
        figures = {"temperature": temperature, "humidity": humidity}
        draft.find(note("air-outside-formula", template, path="air", **figures))
    draft.show(
        air_temperature=_add(draft, "t_A", TEMPERATURE, air.temperature, "°C", "air.temperature"),
        air_pressure=_add(draft, "p", PRESSURE, air.pressure, "hPa", "air.pressure"),
        air_humidity=_add(draft, "h", HUMIDITY, air.humidity, "%", "air.humidity"),
    )
    draft.input("δ_A", DENSITY, 0.0, "", [Source("formula", FORMULA, 2.4e-4)])
    equation = "ρ_A = (0.34848*p - 0.009*h*exp(0.061*t_A))/(1000*(273.15 + t_A))*(1 + δ_A)"
    return draft.define(equation, DENSITY, "g/mL")


def _add(
    draft: Draft, symbol: str, label: str, given: Certified | Read, unit: str, path: str
) -> Quantity:
    if isinstance(given, Read):
        return add_reading(draft, symbol, label, given, given.reading, unit, path)
    return draft.input(symbol, label, given.value, unit, [given.source(given.traced_to)])


def air_fields() -> list[Field]:
    """One instrument may serve for all three, if it has a function for each."""
    group, kinds = gettext_noop("Air"), ("thermometer", "barometer", "hygrometer")
    conditions = (
        ("air.temperature", gettext_noop("Air thermometer"), TEMPERATURE, "°C", (0, 50)),
        ("air.pressure", gettext_noop("Barometer"), PRESSURE, "hPa", (600, 1100)),
        ("air.humidity", gettext_noop("Hygrometer"), HUMIDITY, "%", (0, 100)),
    )
    fields = []
    for path, instrument, label, unit, span in conditions:
        at = f"{path}.reading"
        fields += [
            Field(path, "instrument", instrument, unit, group=group, instrument_kinds=kinds, at=at),
            Field(at, "number", label, unit, group=group, span=span),
        ]
    return fields

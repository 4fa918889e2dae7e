"""The bath at 25 °C of a calibration with reference materials, and its thermometer."""

from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Decimal
from typing import Annotated, Any

from pydantic import Discriminator, Tag

from budgets.engine.messages import gettext_noop
from budgets.engine.model import Input
from budgets.engine.problems import deviation
from budgets.methods.draft import Draft
from budgets.methods.entry import Field, Scope
from budgets.methods.instruments import Instrument, add_reading
from budgets.methods.schema import Cert, Traced

BATH = 25
_LIMIT = Decimal("0.1")
_THERMOMETER = gettext_noop("Reference thermometer")
THERMOMETER_FIELD = Field(
    "thermometer", "instrument", _THERMOMETER, "°C", instrument_kinds=("thermometer",)
)


class CertifiedThermometer(Cert, Traced):
    pass


def _kind(value: object) -> str:
    is_cert = isinstance(value, dict) and not value.keys().isdisjoint(Cert.model_fields)
    return "<cert>" if is_cert else "<instrument>"


Thermometer = Annotated[
    Annotated[CertifiedThermometer, Tag("<cert>")] | Annotated[Instrument, Tag("<instrument>")],
    Discriminator(_kind),
]


def add_thermometer(draft: Draft, symbol: str, thermometer: Thermometer) -> Input:
    """A deviation of value zero, with the thermometer's sources at 25 °C."""
    if isinstance(thermometer, CertifiedThermometer):
        source = thermometer.source(thermometer.traced_to)
        return draft.input(symbol, _THERMOMETER, 0.0, "°C", [source])
    item = add_reading(draft, symbol, _THERMOMETER, thermometer, BATH, "°C", "thermometer")
    item.value = 0.0
    return item


def correction(thermometer: Thermometer) -> float:
    """What to add to a reading near 25 °C. It is zero unless the errors are to be corrected."""
    return thermometer.at(BATH)[0] - BATH if isinstance(thermometer, Instrument) else 0.0


def check_bath(
    draft: Draft, temperatures: Sequence[Decimal], thermometer: Thermometer, path: str
) -> None:
    """Readings are judged corrected, and no finer than they were read."""
    shift = Decimal(f"{correction(thermometer):.9f}")
    for place, reading in enumerate(temperatures):
        decimals = max(1, -int(reading.as_tuple().exponent))
        corrected = reading + shift.scaleb(decimals).to_integral(ROUND_HALF_EVEN).scaleb(-decimals)
        if abs(corrected - BATH) <= _LIMIT:
            continue
        template = gettext_noop(
            "The bath was at %(temperature)s °C, outside 25.0 ± 0.1 °C. Let it settle and "
            "measure again."
        )
        if corrected != reading:
            template = gettext_noop(
                "Corrected for the thermometer's error, the bath was at %(temperature)s °C, "
                "outside 25.0 ± 0.1 °C. Let it settle and measure again."
            )
        path = f"{path}.{place}"
        draft.find(deviation("bath-temperature", template, path=path, temperature=float(corrected)))
        return


def temperature_fields(prefix: str, scope: Scope, **more: Any) -> list[Field]:
    """The reference thermometer's readings, and the customer's sensor's beside them."""
    shared = {"unit": "°C", "scope": scope, "span": (0, 100), **more}
    return [
        Field(
            f"{prefix}temperatures",
            "series",
            gettext_noop("Temperature, reference thermometer"),
            **shared,
        ),
        Field(
            f"{prefix}sensor_temperatures",
            "series",
            gettext_noop("Temperature, customer's sensor"),
            **{**shared, "required": False, "sent": False},
        ),
    ]

"""What the built-in procedures are written with."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

GUIDE = "DOQ-CGCRE-022, rev. 03"
SMEWW = "SMEWW, 23ª ed., "
AS_CARBONATE = "mg CaCO₃/L"
# A laboratory at (20 ± 2) °C, as Michelin and Amaral's.
ROOM = {"temperature_range": "2"}
FIXED_K = {"coverage_factor": Decimal(2)}

Stage = dict[str, Any]


@dataclass(frozen=True)
class Builtin:
    code: str
    name: str
    english_name: str
    reference: str
    stages: list[Stage]
    instructions: str = ""
    english_instructions: str = ""
    options: dict[str, Any] = field(default_factory=dict)


def titration(method: str, titrant: str, setup: str = "", **settings: str) -> list[Stage]:
    stage = {"method": method, "setup": setup, "settings": settings | ROOM}
    return [stage | {"solutions_from": {"titrant": titrant}}]

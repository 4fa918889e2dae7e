"""Starter specifications for water in Brazil.

They were not checked against the regulations' official text. So each names its source, and becomes
a specification only when a manager has checked it against the regulation in force.
"""

from dataclasses import dataclass
from decimal import Decimal

from laboratory.models import Limit
from samples.models import FurtherLimit, Water

AS_NITROGEN = "mg N/L"
UNITS = {
    "PH": "pH",
    "TURBIDEZ": "NTU",
    "COR-A": "uH",
    "COR-V": "uH",
    "DUREZA": "mg CaCO₃/L",
    "NITRATO": AS_NITROGEN,
    "NITRITO": AS_NITROGEN,
    "AMONIA": AS_NITROGEN,
    "TEMP": "°C",
}
PH_BANDS = (Decimal("7.5"), Decimal("8.0"), Decimal("8.5"), None)


@dataclass(frozen=True)
class Starter:
    key: str
    name: str
    # By procedure: a maximum, "low..high", or "low.." for a minimum.
    figures: dict[str, str]
    # For each of `PH_BANDS`, and for each kind of `Water`.
    ammonia: str = ""
    phosphorus: str = ""
    summed: tuple[str, ...] = ()

    def limits(self) -> list[Limit]:
        limits = []
        for code, figures in self.figures.items():
            lower, _dots, upper = figures.rpartition("..")
            limit = Limit(procedure_code=code, unit=_unit(code))
            limit.lower = Decimal(lower) if lower else None
            limit.upper = Decimal(upper) if upper else None
            limits.append(limit)
        return limits

    def further_limits(self) -> list[FurtherLimit]:
        by_ph = zip(PH_BANDS, self.ammonia.split(), strict=False)
        by_water = zip(Water.values, self.phosphorus.split(), strict=False)
        return [
            *(_further("AMONIA", FurtherLimit.Case.PH, upper, ph) for ph, upper in by_ph),
            *(_further("FOSFORO-T", water, upper) for water, upper in by_water),
            *(_further(code, FurtherLimit.Case.SUM, self.figures[code]) for code in self.summed),
        ]


def _unit(code: str) -> str:
    return UNITS.get(code, "mg/L")


def _further(code: str, case: str, upper: str, ph: Decimal | None = None) -> FurtherLimit:
    return FurtherLimit(
        procedure_code=code, case=case, upper=Decimal(upper), ph_up_to=ph, unit=_unit(code)
    )


_SALTS = {"SDT": "500", "CLORETO": "250", "SULFATO": "250", "NITRATO": "10", "NITRITO": "1"}
_FRESH_WATER = {"PH": "6.0..9.0", **_SALTS, "FLUORETO": "1.4"}

STARTERS = {
    starter.key: starter
    for starter in (
        Starter(
            "drinking-water",
            "Portaria GM/MS 888/2021, água potável",
            {
                "TURBIDEZ": "5",
                "COR-A": "15",
                **_SALTS,
                "DUREZA": "300",
                "FLUORETO": "1.5",
                "AMONIA": "1.2",
                "FERRO-T": "0.3",
                "CLORO-L": "0.2..5",
            },
            summed=("NITRATO", "NITRITO"),
        ),
        Starter(
            "class-1",
            "CONAMA 357/2005, água doce, classe 1",
            {**_FRESH_WATER, "TURBIDEZ": "40", "FERRO-D": "0.3", "OD": "6..", "DBO": "3"},
            ammonia="3.7 2.0 1.0 0.5",
            phosphorus="0.020 0.025 0.1",
        ),
        Starter(
            "class-2",
            "CONAMA 357/2005, água doce, classe 2",
            {
                **_FRESH_WATER,
                "TURBIDEZ": "100",
                "COR-V": "75",
                "FERRO-D": "0.3",
                "OD": "5..",
                "DBO": "5",
            },
            ammonia="3.7 2.0 1.0 0.5",
            phosphorus="0.030 0.050 0.1",
        ),
        Starter(
            "class-3",
            "CONAMA 357/2005, água doce, classe 3",
            {
                **_FRESH_WATER,
                "TURBIDEZ": "100",
                "COR-V": "75",
                "FERRO-D": "5",
                "OD": "4..",
                "DBO": "10",
            },
            ammonia="13.3 5.6 2.2 1.0",
            phosphorus="0.05 0.075 0.15",
        ),
        Starter(
            "effluents",
            "CONAMA 430/2011, art. 16, efluentes",
            # The temperature must be under 40 °C, and a limit includes its own value.
            {"PH": "5..9", "TEMP": "39.9", "FLUORETO": "10", "AMONIA": "20", "FERRO-D": "15"},
        ),
    )
}

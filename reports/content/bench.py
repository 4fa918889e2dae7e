"""What a certificate of a vessel or a balance states besides its errors."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import fmean

from django.utils.translation import gettext_noop

from budgets.engine.rounding import report, significant
from budgets.engine.units import convert
from budgets.methods.series import exact
from budgets.snapshot.format import EvaluatedRow, StageData
from budgets.snapshot.resources import text
from budgets.snapshot.statements import intermediate
from laboratory.models import Part
from reports.content.format import Characteristic, Spread

# By the intermediate's symbol: the decimals that each is stated with.
CONDITIONS = {"water_temperature": 1, "air_temperature": 1, "air_pressure": 0, "air_humidity": 0}


def spread_of(stage: StageData, row: EvaluatedRow) -> Spread | None:
    result = row["result"]
    if stage["part"] != Part.VOLUME or "standard_deviation" not in result:
        return None
    deviation = result["standard_deviation"]
    in_row_unit = convert(exact(deviation), stage["unit"], row["unit"])
    return {
        "standard_deviation": _two_digits(float(in_row_unit)),
        "percent": _two_digits(100 * deviation / result["value"]),
    }


def _two_digits(number: float) -> str:
    return report(0, number, 1)["expanded_uncertainty"] if number else "0"


def _plain(symbol: str, label: str, value: str, unit: str) -> Characteristic:
    return {
        "symbol": symbol,
        "label": label,
        "value": value,
        "unit": unit,
        "expanded_uncertainty": None,
        "coverage_factor": "",
        "dof": None,
    }


def bench_facts(stage: StageData, rows: list[EvaluatedRow]) -> list[Characteristic]:
    if stage["part"] == Part.VOLUME:
        return list(_conditions(rows))
    # The last row is the highest load, whose resolution is the coarsest.
    data = rows[-1]["request"]["data"]
    if "resolution" not in data or stage["part"] not in (Part.MASS, Part.TEMPERATURE):
        return []
    resolution = _plain("resolution", gettext_noop("Resolution"), data["resolution"], stage["unit"])
    return [resolution, *(_tests(rows[-1]) if stage["part"] == Part.MASS else [])]


def _conditions(rows: list[EvaluatedRow]) -> Iterator[Characteristic]:
    reference = rows[0]["request"]["data"]["reference_temperature"]
    yield _plain("reference_temperature", gettext_noop("Reference temperature"), reference, "°C")
    for symbol, decimals in CONDITIONS.items():
        found = [each for row in rows if (each := intermediate(row["result"], symbol))]
        if found:
            value = fmean(each["value"] for each in found)
            yield _plain(symbol, found[0]["label"], f"{value:.{decimals}f}", found[0]["unit"])


def _tests(row: EvaluatedRow) -> Iterator[Characteristic]:
    data, result = row["request"]["data"], row["result"]
    repeats = [Decimal(each) for each in data["repeatability"]]
    load = significant(float(sum(repeats) / len(repeats)), 3)
    yield _plain("repeatability_load", gettext_noop("Repeatability: load"), load, "g")
    count = gettext_noop("Repeatability: readings")
    yield _plain("repeatability_count", count, str(len(repeats)), "")
    deviation = _two_digits(result["standard_deviation"])
    yield _plain("repeatability", gettext_noop("Repeatability: standard deviation"), deviation, "g")
    if "largest_off_centre" in result:
        load = data["eccentricity"]["load"]
        yield _plain("eccentricity_load", gettext_noop("Eccentricity: load"), load, "g")
        difference = text(exact(result["largest_off_centre"]))
        label = gettext_noop("Eccentricity: largest difference")
        yield _plain("eccentricity", label, difference, "g")

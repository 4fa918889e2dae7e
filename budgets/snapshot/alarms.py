"""What a row's statements make of the engine's findings. False alarms teach people to click on."""

from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext_noop

from budgets.engine.rounding import report
from budgets.snapshot.findings import finding
from budgets.snapshot.format import EvaluatedRow, Finding, Statement
from budgets.snapshot.quantification import ASSUMED_VOLUME, is_volume_assumed
from budgets.snapshot.roles import ControlRole
from budgets.snapshot.statements import Stating
from laboratory.models import Specification

# Three readings fix a standard deviation only to within half of itself (GUM, table E.1).
MATERIAL_WIDENING = Decimal("1.5")
NEAR_ZERO = ("uncertainty-exceeds-value", "outside-calibrated-range", "outside-range")


def is_false_alarm(
    found: Finding, row: EvaluatedRow, stating: Stating, specification: Specification | None
) -> bool:
    if (
        row["control"]
        and row["control"]["role"] == ControlRole.BLANK
        and found["code"] in NEAR_ZERO
    ):
        # A blank is judged on its chart.
        return True
    if found["code"] == "far-below-zero":
        return not stating.is_impossible(row)
    if found["code"] == "uncertainty-exceeds-value":
        # Near zero U always exceeds the value, and "< LQ" states neither.
        return bool(row["statements"][0]["below_limit"]) or stating.is_impossible(row)
    if found["code"] == "outside-calibrated-range" and row["statements"][0]["below_limit"]:
        return _is_limit_calibrated(found, row, stating) and not stating.is_impossible(row)
    if found["code"] == "monte-carlo-disagrees" and found["level"] == "note":
        return not _simulation_matters(row, stating, specification)
    return False


def _is_limit_calibrated(found: Finding, row: EvaluatedRow, stating: Stating) -> bool:
    """To state "< LQ" needs a calibration at the LQ, and none below it."""
    data, limit = row["request"]["data"], stating.undiluted_limit
    if limit and found["path"] == "readings" and "points" in data:
        levels = [point["concentration"] for point in data["points"]]
    elif limit and found["path"] == "meter" and "readings" in data:
        levels = [point["value"] for point in data["meter"]["points"]]
    else:
        return False
    return min(map(Decimal, levels)) <= limit <= max(map(Decimal, levels))


def _simulation_matters(
    row: EvaluatedRow, stating: Stating, specification: Specification | None
) -> bool:
    """Whether its interval would give another verdict, or a U that is really another."""
    result = row["result"]
    low, high = result["monte_carlo"]["interval"]
    wide = (high - low) / 2
    simulated: EvaluatedRow = {**row, "result": {**result, "expanded_uncertainty": wide}}
    for stated, other in zip(
        row["statements"], stating.statements(simulated, specification), strict=True
    ):
        if _outcome(stated) != _outcome(other):
            return True
    if not row["statements"][0]["value"]:
        return False
    printed = Decimal(result["reported"]["expanded_uncertainty"])
    widened = Decimal(report(0, wide, 1)["expanded_uncertainty"])
    return widened >= printed * MATERIAL_WIDENING


def _outcome(statement: Statement) -> str:
    return statement["conformity"]["outcome"] if statement["conformity"] else ""


def check_limit(row: EvaluatedRow, stating: Stating) -> Iterator[Finding]:
    if stating.has_foreign_scope_limit:
        template = gettext_noop(
            "The scope gives this test's LQ in a unit that cannot be compared with %(unit)s, so "
            "the result is outside the scope. Correct the scope."
        )
        yield finding("scope-limit-unit", template, level="warning", unit=row["unit"])
    if stating.quantification_limit(row) and is_volume_assumed(row["request"]["data"]):
        template = gettext_noop(
            "The procedure does not say for which sample volume its LQ holds, so it was taken "
            "as %(volume)s mL and the LQ was raised. State that volume in the procedure."
        )
        yield finding("limit-volume-assumed", template, level="warning", volume=ASSUMED_VOLUME)

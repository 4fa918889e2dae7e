"""Evaluates a spreadsheet's rows as a `table`, and sets its own figures beside the result."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import NotRequired, TypedDict

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from budgets.engine.coverage import student_factor
from budgets.engine.format import Error, Evaluation
from budgets.methods.evaluation import evaluate
from budgets.procedures.spreadsheet.reading import Sheet
from budgets.snapshot import Json
from budgets.snapshot.findings import finding, from_engine
from budgets.snapshot.format import Finding
from budgets.snapshot.wording import sentence
from laboratory.errors import Refused

MONTE_CARLO = {"trials": 200_000, "seed": 1}
# A pasted figure lacks the decimals that its cell hid, and so do those it was computed from.
RELATIVE_TOLERANCE = 0.01
# Spreadsheets write infinite degrees of freedom as any large number, and k no longer moves.
MANY_DEGREES = 500
TOTALS = {
    "standard_uncertainty": gettext_noop("Combined standard uncertainty"),
    "dof": gettext_noop("Effective degrees of freedom"),
    "coverage_factor": gettext_noop("Coverage factor"),
    "expanded_uncertainty": gettext_noop("Expanded uncertainty"),
}
OF_A_ROW = {
    "standard": ("standard_uncertainty", gettext_noop("Standard uncertainty")),
    "contribution": ("contribution", gettext_noop("Contribution")),
}


class Compared(TypedDict):
    key: str
    label: str
    # The row's name. A total has none.
    source: NotRequired[str]
    printed: Decimal | None
    computed: float
    differs: bool
    difference: float | None


class Checked(TypedDict):
    result: Evaluation
    comparisons: list[Compared]
    findings: list[Finding]
    is_sound: bool


def check_sheet(sheet: Sheet, measurand: Json) -> Checked:
    """`measurand` is the rest of the table's data: its value and unit.

    U is computed with the spreadsheet's own k, so that a slip in the sums and a doubtful k
    show apart.
    """
    request = {
        "method": "table",
        "data": measurand | {"rows": [line.source for line in sheet.lines]},
        "coverage_factor": sheet.totals.get("coverage_factor"),
        "monte_carlo": MONTE_CARLO,
    }
    result = evaluate(request)
    if "errors" in result:
        raise _refusal(sheet, result["errors"][0])
    dof = result["dof"] or math.inf
    factor = student_factor(dof, result["coverage_probability"])
    computed = {
        "standard_uncertainty": result["standard_uncertainty"],
        "dof": dof,
        "coverage_factor": factor,
        "expanded_uncertainty": result["expanded_uncertainty"],
    }
    totals = [
        _compared(name, label, sheet.totals.get(name), computed[name])
        for name, label in TOTALS.items()
    ]
    rows = list(_of_rows(sheet, result))
    slips = [
        _slip(each)
        for each in rows + totals
        if each["differs"] and each["key"] != "coverage_factor"
    ]
    of_engine = [from_engine(each, each["level"]) for each in result["findings"]]
    findings = [*slips, *sheet.findings, *of_engine]
    return {
        "result": result,
        "comparisons": totals + [each for each in rows if each["differs"]],
        "findings": sorted(findings, key=lambda found: found["level"] == "note"),
        "is_sound": all(found["level"] == "note" for found in findings),
    }


def _refusal(sheet: Sheet, error: Error) -> Refused:
    steps = error["path"].split(".")
    if steps[:2] == ["data", "rows"] and len(steps) > 2:
        line = sheet.lines[int(steps[2])]
        place = _("Row %(row)s") % {"row": line.cell.row + 1}
        return Refused(f"{place}: {sentence(error)}", code=error["code"])
    place = _(TOTALS[error["path"]]) if error["path"] in TOTALS else _("Sources")
    return Refused(f"{place}: {sentence(error)}", code=error["code"])


def _of_rows(sheet: Sheet, result: Evaluation) -> Iterator[Compared]:
    by_input = {row["input"]: row for row in result["rows"]}
    for number, line in enumerate(sheet.lines, 1):
        for role, printed in line.printed.items():
            row = by_input[f"δ{number}"]
            computed = row["standard_uncertainty"] if role == "standard" else row["contribution"]
            compared = _compared(*OF_A_ROW[role], abs(printed), computed or 0.0)
            yield {**compared, "source": line.source["name"]}


def _compared(key: str, label: str, printed: Decimal | None, computed: float) -> Compared:
    differs, difference = False, None
    if printed is not None and not (key == "dof" and min(float(printed), computed) >= MANY_DEGREES):
        last_digit = 10.0 ** int(printed.as_tuple().exponent)
        allowed = max(last_digit, RELATIVE_TOLERANCE * float(printed))
        differs = abs(float(printed) - computed) > allowed
        difference = float(printed) / computed - 1 if 0 < computed < math.inf else None
    return {
        "key": key,
        "label": label,
        "printed": printed,
        "computed": computed,
        "differs": differs,
        "difference": difference,
    }


def _slip(compared: Compared) -> Finding:
    template = gettext_noop(
        "%(what)s: the spreadsheet has %(printed)s, but its own figures give %(computed)s. "
        "Check that cell's formula, and any decimals that the cells hide."
    )
    what = " · ".join(filter(None, [compared.get("source"), _(compared["label"])]))
    figures = {"printed": compared["printed"], "computed": compared["computed"]}
    return finding("spreadsheet-differs", template, level="warning", what=what, **figures)

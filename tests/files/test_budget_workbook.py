"""The layout and the guards. scripts/recalculate_workbooks.py proves the formulas' results."""

import io
import json
from pathlib import Path

import openpyxl
import pytest
from django.urls import reverse

import budgets
from budgets.files.workbook import budget_workbook
from budgets.methods.evaluation import evaluate
from tests.builders import ConductivityBench

pytestmark = pytest.mark.usefixtures("english")


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def table_sheet(name="a", title="Title", **options):
    row = {"name": name, "distribution": "rectangular", "half_width": 0.3, "sensitivity": -2}
    result = evaluate({"method": "table", "data": {"value": 1, "rows": [row]}, **options})
    return opened(budget_workbook(result, title)).active


def test_everything_derived_is_a_formula():
    sheet = table_sheet()
    cells = [sheet[f"{column}17"].value for column in "FHIJK"]
    assert cells == [0.3, "=SQRT(3)", "=F17/H17", -2, "=ABS(J17*I17)"]
    assert sheet["D7"].value == "=SQRT(SUMSQ(K17:K17))"
    assert "TINV" in sheet["D10"].value
    assert (sheet["D11"].value, sheet["D12"].value) == ("=D10", "=D11*D7")


def test_a_fixed_factor_is_a_figure_and_says_so():
    sheet = table_sheet(coverage_factor=2)
    assert sheet["D11"].value == 2
    assert "fixed" in sheet["A11"].value


def test_text_never_becomes_a_formula():
    sheet = table_sheet(name="=1+1", title="=2+2\x07")
    typed = [cell for row in sheet for cell in row if cell.value in ("=1+1", "=2+2")]
    assert len(typed) >= 2
    assert {cell.data_type for cell in typed} == {"s"}


def test_correlations_are_shown_and_enter_the_combined_uncertainty():
    case = Path(budgets.__file__).parent / "cases" / "published" / "gum-h2-resistance.json"
    request = json.loads(case.read_text(encoding="utf-8"))["request"]
    sheet = opened(budget_workbook(evaluate(request), "H.2")).active
    shown = {(row[0], row[1]): row[3] for row in sheet.values}
    assert shown["V", "I"] == pytest.approx(-0.36, abs=0.005)
    assert "+SUM(E" in sheet["D7"].value


def test_an_auditor_downloads_a_budget_but_not_an_unfinished_one(
    analyst, manager, customer, auditor, client_of
):
    worksheet = ConductivityBench(analyst, manager, customer).draft({"A": ["1,1", "1,3"], "B": []})
    finished, unfinished = worksheet.stages.get().measurements.all()
    client = client_of(auditor)
    sheet = opened(client.get(reverse("budget-xlsx", args=[finished.pk])).content).active
    assert worksheet.number in sheet["A1"].value
    assert sheet["E6"].value == pytest.approx(1.2)
    assert client.get(reverse("budget-xlsx", args=[unfinished.pk])).status_code == 302

"""Prove that the exported formulas give the engine's figures, by recalculating in LibreOffice.

Run `python scripts/recalculate_workbooks.py` with `soffice` on the path. The workbooks hold no
stored results, so every figure compared here was calculated by LibreOffice.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import django
import openpyxl

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labincerteza.settings")
django.setup()

from budgets.files import formulas  # noqa: E402
from budgets.files.workbook import budget_workbook  # noqa: E402
from budgets.methods.evaluation import evaluate  # noqa: E402

TOLERANCE = 1e-8
TOTALS = {
    "standard_uncertainty": formulas.COMBINED,
    "dof": formulas.DOF,
    "coverage_factor": formulas.FACTOR,
    "expanded_uncertainty": formulas.EXPANDED,
}
PER_SOURCE = {"standard_uncertainty": "I", "contribution": "K", "share": "L"}
Json = dict[str, Any]


def correlated(r: float, dofs: tuple[int | None, ...], third: float = 0.2) -> Json:
    """Typed correlations with several sources to an input, which the cases lack."""
    inputs = [
        {
            "symbol": symbol,
            "value": 1,
            "sources": [
                {"name": "a", "distribution": "normal", "standard_uncertainty": u, "dof": dof},
                {"name": "b", "distribution": "rectangular", "half_width": u},
            ],
        }
        for symbol, u, dof in zip("abc", (0.1, 0.1, third), dofs, strict=True)
    ]
    data = {"measurand": "y", "equations": ["y = a - b + c"], "inputs": inputs}
    return {"method": "model", "data": {**data, "correlations": [{"a": "a", "b": "b", "r": r}]}}


def requests() -> Iterator[tuple[str, Json]]:
    for path in sorted((ROOT / "budgets" / "cases").rglob("*.json")):
        yield path.stem, json.loads(path.read_text(encoding="utf-8"))["request"]
    yield "correlated-capped", correlated(0.5, (3, 9, None))
    yield "correlated-not-capped", correlated(-0.5, (30, None, 1), third=2)
    yield "correlated-infinite", correlated(0.5, (None, None, 4))
    yield "correlated-cancelling", correlated(1, (3, 3, None), third=0)


def figures(result: Json, book: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each figure's place, the engine's value and LibreOffice's."""
    budgets = [result, *(budget for budget in result["intermediates"] if budget["rows"])]
    for budget, sheet in zip(budgets, book.worksheets[:-1], strict=True):
        for key, row in TOTALS.items():
            yield f"{sheet.title}!D{row}", budget[key], sheet[f"D{row}"].value
        sources = [row for row in budget["rows"] if row["standard_uncertainty"] is not None]
        for row, source in enumerate(sources, start=formulas.FIRST_FREE_ROW + 3):
            for key, column in PER_SOURCE.items():
                yield f"{sheet.title}!{column}{row}", source[key], sheet[f"{column}{row}"].value


def difference(expected: float | None, found: Any) -> float:
    if expected is None or not isinstance(found, int | float):
        return 0 if expected is None and found == formulas.INFINITE else 1
    return abs(found - expected) / (abs(expected) or 1)


def recalculate(folder: Path) -> None:
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "calculated"]
    names = [path.name for path in folder.glob("*.xlsx")]
    subprocess.run([*command, *names], cwd=folder, check=True, capture_output=True)


def main() -> int:
    answers = {name: evaluate(request) for name, request in requests()}
    results = {name: answer for name, answer in answers.items() if "errors" not in answer}
    differences = []
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, result in results.items():
            (folder / f"{name}.xlsx").write_bytes(budget_workbook(result, name))
        recalculate(folder)
        for name, result in results.items():
            book = openpyxl.load_workbook(folder / "calculated" / f"{name}.xlsx", data_only=True)
            for place, expected, found in figures(result, book):
                differences.append(difference(expected, found))
                if differences[-1] > TOLERANCE:
                    print(f"{name}: {place} is {found}, and the engine gives {expected}")
    print(f"{len(answers) - len(results)} cases are refusals, with no budget to export.")
    print(f"{len(results)} workbooks, {len(differences)} figures.")
    print(f"Largest relative difference: {max(differences):.1e}")
    return int(max(differences) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())

"""The reference cases that ship with the product, and how a result is held against one."""

import json
import math
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from budgets.engine.format import Evaluation, Json
from budgets.methods.evaluation import evaluate

GROUPS = ("methods", "routine", "bench", "published", "edge")
_RELATIVE = {"value": 1e-6, "standard_uncertainty": 1e-6}
_OTHERS_RELATIVE = 1e-4
_AS_GOOD_AS_INFINITE = 1e5
_TRIALS = 10**6
# Sampling noise of ours and of the publication's, with its rounding, as fractions of u.
_NOISE = {"mean": 0.01, "standard_uncertainty": 0.01, "symmetric": 0.02, "shortest": 0.06}


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    # The file's content: `request`, and what must come of it.
    content: Json

    @property
    def request(self) -> Json:
        return self.content["request"]

    @property
    def source(self) -> str:
        return self.content.get("source", "")


@dataclass(frozen=True)
class Comparison:
    # A key of the result, such as "value", "reported.value", "monte_carlo.mean", "findings".
    quantity: str
    published: Any
    expected: Any
    computed: Any
    passed: bool


def load_cases() -> list[Case]:
    return [
        Case(file.name.removesuffix(".json"), group, json.loads(file.read_text(encoding="utf-8")))
        for group in GROUPS
        for file in sorted((files("budgets") / "cases" / group).iterdir(), key=lambda f: f.name)
        if file.name.endswith(".json")
    ]


def check_case(case: Case) -> list[Comparison]:
    result = evaluate(case.request)
    wanted = case.content.get("error", "")
    if "errors" in result:
        paths = ", ".join(error["path"] for error in result["errors"])
        return [Comparison("error", None, wanted, paths, bool(wanted and wanted in paths))]
    if wanted:
        return [Comparison("error", None, wanted, "", False)]
    comparisons = _figures(case, result)
    for key, text in case.content.get("reported", {}).items():
        computed = result["reported"].get(key)
        comparisons.append(Comparison(f"reported.{key}", None, text, computed, computed == text))
    return comparisons + _findings(case, result) + _monte_carlo(case)


def _figures(case: Case, result: Evaluation) -> list[Comparison]:
    expected, published = case.content.get("expected", {}), case.content.get("published", {})
    figures = {
        "value": result["value"],
        "standard_uncertainty": result["standard_uncertainty"],
        "dof": result["dof"],
        "coverage_factor": result["coverage_factor"],
        "expanded_uncertainty": result["expanded_uncertainty"],
        "minimum_weight": result.get("minimum_weight"),
    }
    return [
        Comparison(key, published.get(key), expected[key], got, _agrees(key, expected, got))
        for key, got in figures.items()
        if key in expected
    ]


def _agrees(key: str, expected: Json, computed: float | None) -> bool:
    wanted = expected[key]
    if wanted is None or computed is None:
        return computed is None and (wanted is None or wanted > _AS_GOOD_AS_INFINITE)
    scale = abs(wanted)
    if key == "value":
        scale = max(scale, expected.get("standard_uncertainty", 0))
    return abs(computed - wanted) <= _RELATIVE.get(key, _OTHERS_RELATIVE) * scale


def _findings(case: Case, result: Evaluation) -> list[Comparison]:
    """The listed codes must appear. A method's example that lists none raises no warning."""
    wanted = case.content.get("findings")
    if wanted:
        found = [finding["code"] for finding in result["findings"]]
        passed = set(wanted) <= set(found)
        return [Comparison("findings", None, ", ".join(wanted), ", ".join(found), passed)]
    if case.group not in ("methods", "routine", "bench"):
        return []
    found = [finding["code"] for finding in result["findings"] if finding["level"] != "note"]
    return [Comparison("warnings", None, "", ", ".join(found), not found)]


def _monte_carlo(case: Case) -> list[Comparison]:
    published = case.content.get("published", {}).get("monte_carlo")
    if not published:
        return []
    kind = published["interval_kind"]
    run = {"trials": _TRIALS, "seed": 1, "interval_kind": kind}
    answer = evaluate({**case.request, "monte_carlo": run})
    computed = None if "errors" in answer else answer.get("monte_carlo")
    if not computed:
        return [Comparison("error", None, "", "monte_carlo", False)]
    figures = [
        (key, published[key], math.nan if got is None else got, key)
        for key, got in (
            ("mean", computed["mean"]),
            ("standard_uncertainty", computed["standard_uncertainty"]),
        )
    ]
    for place, end in enumerate(("low", "high")):
        figures.append((end, published["interval"][place], computed["interval"][place], kind))
    scale = published["standard_uncertainty"]
    return [
        Comparison(f"monte_carlo.{key}", want, want, got, abs(got - want) <= _NOISE[noise] * scale)
        for key, want, got, noise in figures
    ]

"""The studies' reference cases, and how a result is held against one."""

import json
from importlib.resources import files

from budgets.methods.cases import Case, Comparison
from quality.studies.evaluation import evaluate_study

GROUP = "studies"
_OF_ITSELF, _OF_ITS_LIST = 1e-6, 1e-9


def load_study_cases() -> list[Case]:
    return [
        Case(file.name.removesuffix(".json"), GROUP, json.loads(file.read_text(encoding="utf-8")))
        for file in sorted((files("quality") / "cases").iterdir(), key=lambda file: file.name)
    ]


def check_study_case(case: Case) -> list[Comparison]:
    result, wanted = evaluate_study(case.request), case.content.get("error", "")
    if wanted or "errors" in result:
        paths = [error["path"] for error in result.get("errors", [])]
        return [Comparison("error", None, wanted, ", ".join(paths), wanted in paths)]
    published = case.content.get("published", {})
    comparisons = [
        Comparison(key, published.get(key), expected, result[key], _agrees(expected, result[key]))
        for key, expected in case.content["expected"].items()
    ]
    codes = ", ".join(sorted(finding["code"] for finding in result["findings"]))
    listed = ", ".join(sorted(case.content["findings"]))
    return [*comparisons, Comparison("findings", None, listed, codes, codes == listed)]


def _agrees(expected: object, computed: object, floor: float = 0) -> bool:
    if isinstance(expected, list) and isinstance(computed, list):
        largest = max((abs(each) for each in expected if isinstance(each, int | float)), default=0)
        pairs = zip(expected, computed, strict=False)
        agree = all(_agrees(want, got, _OF_ITS_LIST * largest) for want, got in pairs)
        return agree and len(expected) == len(computed)
    if isinstance(expected, int | float) and isinstance(computed, int | float):
        return abs(computed - expected) <= max(_OF_ITSELF * abs(expected), floor)
    return expected == computed

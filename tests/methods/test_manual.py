"""The manual keeps up with the methods."""

import json
import re
from pathlib import Path

import pytest

from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS

ROOT = Path(__file__).parents[2]
METHODS_PAGE = (ROOT / "docs/methods.md").read_text("utf-8")
REQUESTS_PAGE = (ROOT / "docs/requests.md").read_text("utf-8")


@pytest.mark.parametrize("name", METHODS)
def test_each_method_and_key_is_described(name):
    assert f"`{name}`" in METHODS_PAGE
    assert [key for key in METHODS[name].data.model_fields if f"`{key}" not in REQUESTS_PAGE] == []


def test_the_table_of_findings_is_whole():
    files = [*ROOT.glob("budgets/engine/**/*.py"), *ROOT.glob("budgets/methods/**/*.py")]
    code = "".join(file.read_text("utf-8") for file in files)
    raised = re.findall(r'\b(?:note|warning|deviation|kind|Finding)\(\s*"([a-z-]+)"', code)
    listed = re.findall(r"^\| `([a-z-]+)` \| (?:note|warning|error)", METHODS_PAGE, re.MULTILINE)
    assert set(listed) == set(raised)


def test_the_examples_report_what_is_said_of_them():
    examples = re.findall(r"```json\n([^`]*)```\n\nThis reports (\S+) ± (\S+) ", REQUESTS_PAGE)
    assert len(examples) == 2
    for request, value, expanded in examples:
        reported = evaluate(json.loads(request))["reported"]
        assert (reported["value"], reported["expanded_uncertainty"]) == (value, expanded)

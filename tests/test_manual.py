"""The manual's links lead somewhere, and its example of a method works."""

import math
import re
from pathlib import Path

import pytest

from budgets.methods.evaluation import evaluate
from budgets.methods.registry import METHODS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = []
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_example_of_a_method_is_complete(monkeypatch):
    text = (ROOT / "docs" / "architecture.md").read_text()
    module = {"__name__": "example"}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], module)
    (method,) = module["METHODS"]
    monkeypatch.setitem(METHODS, "density", method)
    data = {
        "mass": 49.91,
        "balance": {"standard_uncertainty": 0.01},
        "flask": {"volume": 50, "tolerance": 0.06},
    }

    result = evaluate({"method": "density", "data": data})

    relative = math.hypot(0.01 * math.sqrt(2) / 49.91, 0.06 / math.sqrt(3) / 50)
    assert result["value"] == pytest.approx(0.9982)
    assert result["standard_uncertainty"] == pytest.approx(0.9982 * relative)
    assert [field.path for field in method.form({}).fields][:3] == ["mass", "balance", "flask"]

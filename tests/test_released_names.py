"""Every public name of every release is still importable from where it was."""

from importlib import import_module
from pathlib import Path

import pytest

LISTS = sorted((Path(__file__).parent / "released").glob("names-*.txt"))


@pytest.mark.parametrize("listing", LISTS, ids=lambda path: path.stem)
def test_no_released_name_is_gone(listing):
    gone = []
    for line in listing.read_text().splitlines():
        module, *names = line.split()
        gone += [f"{module}.{name}" for name in names if not hasattr(import_module(module), name)]
    assert not gone, " ".join(gone)


def test_a_moved_module_is_the_same_module():
    moved = import_module("budgets.services.review")
    assert moved is import_module("budgets.worksheets.services.review")

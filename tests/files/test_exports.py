"""The instruments' own layouts. The example files are made up; their layouts are real."""

import json
from pathlib import Path

import pytest
from django.core.management import CommandError

from tests.files.test_readings import command

FILES = Path(__file__).parent / "instruments"
EXPECTED = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_example_gives_what_it_holds(name):
    expected = EXPECTED[name]
    if "error" in expected:
        with pytest.raises(CommandError, match=expected["error"]) as refusal:
            command(FILES / name)
        assert "\n  --" in str(refusal.value)
    elif "quantity" in expected:
        assert command(FILES / name, "--quantity", expected["quantity"]) == expected["samples"]
    else:
        assert command(FILES / name) == expected

"""The project's own checks must be able to fail."""

import os
import subprocess
import sys

import pytest

from tests.operations.installation import ROOT


def run(*arguments, folder, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "DJANGO_SETTINGS_MODULE": ""} | variables
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_a_skip_fails_only_in_ci_and_a_postgresql_test_is_no_skip(tmp_path, ci, status):
    (tmp_path / "test_two.py").write_text(
        "import pytest\n"
        "def test_skipped(): pytest.skip('no browser')\n"
        "@pytest.mark.postgresql\n"
        "def test_left_out(): assert False\n"
    )
    pytest_alone = ("-m", "pytest", "-p", "tests.selection")
    variables = {"CI": ci, "TEST_DATABASE_URL": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    result = run(*pytest_alone, folder=tmp_path, **variables)
    assert result.returncode == status
    assert "1 deselected" in result.stdout


def test_the_translation_check_follows_a_message_through_its_life(tmp_path):
    def problems(*arguments):
        result = run(ROOT / "scripts/catalogue.py", *arguments, folder=tmp_path)
        return [line.split(":")[0] for line in result.stdout.splitlines() if result.returncode]

    def edit(old, new):
        catalogue.write_text(catalogue.read_text().replace(old, new))

    catalogue = tmp_path / "locale/pt_BR/LC_MESSAGES/django.po"
    source = tmp_path / "budgets/page.py"
    source.parent.mkdir()
    source.write_text('_("Lot %(lot)s")')
    assert problems() == ["missing"]
    edit('lot)s"\nmsgstr ""', 'lot)s"\nmsgstr "Lote %(lote)s"')
    assert problems("--check") == ["slots differ", "not compiled"]
    edit("%(lote)s", "%(lot)s")
    assert problems() == []
    edit("python-format", "fuzzy")
    assert problems("--check") == ["fuzzy", "not compiled"]
    edit("fuzzy", "python-format")
    source.write_text('_("Sample")')
    before = catalogue.read_bytes()
    assert problems("--check") == ["missing", "obsolete"]
    assert catalogue.read_bytes() == before

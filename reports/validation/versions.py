"""What identifies the installation that was validated."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

import budgets
from budgets import engine

LIBRARIES = ("GTC", "numpy", "scipy", "pydantic", "Django", "WeasyPrint")
_ROOT = Path(budgets.__file__).parents[1]
_CODE = ("budgets/engine/**/*.py", "budgets/methods/**/*.py", "quality/studies/*.py")


def versions() -> list[tuple[str, str]]:
    return [
        ("LabIncerteza", settings.VERSION),
        (_("Calculation engine"), engine.VERSION),
        ("Python", platform.python_version()),
        (_("Operating system"), f"{platform.system()} {platform.release()}, {platform.machine()}"),
        *((name, version(name)) for name in LIBRARIES),
    ]


def fingerprints() -> list[tuple[str, str]]:
    """These tell of an edited file, where a version number would not."""
    return [
        (_("SHA-256 of the calculation code"), _digest(*_CODE)),
        (_("SHA-256 of the cases"), _digest("budgets/cases/*/*.json", "quality/cases/*.json")),
    ]


def _digest(*patterns: str) -> str:
    digest = hashlib.sha256()
    paths = [path for pattern in patterns for path in _ROOT.glob(pattern)]
    for path in sorted(paths, key=Path.as_posix):
        # Read as text, so that a checkout's line endings make no difference.
        digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()

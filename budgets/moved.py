"""Released modules stay importable by their first names, as the very same modules."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "budgets.cells": "budgets.snapshot.cells",
    "budgets.files.lists": "budgets.worksheets.views.lists",
    "budgets.filters": "budgets.worksheets.filters",
    "budgets.forms": "budgets.worksheets.forms",
    "budgets.services": "budgets.worksheets.services",
    "budgets.strict_json": "budgets.methods.strict_json",
    "budgets.views": "budgets.worksheets.views",
    "budgets.wording": "budgets.snapshot.wording",
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        for old, new in MOVED.items():
            is_inside = name == old or name.startswith(f"{old}.")
            if is_inside and find_spec(today := new + name.removeprefix(old)):
                return ModuleSpec(name, self, origin=today)
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ and module.__spec__.origin
        sys.modules[module.__name__] = import_module(module.__spec__.origin)


def keep_importable() -> None:
    sys.meta_path.insert(0, _Forwarder())

"""Every method, by name. Each module of `families` lists its own in `METHODS`."""

import importlib
import pkgutil

from budgets.methods import families
from budgets.methods.method import Method

METHODS: dict[str, Method] = {
    method.name: method
    for module in pkgutil.iter_modules(families.__path__, f"{families.__name__}.")
    for method in importlib.import_module(module.name).METHODS
}

"""Every method, by name. Each module of `families` lists its own in `METHODS`."""

import importlib
import pkgutil
from functools import partial

from budgets.engine.messages import gettext_noop
from budgets.engine.problems import join_path, refusal
from budgets.methods import families
from budgets.methods.draft import Prepared
from budgets.methods.method import Method
from budgets.methods.request import Request
from budgets.methods.schema import validate

METHODS: dict[str, Method] = {
    method.name: method
    for module in pkgutil.iter_modules(families.__path__, f"{families.__name__}.")
    for method in importlib.import_module(module.name).METHODS
}


def prepare(request: Request, path: str) -> Prepared:
    method = METHODS.get(request.method)
    if method is None:
        template = gettext_noop("Choose one of: %(choices)s.")
        choices = sorted(METHODS)
        raise refusal(join_path(path, "method"), "unknown-method", template, choices=choices)
    data = validate(method.data, request.data, join_path(path, "data"))
    return Prepared(method.name, method.approaches, data, partial(method.build, data))

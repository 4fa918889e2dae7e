"""A pytest plugin: a test fails when one of our templates names a variable that is not there.

Django would print nothing. Checked are `{{ }}`, filters' arguments, `{% for %}`, `{% with %}`,
`{% include %}`, `{% url %}`, `{% blocktranslate %}` and our own tags. What may be absent:

- anything looked up on None, as in `row.sample.name` for a row with no sample;
- a name, a key or a form's field in `{% if %}` or before `|default`, which is how a template asks
  whether it was given one. An object's attribute must exist even there.

A branch that no test renders is not checked.
"""

from collections.abc import Mapping
from pathlib import Path

import pytest
from django.core.exceptions import ObjectDoesNotExist
from django.forms import BaseForm
from django.template.base import FilterExpression, Variable, VariableDoesNotExist
from django.template.defaulttags import ForNode
from django.templatetags.i18n import BlockTranslateNode

OURS = str(Path(__file__).resolve().parents[1] / "templates")
# Kept, not raised: `{% if %}` swallows exceptions, and the live server has threads of its own.
faults = set()


def _holder(variable, context):
    """What the lookup had reached when it failed."""
    for length in range(len(variable.lookups) - 1, 0, -1):
        try:
            return Variable(".".join(variable.lookups[:length])).resolve(context)
        except VariableDoesNotExist:
            continue
    return {}


def _check(variable, context, *, may_be_absent=False):
    template = context.render_context.template
    if not (isinstance(variable, Variable) and template and template.origin.name.startswith(OURS)):
        return
    try:
        variable.resolve(context)
    except VariableDoesNotExist:
        holder = _holder(variable, context)
        is_optional = may_be_absent and isinstance(holder, Mapping | BaseForm | list | tuple | str)
        if not (holder is None or is_optional):
            faults.add(f"{template.origin.template_name}: {variable.var}")
    except ObjectDoesNotExist:
        pass


def pytest_configure():
    resolve, lookup = FilterExpression.resolve, Variable._resolve_lookup
    render_for, render_block = ForNode.render, BlockTranslateNode.render
    # A loop asks to ignore failures, just as `{% if %}` does.
    looped_over = set()
    failed = set()

    def noting_lookup(self, context):
        try:
            return lookup(self, context)
        except VariableDoesNotExist:
            failed.add(self)
            raise

    def check_failed(variable, context, may_be_absent=False):
        # Only then is it looked up again, since a lookup may run a query.
        if isinstance(variable, Variable) and variable in failed:
            _check(variable, context, may_be_absent=may_be_absent)
            failed.discard(variable)

    def checked_resolve(self, context, ignore_failures=False):
        try:
            return resolve(self, context, ignore_failures)
        finally:
            has_default = any(f.__name__.startswith("default") for f, _arguments in self.filters)
            is_asked = ignore_failures and self not in looped_over
            check_failed(self.var, context, is_asked or has_default)
            for _filter, arguments in self.filters:
                for _is_variable, argument in arguments:
                    check_failed(argument, context)

    def checked_for(self, context):
        looped_over.add(self.sequence)
        return render_for(self, context)

    def checked_block(self, context, nested=False):
        own = {*self.extra_context, self.countervar}
        for name in set(self.render_token_list([*self.singular, *self.plural])[1]) - own:
            _check(Variable(name), context)
        return render_block(self, context, nested)

    Variable._resolve_lookup, FilterExpression.resolve = noting_lookup, checked_resolve
    ForNode.render, BlockTranslateNode.render = checked_for, checked_block


@pytest.fixture(autouse=True)
def no_missing_variables():
    yield
    found = sorted(faults)
    faults.clear()
    assert not found, "A template names what is not there:\n" + "\n".join(found)
